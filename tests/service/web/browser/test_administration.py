import re

import pytest
from playwright.sync_api import expect

from tests.support.service import fault_files, settings_text, write_files

pytestmark = pytest.mark.browser


def unfolded(page, title):
    box = page.locator("details", has=page.get_by_text(title, exact=True))
    if box.get_attribute("open") is None:
        box.locator("summary").click()
    return box


def test_register_a_station_a_bay_and_its_settings(page, site):
    page.goto("/bays")
    station = unfolded(page, "Add a station")
    station.get_by_label("Station id").fill("east")
    station.get_by_label("Station name").fill("Восток")
    station.get_by_role("button").click()
    expect(page.get_by_role("heading", name="Восток")).to_be_visible()
    station = unfolded(page, "Add a station")
    station.get_by_label("Station id").fill("east")
    station.get_by_role("button").click()
    expect(station.get_by_role("alert")).to_contain_text("taken")

    bay = unfolded(page, "Add a bay")
    bay.get_by_label("Bay id").fill("east-l1")
    bay.locator("[name=station]").select_option("east")
    bay.get_by_label("Device ids").fill("Main 1\nMain 2\n")
    bay.get_by_role("button").click()
    page.get_by_label("Settings, as TOML").fill("nominal_kv = 220 kV")
    page.get_by_role("button", name="Save the version").click()
    expect(page.get_by_role("alert")).to_contain_text("line 1")
    page.get_by_label("Settings, as TOML").fill(settings_text())
    page.get_by_label("In force from").fill("2020-01-02T03:04")
    page.get_by_role("button", name="Save the version").click()
    expect(page.locator(".version")).to_contain_text("Version 1, from 2020-01-02 03:04 UTC")

    number = site.diagnose(fault_files(station="Восток", device="Main 2"))["diagnosis_ids"][0]
    stored = site.get(f"/v1/diagnoses/{number}")
    assert (stored["bay"], stored["settings_version"]) == ("east-l1", 1)


def test_run_now_shows_the_result_and_a_dead_source(page, site, sweep_root):
    write_files(sweep_root / "live", fault_files(device="swept"))
    site.http.put("/v1/sweeps/live", json={"source": str(sweep_root / "live"), "settle_s": 0}).raise_for_status()
    page.goto("/sweeps")
    form = unfolded(page, "Add a sweep")
    form.get_by_label("Name").fill("gone")
    form.get_by_label("Source").fill(str(sweep_root / "gone"))
    form.get_by_role("button").click()
    for name, result in (("live", r"live\s+✓ Done\s+2\s+1\s"), ("gone", r"gone\s+✕ Failed.*cannot be listed")):
        page.get_by_role("button", name=f"Run {name} now").click()
        expect(page.locator("#runs")).to_contain_text(re.compile(result, re.S), use_inner_text=True, timeout=30_000)
    expect(page.locator("#sweeps tr", has_text="gone")).to_contain_text("Failing")


def test_the_api_reference_works_with_no_other_site(page):
    page.goto("/docs")
    page.get_by_text("/healthz").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("200")
