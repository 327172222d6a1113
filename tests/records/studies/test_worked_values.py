"""The published worked values, each to 0.2%."""

import pytest

from records.studies.catalogue import STUDIES
from records.studies.quantities import polar

LOAD = {"kv": 220, "load_a": 1000, "load_deg": 25, "angle_deg": 70, "offset": 0.15}
ZONE = {"kv": 110, "reach": 70, "angle_deg": 70, "offset": 0.15, "load_deg": 10}
FAULT = {"reach": 1, "angle_deg": 70, "at_deg": 70, "connection_deg": -30}
POWER = {"base_mva": 100, "reach": 0.5, "angle_deg": 60, "offset": 0.2, "load_deg": 60}
DELTA_Z = {"source": "10∠85", "reach": "32∠80"}
QUAD = {"reach": 32, "line_deg": 80, "relay_a": 2000, "fault_a": 5000, "phase_gap_m": 7, "ground_gap_m": 2}
QUAD |= {"tower_ohm": 10, "kr": 1.2, "kx": 0.7}
INFEED = {"source": "10@85", "line": "20@75", "infeed": "15@85", "beyond": "12@75", "q": "1.05@-20"}
LEVELS = {"kv": 220, "z1": "20j", "z0": "40j"}
OPEN = {"x1": 100, "x0": 200, "load_a": 600}
SWING = {"kv": 220, "x_total": 100, "x_centre": 20, "delta_deg": 120, "pickup_a": 2000, "period_s": 1}

WORKED = [
    ("mho-reach", LOAD, {"boundary": 80.02, "reach": 99.74, "permitted_mva": 381}),
    ("mho-reach", LOAD | {"connection_deg": -30}, {"reach": 128.34}),
    ("mho-reach", LOAD | {"connection_deg": "+30"}, {"reach": 70.99}),
    ("mho-load", ZONE, {"boundary": 47.16, "current_a": 848.4, "plain_mho_current_a": 1143.2, "overstated_pct": 34.7}),
    ("mho-load", ZONE | {"connection_deg": -30}, {"boundary": 29.41, "current_a": 1178.3}),
    ("mho-boundary", FAULT | {"offset": 0.2}, {"delta_deg": 30, "boundary": 0.921}),
    ("mho-boundary", FAULT, {"boundary": 0.866, "true_boundary": 1}),
    ("mho-power", POWER, {"admittance.centre.value": polar(3, 120), "admittance.radius": 5, "permitted_mva": 126}),
    *(
        (
            "delta-z",
            DELTA_Z | {"k": [k]},
            {"characteristics.0.centre.value": centre, "characteristics.0.radius": radius},
        )
        for k, centre, radius in [
            (0.75, polar(30.97, -97.58), 62.96),
            (1, polar(10, -95), 41.97),
            (2, polar(4.067, 71.79), 27.98),
        ]
    ),
    ("delta-z-window", {"per_cycle": 24, "angle_deg": 82.5, "kv": 220}, {"lag": 1}),
    ("delta-z-window", {"per_cycle": 24, "angle_deg": 75, "kv": 220}, {"lag": 2}),
    (
        "delta-z-window",
        {"per_cycle": 24, "angle_deg": 80, "kv": 220},
        {"differences.0.lead_deg": 82.5, "differences.2.lead_deg": 75},
    ),
    ("quadrilateral", QUAD, {"phase.r_reach": 3.243}),
    (
        "quadrilateral",
        QUAD | {"delta_deg": 10},
        {"ground.r_reach": 13.995, "ground.phi2_deg": 12.85, "ground.phi4_deg": 12.85, "phase.phi2_deg": 10},
    ),
    ("infeed", INFEED, {"impedance.value": polar(50.99, 54.36)}),
    (
        "load-region",
        {"behind": "20@85", "ahead": "60@80", "q": "0.95∠−30", "max_delta_deg": 30},
        {"impedance.value": polar(153.13, 4.53), "start": 149.18},
    ),
    ("directional", {}, {"inner_angle_range_deg.low": 30, "inner_angle_range_deg.high": 60}),
    (
        "short-circuit",
        LEVELS,
        {"faults.0.current_a": 6351, "faults.1.current_a": 5500, "faults.2.current_a": 4763},
    ),
    ("short-circuit", LEVELS, {"faults.3.residual_a": 3811, "residual_ratio": (2 * 20 + 40) / (20 + 2 * 40)}),
    ("arc-resistance", {"length_m": 3, "current_a": 1000}, {"resistance_ohm": 3.15}),
    ("generator-decay", {"x_pu": 0.3, "field_pu": 3, "short_circuit_ratio": 1}, {"currents.0.ratio": 0.866}),
    ("open-phase", OPEN, {"one_open.i1_a": 360, "one_open.i2_a": 240, "one_open.i0_a": 120, "one_open.break_kv": 72}),
    ("open-phase", OPEN, {"two_open.i1_a": 150, "two_open.i2_a": 150, "two_open.i0_a": 150}),
    (
        "line-charging",
        {"kv": 220, "length_km": 100, "b1_us_km": 2.7, "b0_us_km": 1.9},
        {"one_pole_i0_a": 10.02, "two_poles_i0_a": 8.93},
    ),
    ("swing", SWING, {"current_a": 2200, "voltage_kv": 77.26}),
    ("swing", SWING, {"elements.0.from_deg": 103.87, "elements.0.to_deg": 256.13, "elements.0.dwell_s": 0.423}),
]


@pytest.mark.parametrize(("name", "given", "expected"), WORKED, ids=[case[0] for case in WORKED])
def test_worked_value(name, given, expected):
    result = STUDIES[name](**given)
    for path, value in expected.items():
        found = result
        for step in path.split("."):
            found = found[int(step)] if step.isdigit() else getattr(found, step)
        assert found == pytest.approx(value, rel=0.002), path


@pytest.mark.parametrize(
    ("fault", "place", "ranges"),
    [
        ("ABC", "distant", dict.fromkeys("ABC", (-90, 0))),
        ("BG", "close", {"B": (-90, 0)}),
        ("AG", "distant", {"A": (-90, 0)}),
        ("CA", "close", {"A": (-90, 0), "C": (-90, 0)}),
        ("CA", "distant", {"A": (-60, 30), "C": (-120, -30)}),
    ],
)
def test_ranges_of_the_90_degree_connection(fault, place, ranges):
    rows = [row for row in STUDIES["directional"](fault=fault).torques if row.place == place]
    assert {row.phase: (row.range_deg.low, row.range_deg.high) for row in rows} == ranges
