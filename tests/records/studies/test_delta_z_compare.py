"""k compared on simulated records, whose source, reach and fault are known."""

import math

import pytest

from records.errors import StudyError
from records.studies.delta_z_compare import delta_z_compare
from records.studies.quantities import polar
from records.studies.simulation.recorder import simulate
from records.studies.simulation.situations import Fault, Load

RADIAL = {"local_z1": "10@85", "line_z1": "40@80", "delta_deg": 0, "remote_z1": "1e5@80", "duration_s": 0.25}


def compare(situation, **options):
    simulation = simulate(situation)
    return delta_z_compare(**{"record": simulation.local, "settings": simulation.settings} | options)


def test_source_cover_and_times_for_a_fault_in_the_zone():
    result = compare(Fault(fault="BC", position=0.4, **RADIAL), k="0.75,1,2,inf")
    assert (result.loop, result.reach.value) == ("BC", pytest.approx(polar(32, 80), rel=1e-3))
    assert result.source.value == pytest.approx(polar(10, 85), rel=0.02)
    # The worked circles, cut at the fault's reactance.
    circles, fault = (
        [(polar(30.97, -97.58), 62.96), (polar(10, -95), 41.97), (polar(4.067, 71.79), 27.98)],
        polar(16, 80),
    )
    for trial, (centre, radius) in zip(result.trials, circles, strict=False):
        cover = centre.real + math.sqrt(radius**2 - (centre - fault).imag ** 2) - fault.real
        assert trial.resistive_cover == pytest.approx(cover, rel=0.02)
        assert trial.overreach_margin_pct == pytest.approx(0, abs=1.5)
    assert result.trials[1].short_window_ms <= 10 < result.trials[1].phasor_ms + 5
    assert (result.trials[3].k, result.trials[3].operates, result.trials[3].short_window_ms) == ("inf", True, None)


def test_a_small_k_covers_more_resistance():
    # 55 Ω between the phases appears as 27.5 Ω, between the covers of k = 1 (29.5 Ω) and k = 2 (23.8 Ω).
    result = compare(Fault(fault="BC", position=0.4, fault_ohm=55, **RADIAL), k="0.5,1,2")
    assert [trial.operates for trial in result.trials] == [True, True, False]
    assert result.trials[1].least_reach < 32 < result.trials[2].least_reach


@pytest.mark.parametrize("position", [-0.1, 1.0])
def test_no_k_operates_outside_the_zone(position):
    result = compare(Fault(fault="AG", position=position, duration_s=0.25))
    assert not any(trial.operates or trial.resistive_cover for trial in result.trials)


def test_a_source_that_is_not_inductive_is_pointed_out():
    assert "not inductive" in compare(Fault(fault="BC", local_z1="30@20", duration_s=0.25)).caution
    assert compare(Fault(fault="BC", position=-0.1, duration_s=0.25)).caution is None


def test_what_cannot_be_compared_says_why():
    with pytest.raises(StudyError, match="holds no fault"):
        compare(Load(duration_s=0.25))
    with pytest.raises(StudyError, match="no line data"):
        compare(Fault(duration_s=0.25), settings=None)
    with pytest.raises(StudyError, match=r"line\.z0"):
        compare(Fault(duration_s=0.25), settings=None, reach="32@80")
    with pytest.raises(StudyError, match="must be a Record"):
        delta_z_compare(record="local.cfg")
