"""Fixtures that run a test on SQLite, and in CI on PostgreSQL too."""

from contextlib import closing

import pytest

from tests.support.service import in_process, postgres_database
from workers.config import Config
from workers.store.store import open_store


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.postgres)])
def database_url(request):
    if request.param == "sqlite":
        yield None
    else:
        with postgres_database() as url:
            yield url


@pytest.fixture
def store(tmp_path, database_url):
    with closing(open_store(Config(data_dir=tmp_path / "data", database_url=database_url))) as opened:
        yield opened


@pytest.fixture
def service(tmp_path, database_url):
    with in_process(tmp_path, database_url=database_url) as running:
        yield running
