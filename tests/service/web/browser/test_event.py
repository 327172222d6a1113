import re

import numpy as np
import pytest
from playwright.sync_api import expect

from records.formats.writer import record_files
from tests.support.markup import MARKUP, marked_up_files
from tests.support.service import fault_files, line_fault, settings_text
from tests.support.signals import balanced, make_record, polar

pytestmark = pytest.mark.browser

VOLTS, LOAD = balanced(63_500 + 0j), balanced(polar(300, -20))
FAULT = (0.2, balanced(30_000 + 0j), balanced(polar(3000, -80)))  # 10 Ω at 80°
SETTINGS = """
ct_ratio = 600
vt_ratio = 1100
line = { z1 = { magnitude = 20, angle_deg = 80 } }
elements = [
    { name = "Z1", kind = "mho", reach = 16, angle_deg = 80 },
    { name = "DZ", kind = "delta_z", reach = 16, angle_deg = 80, method = "short_window" },
    { name = "DOC", kind = "directional", pickup_a = 500, delay_s = 0.5 },
]
"""


def visit(page, site, files, **fields):
    number = site.diagnose(files, **fields)["diagnosis_ids"][0]
    page.goto(f"/events/{number}")
    expect(page.locator("[data-key=currents] .reading").first).to_contain_text("A", timeout=30_000)
    return number


@pytest.fixture
def event(page, site):
    status = {"TRIP": (False, [0.23, 0.35])} | {f"Spare {n}": (False, []) for n in range(383)}
    record = make_record([(0, VOLTS, LOAD), FAULT, (0.3, VOLTS, 0 * LOAD)], 1.0, status=status)
    visit(page, site, record_files(record, "three-phase.cfg"), settings=SETTINGS)
    return page


def place_cursor(page, time_s):
    page.get_by_label("Cursor time").fill(str(time_s))
    page.keyboard.press("Enter")


def cursor_s(page):
    return float(page.get_by_role("slider").get_attribute("aria-valuenow"))


def test_one_cursor_drives_every_plot_in_either_side_and_form(event):
    place_cursor(event, 0.26)
    ia, loop = event.locator("[data-key=currents] .reading").first, event.locator("#plane-loci .reading").first
    expect(ia).to_have_text("737 A")  # 3000·√2·cos 80°
    expect(loop).to_have_text("1.74 + j9.85")
    expect(event.locator("#phasor-values tr").first).to_have_text(re.compile("Va30.0 kV∠0.0°Ia3.00 kA∠−80.0°"))
    event.get_by_role("radio", name="RMS").check()
    expect(ia).to_have_text("3.00 kA")
    event.get_by_label("Secondary").check()
    expect(ia).to_have_text("5.00 A")
    expect(loop).to_have_text("0.947 + j5.37")
    event.get_by_label("DOC direction").check()
    expect(loop).to_have_text("4.92 + j0.868")  # 5 A, 10° ahead of Vbc
    expect(event.locator("#element-strips .key b")).to_have_text(["DZ running sum", "DOC torque"])


def test_the_zone_is_round_on_the_screen(event):
    box = event.locator("#plane path[fill-opacity]").first.bounding_box()
    assert box["width"] == pytest.approx(box["height"], rel=0.01)


def test_evidence_and_keys_move_the_cursor(event):
    event.locator("#evidence").get_by_role("button", name="Trip signal").click()
    assert cursor_s(event) == 0.23
    slider = event.get_by_role("slider")
    slider.press("Shift+ArrowRight")
    assert cursor_s(event) == 0.25
    slider.press("PageUp")
    slider.press("PageUp")
    assert cursor_s(event) == pytest.approx(0.2, abs=0.002)
    slider.press("End")
    expect(event.locator("#ruler")).to_contain_text("0.9")


def test_dragging_zooms_and_clicking_places_the_cursor(event):
    event.get_by_role("button", name="Whole record").click()
    box = event.get_by_role("slider").bounding_box()
    left, width, y = box["x"], box["width"], box["y"] + 50
    event.mouse.move(left + 0.6 * width, y)
    event.mouse.down()
    event.mouse.move(left + 0.8 * width, y)
    event.mouse.up()
    event.mouse.click(left + 0.25 * width, y)
    assert cursor_s(event) == pytest.approx(0.65, abs=0.005)


