"""The simulated waveforms against ngspice and against closed forms."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from records.errors import StudyError
from records.formats.writer import record_files
from records.studies.fields import input_fields
from records.studies.simulation.recorder import simulate
from records.studies.simulation.situations import SITUATIONS, Charging, Fault, Load, OpenPhase
from tests.support import ngspice
from tests.support.studies import odd_values


def _channel(record, name):
    return next(channel.values for channel in record.analog if channel.name == name)


def _phasor(record, name, cycles=1):
    """Over the last cycles, at 80 samples each."""
    wave = _channel(record, name)[-80 * cycles :]
    return math.sqrt(2) * np.mean(wave * np.exp(-2j * np.pi * np.arange(wave.size) / 80))


@pytest.mark.parametrize("name", ngspice.CASES)
def test_waveforms_agree_with_ngspice(name):
    situation, values = ngspice.CASES[name]
    record = simulate(SITUATIONS[situation].parse(ngspice.SYSTEM | values)).local
    reference = json.loads(ngspice.REFERENCE.read_text())[name]
    for channels, scale in ((ngspice.CHANNELS[:3], 1000), (ngspice.CHANNELS[3:], 1)):
        expected = np.array([reference[channel] for channel in channels])
        found = np.array([_channel(record, channel)[list(ngspice.SAMPLES)] for channel in channels]) * scale
        assert np.abs(found - expected).max() < 0.002 * np.abs(expected).max()


def test_dc_offset_follows_the_point_on_wave_and_can_be_left_out():
    radial = {"fault": "ABC", "position": 0.5, "local_z1": 1 + 10j, "line_z1": 4 + 40j, "delta_deg": 0}
    lag_deg, peak = math.degrees(math.atan(10)), 220e3 * math.sqrt(2 / 3) / abs(3 + 30j)
    since_s = np.arange(1, 400) / 4000
    steady = -peak * np.cos(100 * np.pi * since_s)
    offset = peak * np.exp(-10 * np.pi * since_s)
    for dc_offset, expected in ((True, steady + offset), (False, steady)):
        record = simulate(Fault(inception_deg=lag_deg - 90, dc_offset=dc_offset, **radial)).local
        assert _channel(record, "IA")[401:800] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("phases", "i0_a"), [("A", 10.02), ("BC", 8.93)])
def test_charging_settles_at_the_worked_current(phases, i0_a):
    stiff = {"local_z1": 0.5 + 0.5j, "line_z1": 0.5 + 0.5j}
    assert abs(_phasor(simulate(Charging(phases=phases, **stiff)).local, "3I0")) / 3 == pytest.approx(i0_a, rel=0.002)


@pytest.mark.parametrize(("phases", "i0_a"), [("A", 120), ("BC", 150)])
def test_open_phases_settle_at_the_worked_current(phases, i0_a):
    delta_deg = 2 * math.degrees(math.asin(600 * 100 / (2 * 220e3 / math.sqrt(3))))
    system = {"local_z1": 25j, "line_z1": 50j, "line_z0": 150j, "remote_z1": 25j, "delta_deg": delta_deg}
    record = simulate(OpenPhase(phases=phases, **system)).local
    assert abs(_phasor(record, "3I0")) / 3 == pytest.approx(i0_a, rel=0.002)
    assert abs(_phasor(record, f"I{phases[0]}")) < 1e-3


@pytest.mark.parametrize(("rotation", "b_deg"), [("ABC", -120), ("ACB", 120)])
def test_rotation(rotation, b_deg):
    simulation = simulate(Load(rotation=rotation))
    assert np.angle(_phasor(simulation.local, "VB") / _phasor(simulation.local, "VA"), deg=True) == pytest.approx(b_deg)
    assert simulation.settings.rotation == rotation


def test_noise_has_its_size_and_repeats_with_its_seed():
    clean, first, again, other = (
        _channel(simulate(Load(noise_pct=noise_pct, seed=seed)).local, "IA")
        for noise_pct, seed in ((0, 0), (2, 1), (2, 1), (2, 2))
    )
    assert np.std(first - clean) == pytest.approx(20, rel=0.05)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_signals_follow_the_trip_and_the_last_pole():
    simulation = simulate(Fault(trip_after_s=0.02, remote_trip_after_s=0.3))
    for record, trip_s in ((simulation.local, 0.12), (simulation.remote, 0.4)):
        trip, breaker = record.status
        flowing = np.any([_channel(record, f"I{phase}") != 0 for phase in "ABC"], axis=0)
        assert record.time_s[trip.edges[0]] == pytest.approx(trip_s)
        assert trip_s + 0.04 < record.time_s[breaker.edges[0]] < trip_s + 0.06
        assert np.array_equal(breaker.values, flowing)


def test_signals_only_where_asked_and_a_stuck_breaker_stays_closed():
    assert simulate(Fault()).local.status == ()
    assert [channel.edges.size for channel in simulate(Fault(signals=True)).local.status] == [0, 0]
    stuck = simulate(Fault(trip_after_s=0.02, stuck_breaker=True)).local
    assert [channel.values[-1] for channel in stuck.status] == [True, True]
    assert abs(_phasor(stuck, "IA")) > 1000


def test_the_ends_sum_to_nothing_for_an_outside_fault():
    simulation = simulate(Fault(position=1.3, parallel="in-service", lasts_s=0.1))
    for name in ("IA", "3I0", "3I0 parallel"):
        assert np.abs(_channel(simulation.local, name)).max() > 300
        assert _channel(simulation.local, name) == pytest.approx(-_channel(simulation.remote, name), abs=1e-3)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"duration_s": 1e6}, "at most 250 s"),
        ({"duration_s": 0.05}, "outlast"),
        ({"frequency_hz": 60, "rate_hz": 200}, "at least 240"),
    ],
)
def test_impossible_records_are_refused(values, message):
    with pytest.raises(StudyError, match=message):
        simulate(Fault(**values))


@pytest.mark.parametrize("name", SITUATIONS)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(data=st.data())
def test_odd_input_gives_a_clear_error_or_a_finite_record(name, data):
    values = {"rate_hz": 400, "duration_s": 1, "trip_after_s": 0.02}
    try:
        simulation = simulate(SITUATIONS[name].parse(values | data.draw(odd_values(input_fields(SITUATIONS[name])))))
    except StudyError as error:
        assert error.message.isprintable()
        return
    assert all(np.isfinite(channel.values).all() for channel in simulation.local.analog)
    assert record_files(simulation.local, "odd.cfg").keys() == {"odd.cfg", "odd.dat"}
