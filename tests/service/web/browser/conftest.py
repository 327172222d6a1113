import pytest

from tests.support.browser import chromium, watched_page
from tests.support.service import running_service


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="session")
def sweep_root(tmp_path_factory):
    return tmp_path_factory.mktemp("sweep_root")


@pytest.fixture(scope="session")
def site(tmp_path_factory, sweep_root):
    """One real `serve` for all the flows; each test brings records and names of its own."""
    config = {"workers": 1, "max_upload_files": 12, "sweep_roots": [{"url": str(sweep_root)}]}
    with running_service(tmp_path_factory.mktemp("site"), **config) as service:
        yield service


@pytest.fixture
def page(browser, site):
    with watched_page(browser, site.url) as opened:
        yield opened