def test_play_runs_to_the_end_of_the_record(event):
    place_cursor(event, 0.98)
    event.get_by_role("button", name="Play", exact=True).click()
    expect(event.get_by_role("slider")).to_have_attribute("aria-valuenow", "0.999500")
    expect(event.get_by_role("button", name="Play", exact=True)).to_be_visible()


def test_hundreds_of_status_channels_wait_until_asked_for(event):
    names = event.locator("[data-group=Recorded] li")
    expect(names).to_have_count(1)
    event.get_by_label("Status channels shown").select_option("all")
    expect(names).to_have_count(384)
    event.get_by_label("Find a signal").fill("spare 382")
    expect(names).to_have_text(["Spare 382"])


def test_a_million_samples_arrive_thinned_with_their_peak(page, site):
    record = make_record([(0, VOLTS, LOAD)], 100.0, rate_hz=10_000)
    record.analog[3].raw[654_321] = 9000
    with page.expect_response(re.compile("/plots/window"), timeout=90_000):
        visit(page, site, record_files(record, "long.cfg"))
    page.get_by_role("button", name="Whole record").click()
    with page.expect_response(re.compile(r"/window\?start_s=0&stop_s=99.*rms=false")) as window:
        page.get_by_label("Instantaneous").check()
    ia = window.value.json()["strips"][0]["values"][0]
    assert len(ia) < 2000
    assert np.max(ia) == pytest.approx(9000, rel=1e-3)
    place_cursor(page, 65.4321)
    expect(page.locator("[data-key=currents] .reading").first).to_have_text("9.00 kA")


def test_markup_in_names_stays_text_in_the_plots_the_form_and_the_report(page, site):
    settings = settings_text().replace('"Z1"', "'<img id=injected>'")
    visit(page, site, marked_up_files(line_fault().local, "<b>.cfg"), settings=settings)
    page.get_by_role("button", name="Add channel").click()
    expect(page.locator("[data-key=channel-1] b")).to_have_text(f"VA {MARKUP}")
    expect(page.locator("[data-group=Recorded] li").first).to_contain_text(MARKUP)
    expect(page.locator("#plane")).to_contain_text("<img id=injected>")
    expect(page.locator("#injected")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download report").click()
    page.get_by_role("link", name="What if").click()
    page.get_by_role("button", name="Replay").click()
    expect(page.locator("#after")).to_contain_text("<img id=injected>")
    expect(page.locator("#injected")).to_have_count(0)
    page = page.context.new_page()
    page.set_content(download.value.path().read_text(encoding="utf-8"))
    expect(page.get_by_role("heading", level=1)).to_contain_text(MARKUP)
    expect(page.locator("#injected")).to_have_count(0)
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 6


def test_a_review_needs_its_reason_and_both_verdicts_reach_the_api(page, site):
    number = visit(page, site, fault_files(device="reviewed"), settings=settings_text())
    page.get_by_label("Override it").check()
    page.get_by_label("Outcome").select_option("maloperation")
    page.get_by_label("Kind").select_option("slow_trip")
    page.get_by_label("Root cause").select_option("ct_saturation")
    page.get_by_role("button", name="Save the review").click()
    expect(page.locator("#review").get_by_role("alert")).to_contain_text("comment")
    page.get_by_label("Comment").fill("Slower than the last test.")
    page.get_by_role("button", name="Save the review").click()
    expect(page.locator(".verdict")).to_contain_text(re.compile("Overridden.*Slower than.*Correct operation", re.S))
    stored = site.get(f"/v1/diagnoses/{number}")
    assert (stored["kind"], stored["causes"], stored["engine_outcome"]) == (
        "slow_trip",
        ["ct_saturation"],
        "correct_operation",
    )
    page.get_by_role("button", name="Save the review").click()
    expect(page.locator(".verdict")).to_contain_text("Confirmed")
    assert [each["decision"] for each in site.get(f"/v1/diagnoses/{number}")["reviews"]] == ["confirm", "override"]
