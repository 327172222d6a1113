"""The setting studies against their defining conditions, and against the elements that they set."""

import math

import numpy as np
import pytest

from records.settings.load import parse_settings
from records.studies.delta_z import delta_z, delta_z_window
from records.studies.directional import directional
from records.studies.loops import loops
from records.studies.mho import mho_boundary, mho_load, mho_power, mho_reach
from records.studies.quadrilateral import quadrilateral
from records.studies.quantities import polar
from records.studies.regions import infeed, load_region

TURN = np.exp(2j * np.pi * np.arange(12) / 12)


@pytest.mark.parametrize("connection_deg", [0, -30, 30])
@pytest.mark.parametrize("offset", [0, 0.15, 0.5])
def test_reach_load_and_power_are_one_relation(connection_deg, offset):
    shape = {"kv": 220, "load_deg": 25, "angle_deg": 70, "offset": offset, "connection_deg": connection_deg}
    reach = mho_reach(load_a=1000, **shape).reach
    chart = mho_power(reach=reach, **shape)
    flow, limit = polar(381.05, 25), chart.permitted
    assert mho_load(reach=reach, **shape).current_a == pytest.approx(1000)
    assert chart.permitted_mva == pytest.approx(381.05, rel=1e-4)
    if offset:
        assert abs(flow - limit.centre.value) == pytest.approx(limit.radius, rel=1e-4)
    else:
        assert limit.radius is None
        assert (flow / limit.nearest.value).real == pytest.approx(1, rel=1e-4)


def test_boundary_along_the_reach_and_behind_it():
    zone = {"reach": 80, "angle_deg": 70, "offset": 0.2}
    assert mho_boundary(at_deg=70, **zone).boundary == pytest.approx(80)
    assert mho_boundary(at_deg=-110, **zone).boundary == pytest.approx(20)


@pytest.mark.parametrize("k", [0.5, 0.6, 1, 3, 1e6])
def test_delta_z_boundaries_meet_the_operate_condition(k):
    source, reach, ahead = polar(10, 85), polar(32, 80), polar(65, 82)
    row = delta_z(source=source, reach=reach, ahead=ahead, k=[k]).characteristics[0]
    cases = [(reach / 2 + row.resistive_cover, source)]
    if k > 0.5:
        cases += [(row.centre.value + row.radius * TURN, source)]
        cases += [(row.reverse_centre.value + row.reverse_radius * TURN, -ahead)]
    for z, behind in cases:
        # With no load, U' = I·(Z − Zy) and U'0 = I·(Z + Zs).
        assert np.abs(z - reach - k * (z + behind)) - np.abs(k * (z + behind)) == pytest.approx(0, abs=1e-4)


def test_infinite_k_is_the_circle_from_the_source_to_the_reach():
    row = delta_z(source="10j", reach="30j", k="∞").characteristics[0]
    assert (row.k, row.centre.value, row.radius) == ("inf", 10j, 20)


def test_short_window_threshold_is_the_half_cycle_integral():
    time_s = np.linspace(0, 1 / 120, 10_001)
    integral = np.trapezoid(2 * 220e3 * math.sqrt(2) * np.sin(2 * np.pi * 60 * time_s), time_s)
    window = delta_z_window(per_cycle=24, angle_deg=80, kv=220, k=2, frequency_hz=60)
    assert window.phase_threshold_vs == pytest.approx(integral)
    assert window.ground_threshold_vs == pytest.approx(integral / math.sqrt(3))


def test_quadrilateral_loads_as_settings_that_cover_the_arc():
    ends = {"end_relay_a": 1000, "behind": "20@85", "ahead": "60@80", "line_ohm": 40}
    result = quadrilateral(**quadrilateral.example | ends)
    settings = parse_settings(result.toml)
    zone = settings.elements[0]
    assert settings == result.settings
    assert zone.load_cutout.start == pytest.approx(0.85 * 149.18, rel=0.002)
    for share, amperes in ((0.01, 2000), (0.99, 1000)):
        arc_ohm = 0.5 * 1050 * 1.5 * 7 / amperes
        assert zone.zone_margin(polar(32 * share, 80) + arc_ohm, settings.line) > 0
        assert zone.zone_margin(polar(32 * share, 80) + arc_ohm / 0.8, settings.line) < 0


def test_only_zone_1_tilts():
    result = quadrilateral(**quadrilateral.example | {"zone": 2, "delay_s": 0.3})
    assert (result.ground.phi4_deg, result.settings.elements[0].ground_tilt_deg) == (0, 0)
    assert result.ground.phi2_deg == pytest.approx(12.85, rel=0.002)


