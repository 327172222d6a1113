"""Overcurrent elements replayed on solved faults."""

import numpy as np
import pytest

from tests.support.relay import FAULT_TYPES, NOTHING, PHASE_V, fault_of, on_fault, operated, run, settings_of
from tests.support.signals import balanced, polar

DOC = {"kind": "directional", "pickup_a": 1200, "delay_s": 0.1}


@pytest.mark.parametrize("fault_type", FAULT_TYPES)
def test_reverse_sequence_turns_the_element_round_and_each_remedy_restores_it(fault_type):
    settings = settings_of(
        DOC,
        DOC | {"reverse_currents": True},
        DOC | {"reverse_voltages": True},
        DOC | {"rotation": "ACB"},
        DOC | {"reverse_currents": True, "reverse_voltages": True},
        DOC | {"direction": "reverse"},
    )
    as_drawn = [True, False, False, False, True, False]
    turned = [not value for value in as_drawn]
    assert operated(on_fault(settings, fault_type, 0.4, ohms=0.5)) == as_drawn
    assert operated(on_fault(settings, fault_type, -1, ohms=0.5)) == turned
    assert operated(on_fault(settings, fault_type, 0.4, ohms=0.5, acb=True)) == turned
    assert operated(on_fault(settings, fault_type, -1, ohms=0.5, acb=True)) == as_drawn


def test_a_relay_set_for_acb_is_healthy_on_acb():
    assert operated(on_fault(settings_of(DOC, rotation="ACB"), "AB", 0.4, acb=True)) == [True]


def test_dead_zone_and_memory():
    settings = settings_of(DOC, DOC | {"memory_s": 0.2}, DOC | {"memory_s": 0.05})
    traces = on_fault(settings, "ABC", 0.0)
    assert operated(traces) == [False, True, False]
    assert traces[0].result.dead_zone
    assert operated(on_fault(settings, "ABC", -1)) == [False] * 3


def test_torque_plane():
    (trace,) = run([(0, balanced(PHASE_V), balanced(polar(1500, -70)))], [], settings_of(DOC))
    assert trace.torque.current[:, -1] == pytest.approx([polar(1500, 20)] * 3, rel=1e-3)
    assert trace.torque.cosine[:, -1] == pytest.approx([np.cos(np.radians(25))] * 3, rel=1e-3)
    assert trace.result.margin == pytest.approx(0.25, abs=1e-3)


# The standards' tabulated times at five times pickup and a multiplier of 1.
@pytest.mark.parametrize(
    ("curve", "time_s"),
    [
        ("iec_standard", 4.280),
        ("iec_very", 3.375),
        ("iec_extremely", 3.333),
        ("ieee_moderately", 1.688),
        ("ieee_very", 1.308),
        ("ieee_extremely", 1.297),
    ],
)
def test_inverse_curves(curve, time_s):
    settings = settings_of({"kind": "overcurrent", "pickup_a": 400, "curve": curve, "time_multiplier": 0.1})
    states = [(0, balanced(PHASE_V), NOTHING), (0.1, balanced(PHASE_V), balanced(2000))]
    (trace,) = run(states, [fault_of("ABC", end_s=0.6)], settings, duration_s=0.6)
    assert trace.result.trip_s - 0.1 - time_s / 10 == pytest.approx(0.015, abs=0.008)
    (brief,) = run(states, [fault_of("ABC", end_s=0.2)], settings, duration_s=0.2)
    assert (brief.result.operated, brief.result.delay_s) == (False, pytest.approx(time_s / 10, rel=0.01))


def test_an_offset_does_not_carry_a_current_over_its_pickup():
    states = [(0, balanced(PHASE_V), NOTHING), (0.1, balanced(PHASE_V), balanced(1950))]
    (trace,) = run(states, [fault_of("ABC")], settings_of({"kind": "overcurrent", "pickup_a": 2000}))
    assert (trace.result.pickups, trace.result.margin) == ((), pytest.approx(-0.025, abs=0.003))


def test_reset_time_carries_the_timer_across_a_dropout():
    timed = {"kind": "overcurrent", "pickup_a": 400, "delay_s": 0.2}
    levels = [(0, 0), (0.05, 1000), (0.15, 0), (0.21, 1000), (0.33, 0)]
    states = [(start_s, balanced(PHASE_V), balanced(amperes)) for start_s, amperes in levels]
    assert operated(run(states, [], settings_of(timed, timed | {"reset_s": 0.1}))) == [False, True]


@pytest.mark.parametrize(
    "keys",
    [{"measures": "residual"}, {"measures": "residual", "polarisation": "negative"}, {"measures": "negative"}, {}],
)
def test_direction_of_earth_faults(keys):
    element = {"kind": "overcurrent", "pickup_a": 600, **keys}
    settings = settings_of(element, element | {"direction": "forward"}, element | {"direction": "reverse"})
    assert operated(on_fault(settings, "BG", 0.5, ohms=10, load_deg=10)) == [True, True, False]
    assert operated(on_fault(settings, "BG", -1, ohms=2, load_deg=10)) == [True, False, True]


def test_loops_keep_it_to_one_kind_of_fault():
    element = {"kind": "overcurrent", "pickup_a": 1000}
    settings = settings_of(
        element | {"loops": "phase"}, element | {"loops": "ground"}, element | {"measures": "residual"}
    )
    assert operated(on_fault(settings, "AG", 0.3)) == [False, True, True]
    assert operated(on_fault(settings, "AB", 0.3)) == [True, False, False]
