import pytest

from records.studies.catalogue import STUDIES
from records.studies.fields import input_fields
from tests.support.browser import chromium, watched_page
from tests.support.service import in_process, running_service
from tests.support.studies import fault_upload


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with in_process(tmp_path_factory.mktemp("studies")) as service:
        yield service.http


def test_every_study_has_a_form_with_each_input_and_its_example_worked_out(http):
    index = http.get("/studies").text
    for name, study in STUDIES.items():
        page = http.get(f"/studies/{name}")
        assert f'href="/studies/{name}"' in index
        assert page.status_code == 200
        assert all(f'name="{field.name}"' in page.text for field in input_fields(study.inputs))
        assert ('id="result"' in page.text) != study.reads_record
    assert http.get("/studies/unknown").status_code == 404


def test_a_wrong_value_is_kept_marked_and_named_by_its_label(http):
    page = http.get("/studies/delta-z", params={"source": "10@85", "reach": '"><b>32'})
    assert page.status_code == 422
    assert "Reach Zy (Ω): this is not a complex number" in page.text
    assert page.text.count('aria-invalid="true"') == 1
    assert "&lt;b&gt;32" in page.text
    assert "<b>" not in page.text


def test_pasted_settings_are_checked_and_their_names_stay_text(http):
    settings = '[[elements]]\r\nname = "<b>Z"\r\nkind = "mho"\r\nreach = 48\r\nangle_deg = 85\r\n'
    page = http.post("/studies/swing", data={"kv": 220, "x_total": 100, "x_centre": 20, "settings": settings}).text
    assert "trips" in page
    assert "<b>" not in page


@pytest.mark.browser
def test_forms_in_a_browser(tmp_path):
    with running_service(tmp_path) as service, chromium() as browser, watched_page(browser, service.url) as page:
        for name in (name for name, study in STUDIES.items() if not study.reads_record):
            page.goto(f"/studies/{name}")
            example = page.inner_text("#result")
            with page.expect_navigation():
                page.click("text=Calculate")
            assert page.inner_text("#result") == example, name

        page.goto("/studies/mho-reach")
        page.select_option("[name=connection_deg]", "30")
        with page.expect_navigation():
            page.click("text=Calculate")
        assert "70.987" in page.inner_text("#result")
        with page.expect_download() as download:
            page.click("text=Save the picture")
        assert "Zy 70.99 Ω" in download.value.path().read_text("utf-8")

        page.goto("/studies/delta-z-compare")
        files = [{"name": name, "mimeType": "text/plain", "buffer": data} for _, (name, data) in fault_upload()]
        page.set_input_files("[name=files]", files)
        page.click("text=Calculate")
        assert "By short window" in page.inner_text("#result")