def test_left_ray_yields_to_imported_load():
    system = {"behind": "20@85", "ahead": "60@80", "max_delta_deg": 90}
    q = polar(0.9, 90)
    corner_deg = np.angle((polar(60, 80) + q * polar(20, 85)) / (1 - q), deg=True)
    assert quadrilateral(**quadrilateral.example | system).phi3_deg == pytest.approx(min(corner_deg - 5, 115))
    assert load_region(**system).max_left_deg == pytest.approx(corner_deg - 5)


def test_load_arcs_have_the_closed_forms():
    z1, z2 = polar(20, 85), polar(60, 80)
    result = load_region(behind=z1, ahead=z2, q_min=0.9, q_max=1, max_delta_deg=30)
    low, unity, export, _ = result.arcs
    assert low.centre.value == pytest.approx((z2 + 0.81 * z1) / 0.19)
    assert low.radius == pytest.approx(0.9 * abs(z1 + z2) / 0.19)
    assert unity.radius is None
    assert export.centre.value == pytest.approx((z2 - z1) / 2 + 1j * (z1 + z2) / (2 * math.tan(math.radians(-30))))
    assert export.radius == pytest.approx(abs(z1 + z2))


def test_cutout_holds_the_heaviest_load_and_spares_the_line():
    z1, z2 = polar(20, 85), polar(60, 80)
    zone = '[[elements]]\nname = "Z3"\nkind = "mho"\nreach = 300\nangle_deg = 80\n'
    cutout = parse_settings(zone + load_region(behind=z1, ahead=z2).toml).elements[0].load_cutout
    q = np.outer([0.901, 1, 1.099], np.exp(1j * np.radians([-30, 30])))
    assert cutout.contains((z2 + q * z1) / (1 - q)).all()
    assert not cutout.contains(z2 + 40)


def test_infeed_corners_lie_on_their_arcs_and_zones_are_checked():
    z1, zl, z3, zk = polar(10, 85), polar(20, 75), polar(15, 85), polar(12, 75)
    reaches = {"short": 30, "middling": 55, "long": 62.1}
    zones = [{"name": name, "kind": "mho", "reach": reach, "angle_deg": 75} for name, reach in reaches.items()]
    result = infeed(source=z1, line=zl, infeed=z3, beyond=zk, settings={"elements": zones})
    for size, by_size in zip((0.9, 1.1), result.arcs[:2], strict=True):
        for angle, by_angle in zip((-30, 30), result.arcs[2:], strict=True):
            q = polar(size, angle)
            z = zl + zk * (q * (z1 + zl) + z3) / (z3 + zk - q * zk)
            for arc in (by_size, by_angle):
                assert abs(z - arc.centre.value) == pytest.approx(arc.radius)
    assert [zone.covers for zone in result.zones] == ["none", "part", "all"]
    assert 55 < result.mho_reach < 62.1


def test_reverse_rotation_reverses_every_torque_and_names_the_remedies():
    result = directional(rotation="acb")
    assert {row.sees for row in result.torques if row.range_deg} == {"reverse"}
    assert {row.remedy for row in result.remedies if row.correct} == {
        "reverse-currents",
        "reverse-voltages",
        "transpose",
    }
    assert {(row.fault, row.place) for row in result.torques if row.sees == "dead zone"} == {("ABC", "close")}


def test_torque_is_the_product_on_the_90_degree_connection():
    row = directional(fault="AG", kv=110, current_a=2000, line_deg=60, inner_angle_deg=30).torques[0]
    assert (row.phi_deg, row.torque_mva) == pytest.approx((-30, 220))


def test_loops_measure_a_radial_earth_fault():
    z1, z0, z0m, ia, parallel_a = 4 + 40j, 18 + 124j, 10 + 60j, polar(2000, -70), polar(500, -60)
    others = {"vb": "127@-120", "vc": "127@120", "ia": ia, "ib": 0, "ic": 0, "z1": z1, "z0": z0}
    va = 0.5 * (ia * (2 * z1 + z0) + parallel_a * z0m) / 3
    assert loops(va=va / 1000, z0m=z0m, parallel_a=parallel_a, **others).loops[0].impedance.value == pytest.approx(
        z1 / 2
    )
    resistive = loops(va=ia * ((2 * z1 + z0) / 6 + 13) / 1000, **others)
    assert (resistive.kr, resistive.kx) == pytest.approx((14 / 12, 0.7))
    assert resistive.loops[0].separate.value == pytest.approx(z1 / 2 + 13 / (1 + 14 / 12))


def test_30_degree_connections_in_balanced_conditions():
    v = {f"v{phase}": polar(100, -120 * n) for n, phase in enumerate("abc")}
    i = {f"i{phase}": polar(1000, -120 * n - 25) for n, phase in enumerate("abc")}
    for row in loops(z1="4+40j", z0="18+124j", **v, **i).loops[3:]:
        assert row.minus_30.value == pytest.approx(polar(50 * math.sqrt(3), -5))
        assert row.plus_30.value == pytest.approx(polar(50 * math.sqrt(3), 55))
