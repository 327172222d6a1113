"""The phase-domain network against symmetrical components and closed forms."""

import math

import pytest

from records.studies.generator import generator_decay
from records.studies.line_fault import line_fault
from records.studies.open_phase import open_phase, uneven_closing
from records.studies.quantities import polar
from records.studies.short_circuit import short_circuit, zero_sequence
from records.studies.swing import swing, swing_fault

EMF = 220e3 / math.sqrt(3)
SYSTEM = {"line_z1": 4 + 40j, "line_z0": 25 + 125j, "local_z1": 2 + 15j, "local_z0": 1 + 9j}
SYSTEM |= {"remote_z1": 3 + 25j, "remote_z0": 5 + 60j}
SWING = {"kv": 220, "x_total": 100, "x_centre": 20}


def _sides(sequence, position):
    line = SYSTEM[f"line_z{sequence}"]
    return SYSTEM[f"local_z{sequence}"] + position * line, SYSTEM[f"remote_z{sequence}"] + (1 - position) * line


@pytest.mark.parametrize("rotation", ["ABC", "ACB"])
def test_every_type_agrees_with_the_sequence_networks(rotation):
    z1, z0 = (near * far / (near + far) for near, far in (_sides(1, 0.3), _sides(0, 0.3)))
    levels = {row.fault: row.current_a for row in short_circuit(kv=220, z1=z1, z0=z0, fault_ohm=7).faults}
    rows = line_fault(position=0.3, fault_ohm=7, delta_deg=0, rotation=rotation, **SYSTEM).all_types
    assert len(rows) == 10
    for row in rows:
        kind = "ABC" if row.fault == "ABC" else "BCG" if len(row.fault) == 3 else "AG" if "G" in row.fault else "BC"
        assert row.fault_a == pytest.approx(levels[kind])


def test_load_is_superposed_and_each_sequence_divides_by_its_own_network():
    (near1, far1), (near0, far0) = _sides(1, 0.3), _sides(0, 0.3)
    load = EMF * (1 - polar(1, -20)) / (near1 + far1)
    i0 = (EMF - load * near1) / (2 * near1 * far1 / (near1 + far1) + near0 * far0 / (near0 + far0) + 30)
    local1, local0 = i0 * far1 / (near1 + far1), i0 * far0 / (near0 + far0)
    result = line_fault(fault="ag", position=0.3, fault_ohm=10, delta_deg=20, **SYSTEM)
    amperes, kv = result.currents_a.local, result.voltages_kv.local
    assert result.load.value == pytest.approx(load)
    assert amperes.b.value == pytest.approx(load * polar(1, -120) + local0 - local1)
    assert kv.positive.value * 1000 == pytest.approx(EMF - (load + local1) * SYSTEM["local_z1"])
    assert kv.negative.value * 1000 == pytest.approx(-local1 * SYSTEM["local_z1"])
    assert kv.zero.value * 1000 == pytest.approx(-local0 * SYSTEM["local_z0"])


def test_infeed_gives_the_worked_impedance():
    system = {"local_z1": "10@85", "line_z1": "20@75", "remote_z1": "15@85", "remote_pu": 1.05, "delta_deg": 20}
    seen = line_fault(fault="ABC", position=1.6, **system).apparent.value
    assert seen == pytest.approx(polar(50.99, 54.36), rel=0.002)


@pytest.mark.parametrize(("parallel", "longer"), [("in-service", True), ("earthed", False)])
def test_mutual_coupling_moves_the_apparent_impedance_and_compensation_restores_it(parallel, longer):
    result = line_fault(position=1, parallel=parallel, z0m=15 + 70j, **SYSTEM)
    assert (result.apparent.imag > 40) == longer
    assert result.compensated.value == pytest.approx(4 + 40j)


def test_fault_behind_the_relay_is_seen_in_the_third_quadrant():
    infeed = 1 + (SYSTEM["line_z1"] + SYSTEM["remote_z1"]) / SYSTEM["local_z1"]
    seen = line_fault(fault="BC", position=-0.2, delta_deg=0, **SYSTEM).apparent.value
    assert seen == pytest.approx(-0.2 * SYSTEM["line_z1"] * infeed)


def test_healthy_phases_rise_only_when_x0_exceeds_x1():
    healthy = [short_circuit(kv=220, z1=20j, z0=x0 * 1j).faults[2].healthy_pu for x0 in (10, 20, 40)]
    assert healthy[0] < healthy[1] == pytest.approx(1)
    assert healthy[2] == pytest.approx(math.sqrt(21) / 4)


