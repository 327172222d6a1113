import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from records.formats.writer import record_files, write
from records.studies.simulation.recorder import simulate
from records.studies.simulation.situations import Fault, Load
from service.cli.commands.backtest import app
from tests.support.service import in_process

OLD = """\
nominal_kv = 220
line = { z1 = { r = 4, x = 40 }, z0 = { r = 12, x = 120 } }
elements = [
    { name = "Z1", kind = "quadrilateral", x_reach = 60, r_reach = 15 },
    { name = "Z2", kind = "quadrilateral", x_reach = 62, r_reach = 15, delay_s = 0.3 },
]
"""
NEW = OLD.replace("x_reach = 60, r_reach = 15", "x_reach = 32, r_reach = 100").replace("62", "48")
EVENTS = {
    "near": Fault(position=0.3, trip_after_s=0.02),
    "far": Fault(position=0.9, trip_after_s=0.025),
    "beyond": Fault(fault="BC", position=1.1, trip_after_s=0.025),
    "resistive": Fault(position=0.2, fault_ohm=70, duration_s=1.2),
    "quiet": Load(),
}


@pytest.fixture(scope="module")
def recorded():
    options = {"rate_hz": 1200, "signals": True}
    return {name: simulate(event.model_copy(update=options)).local for name, event in EVENTS.items()}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch, recorded):
    monkeypatch.chdir(tmp_path)
    for name, record in recorded.items():
        write(record, f"events/{name}.cfg")
    Path("events/settings.toml").write_text(OLD)
    Path("new.toml").write_text(NEW)


def run(*arguments, status=0):
    result = CliRunner().invoke(app, ["--settings", "new.toml", *arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def effects(*arguments, status=0):
    lines = map(json.loads, run(*arguments, "--json", status=status).stdout.splitlines())
    return {Path(line["source"].split(" ")[0]).stem: line.get("effect", "error") for line in lines}


CHANGED = {"beyond": "better", "resistive": "better", "far": "changed"}


def test_only_the_events_that_change_are_listed():
    assert effects("events") == CHANGED
    assert effects("events", "--all") == CHANGED | {"near": "unchanged", "quiet": "unchanged"}
    text = run("events").stdout
    assert "→ Z2 is still timing at the end" in text
    assert text.endswith("5 records: 2 better, 1 changed, 2 unchanged.\n")


def test_settings_that_miss_a_fault_or_trip_on_load_are_worse():
    Path("new.toml").write_text(NEW.replace("48", "33").replace("r_reach = 100", "r_reach = 900, lower_deg = 45"))
    found = effects("events")
    assert (found["far"], found["quiet"]) == ("worse", "worse")


def test_without_old_settings_the_recorded_trips_are_the_baseline():
    Path("events/settings.toml").rename("old.toml")
    assert effects("events").keys() == CHANGED.keys()
    assert effects("events", "--against", "old.toml") == CHANGED


def test_a_broken_record_is_reported_and_the_rest_go_on():
    Path("events/near.dat").unlink()
    assert effects("events", status=1) == CHANGED | {"near": "error"}


def test_settings_that_cannot_be_replayed_are_not_called_unchanged():
    Path("new.toml").write_text("nominal_kv = 220")
    assert set(effects("events").values()) == {"unknown"}


def test_a_bays_stored_history(tmp_path, recorded):
    with in_process(tmp_path) as service:
        service.add_bay("l1", settings=OLD)
        for name, record in recorded.items():
            service.post(record_files(record, f"{name}.cfg"), bay="l1").raise_for_status()
        service.drain()
    assert effects("--bay", "l1", "--data-dir", "data") == CHANGED


def test_it_needs_records_or_a_bay():
    assert "name a folder" in run(status=2).output
