import re
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support.browser import watched_page
from tests.support.service import fault_files, running_service, settings_text, write_files
from workers.store.keys import create_key

pytestmark = pytest.mark.browser


def diagnose(page):
    page.get_by_role("button", name="Diagnose", exact=True).click()


def test_a_missing_dat_is_named_and_can_be_added(page, tmp_path):
    write_files(tmp_path, fault_files("half", device="halves") | {"own.toml": settings_text().encode()})
    page.goto("/upload")
    page.set_input_files("#files", tmp_path / "half.cfg")
    diagnose(page)
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"half\.cfg.*DAT", re.I))
    page.set_input_files("#files", tmp_path / "half.dat")
    page.get_by_label("Settings file").set_input_files(tmp_path / "own.toml")
    diagnose(page)
    expect(page.locator(".headline")).to_contain_text("Correct operation")
    expect(page.get_by_role("rowheader", name="Z1")).to_be_visible()


def test_a_dropped_folder_over_the_limit_goes_in_parts_that_keep_their_settings(page, site, tmp_path):
    folder = tmp_path / "Подстанция"
    for n in range(6):
        write_files(folder / "line", fault_files(f"r{n}", device=f"dropped {n}"))
    write_files(folder / "line", {"settings.toml": settings_text().encode(), "bad.cfg": b"no", "bad.dat": b"no"})
    with zipfile.ZipFile(folder / "more.zip", "w") as archive:
        for name, data in fault_files("zipped", device="dropped zip").items():
            archive.writestr(name, data)
    page.goto("/upload")
    devtools = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        dragged = {"items": [], "files": [str(folder)], "dragOperationsMask": 1}
        devtools.send("Input.dispatchDragEvent", {"type": step, "x": 700, "y": 200, "data": dragged})
    expect(page.locator("#chosen")).to_contain_text("16 files")
    diagnose(page)
    expect(page.get_by_role("status")).to_have_text("7 diagnosed, 1 not.", timeout=60_000)
    expect(page.locator("#jobs tr", has_text="bad.cfg")).to_contain_text("Not diagnosed")
    found = site.get("/v1/diagnoses", q="Подстанция/line")["items"]
    assert [each["settings_origin"] for each in found] == ["file"] * 6


def test_sign_in_load_the_examples_and_sign_out(browser, tmp_path):
    with running_service(tmp_path, workers=1, require_keys=True) as site, watched_page(browser, site.url) as page:
        page.goto("/")
        page.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("not known")
        page.get_by_label("API key").fill(create_key(site.store, "Duty", "submit").key)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Load the examples").click()
        expect(page.locator(".events .badge")).to_have_text(
            ["✕ Maloperation", "✕ Maloperation", "✓ Correct operation"], timeout=60_000
        )
        page.get_by_label("Cause").select_option("power_swing")
        page.get_by_role("button", name="Apply").click()
        expect(page.locator(".events tbody tr")).to_have_count(1)
        page.get_by_role("button", name="Sign out Duty").click()
        page.wait_for_url("**/sign-in")
        page.goto("/events/1")
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
