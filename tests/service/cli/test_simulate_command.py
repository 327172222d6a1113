import shlex
from pathlib import Path

import comtrade
import numpy as np
import pytest
from typer.testing import CliRunner

import records
from records.errors import FaultReplayError
from records.studies.simulation.recorder import simulate
from records.studies.simulation.situations import Fault
from service.cli.commands.simulate import app


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(command):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return [Path(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize("file_type", ["ascii", "BINARY", "float32"])
def test_another_reader_finds_the_solved_waveforms(file_type):
    run(f"fault out --fault CA --trip-after-s 0.02 --file-type {file_type}")
    loaded, solved = comtrade.load("out/local.cfg"), simulate(Fault(fault="CA", trip_after_s=0.02)).local
    for values, channel in zip(loaded.analog, solved.analog, strict=True):
        assert np.array(values) == pytest.approx(channel.values, abs=1e-4 * np.abs(channel.values).max() + 1e-6)
    assert np.flatnonzero(loaded.status[0])[0] == 480


def test_a_named_record_has_its_own_settings_and_nothing_is_replaced_unasked():
    Path("settings.toml").write_text("# the user's own")
    assert [path.name for path in run("load a.cff --remote")] == ["a.cff", "a-remote.cff", "a.toml"]
    first = Path("a.cff").read_bytes()
    for command in ("fault a.cff", "fault ."):
        with pytest.raises(FaultReplayError, match="--force"):
            run(command)
    run("load a.cff --force")
    assert Path("a.cff").read_bytes() == first
    assert Path("settings.toml").read_text() == "# the user's own"
    assert not Path("local.cfg").exists()


@pytest.mark.parametrize(
    ("options", "fault", "direction", "outcome"),
    [
        ("--position 0.4 --fault-ohm 2 --trip-after-s 0.02 --noise-pct 0.3", "AG", "forward", "correct_operation"),
        ("--position 0.4 --trip-after-s 0.02 --rotation ACB --frequency-hz 60", "BC", "forward", "correct_operation"),
        ("--position 0.4 --signals", "CAG", "forward", "maloperation"),
        ("--position -0.3 --lasts-s 0.1 --signals", "ABC", "reverse", "correct_restraint"),
        ("--position 1.4 --trip-after-s 0.02", "AB", "forward", "maloperation"),
    ],
)
def test_a_fault_is_diagnosed_as_it_was_simulated(options, fault, direction, outcome):
    diagnosis = records.diagnose(run(f"fault out --fault {fault} {options}")[0])
    (found,) = diagnosis.faults
    assert (found.type, found.direction, diagnosis.verdict.outcome) == (fault, direction, outcome)
    assert found.inception_s == pytest.approx(0.1, abs=0.003)


def test_a_swing_and_an_open_phase_are_diagnosed_as_simulated():
    swing = records.diagnose(run("swing a --period-s 0.8")[0])
    assert (swing.faults, swing.indicators.swing.period_s) == ((), pytest.approx(0.8, rel=0.03))
    broken = records.diagnose(run("open-phase b --phases B --delta-deg 20")[0])
    assert (broken.faults, broken.indicators.open_phase.phases) == ((), ("B",))