def test_zero_sequence_values():
    known = zero_sequence(kv=220, parallel_kv=110, x1=40, x0=120, x0m=60, transformer_x1=10)
    assert (known.x0m_pu.low, known.x0_parallel_earthed.low) == pytest.approx((60 * 100 / (220 * 110), 90))
    assert (known.transformer_x0.low, known.transformer_x0.high) == (7.5, 8)
    usual = zero_sequence(kv=220, x1=40)
    assert (usual.x0.low, usual.x0.high, usual.x0m.low, usual.x0m.high) == (100, 140, 45, 91)


@pytest.mark.parametrize(
    ("given", "sustained"),
    [
        ({"x_pu": 0.2}, 2.6 / (2.6 / 3 + 0.2)),
        ({"x_pu": 0.2, "hydro": True}, 2.3 / (2.3 / 3 + 0.2)),
        ({"x_pu": 2}, 1 / 2),
        ({"x_pu": 3.5}, 1 / 3.65),
    ],
)
def test_sustained_current_near_generators(given, sustained):
    result = generator_decay(field_pu=3, short_circuit_ratio=1, **given)
    assert result.currents[1].three_phase_pu == pytest.approx(sustained)


def test_two_phase_current_gains_on_three_phase_with_time():
    later = generator_decay(x_pu=0, field_pu=3, short_circuit_ratio=1, x2_pu=0.2).currents[1]
    assert later.ratio == pytest.approx(math.sqrt(3) / (1 + 0.2 / (2.6 / 3)))


def test_uneven_closing_is_an_open_phase_driven_by_the_angle():
    closing = uneven_closing(kv=220, delta_deg=-60, x1=100, x2=80, x0=200)
    assert closing.load_a == pytest.approx(EMF / 100)
    assert closing.one_open.break_kv == pytest.approx(3 * EMF / 100 / (1 / 100 + 1 / 80 + 1 / 200) / 1000)
    assert closing.two_open.i0_a == pytest.approx(open_phase(load_a=EMF / 100, x1=100, x2=80, x0=200).two_open.i0_a)


def test_mho_dwell_has_the_closed_form():
    # The locus is the line X = 20, R = 50·cot(δ/2); it crosses the circle from 0 to 48j at R² = 20·28.
    entry_deg = 2 * math.degrees(math.atan(50 / math.sqrt(20 * 28)))
    row = swing(reach=48, period_s=2, delay_s=0.5, **SWING).elements[0]
    assert (row.from_deg, row.dwell_s) == pytest.approx((entry_deg, 2 * (360 - 2 * entry_deg) / 360), rel=1e-3)
    assert row.outcome == "trips"
    assert swing(reach=48, period_s=1, delay_s=0.5, **SWING).elements[0].outcome == "resets"


def test_stable_swing_turns_back():
    # δ = 150°·sin²(πt) is above 103.87° between the two times at which it equals it.
    row = swing(pickup_a=2000, turns_back_deg=150, **SWING).elements[0]
    assert row.dwell_s == pytest.approx(1 - 2 * math.asin(math.sqrt(103.87 / 150)) / math.pi, rel=1e-3)
    assert swing(pickup_a=2000, turns_back_deg=100, **SWING).elements[0].outcome == "never picks up"


def test_each_element_of_the_settings_is_judged():
    circle = {"reach": 48, "angle_deg": 85}
    elements = [
        {"name": "Z1", "kind": "mho", **circle},
        {"name": "Z2", "kind": "quadrilateral", "x_reach": 40, "r_reach": 20, "angle_deg": 85, "delay_s": 0.1},
        {"name": "DZ", "kind": "delta_z", **circle},
        {"name": "DOC", "kind": "directional", "pickup_a": 2000, "delay_s": 1},
        {"name": "EF", "kind": "overcurrent", "measures": "residual", "pickup_a": 100},
    ]
    rows = swing(settings={"elements": elements, "swing_blocking": {"elements": ["Z1"]}}, **SWING).elements
    assert [row.outcome for row in rows] == ["blocked", "trips", "not assessed", "resets", "never picks up"]


def test_fault_in_a_swing_is_fed_by_the_weighted_emfs():
    system = {"local_z1": 10j, "line_z1": 40j, "remote_z1": 50j, "position": 0.5, "fault": "ABC", "measures": "phase"}
    result = swing_fault(pickup_a=100, delay_s=5, **system)
    assert (result.driving_kv.low, result.driving_kv.high) == pytest.approx((0.4 * EMF / 1000, EMF / 1000), rel=1e-3)
    assert result.fault_a.high == pytest.approx(EMF / 21, rel=1e-3)
    assert (result.element.outcome, result.element.dwell_s) == ("trips", None)


def test_beating_current_resets_a_delayed_element():
    assert swing_fault(position=0.6, pickup_a=1000, delay_s=0.8).element.outcome == "resets"
    assert swing_fault(position=0.6, pickup_a=1000, delay_s=0.8, period_s=2).element.outcome == "trips"
