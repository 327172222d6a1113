"""Each check warns of its own mistake and of nothing else."""

import pytest

from records.settings.check import check_settings, not_checked
from records.settings.load import parse_settings

SOUND = """\
nominal_kv = 220
line = { length_km = 100, z1 = { magnitude = 40, angle_deg = 80 }, z0 = { magnitude = 120, angle_deg = 80 } }
system = { max_load_a = 800 }
elements = [
    { name = "Z1", kind = "quadrilateral", x_reach = 31.5, r_reach = 20 },
    { name = "Z2", kind = "mho", reach = 48, angle_deg = 80, delay_s = 0.3 },
    { name = "Z3", kind = "mho", reach = 90, angle_deg = 80, offset = 0.1, delay_s = 1.2 },
    { name = "Z4", kind = "mho", reach = 8, angle_deg = 80, direction = "reverse", delay_s = 0.5 },
    { name = "PILOT", kind = "mho", reach = 60, angle_deg = 80, trips = false },
    { name = "DOC", kind = "directional", pickup_a = 1200, delay_s = 0.9 },
]
"""


def test_sound_settings_get_no_warning():
    assert (check_settings(parse_settings(SOUND)), not_checked(parse_settings(SOUND))) == ((), ())


@pytest.mark.parametrize(
    ("old", "new", "check", "key", "said"),
    [
        ("x_reach = 31.5", "x_reach = 41.4", "zone_1_reach", "elements.Z1", "overreaches: it reaches 105%"),
        (
            "r_reach = 20",
            "r_reach = 20, ground_x_reach = 37.4",
            "zone_1_reach",
            "elements.Z1",
            "95% of the line for earth",
        ),
        ("reach = 90", "reach = 45", "zone_order", "elements.Z3", "less than Z2"),
        ("delay_s = 1.2", "delay_s = 0.2", "zone_order", "elements.Z3.delay_s", "0.3 s for the shorter Z2"),
        ("delay_s = 1.2", "delay_s = 1200", "delay_units", "elements.Z3.delay_s", "milliseconds"),
        ("max_load_a = 800", "max_load_a = 2200", "load", "elements.Z3", "takes in the stated load of 2200 A (57.7 Ω"),
        ("max_load_a = 800", "max_load_a = 1500", "load", "elements.Z3", "lacks the usual margin"),
        ("magnitude = 120", "magnitude = 27", "zero_sequence", "line.z0", "X0/X1 = 0.6"),
        ("offset = 0.1", "offset = 0.1, k0 = 2", "zero_sequence", "elements.Z3.k0", "0.67"),
        ("length_km = 100", "length_km = 1000", "mixed_values", "line.z1", "0.0394 primary Ω/km"),
        ("x_reach = 31.5", "x_reach = 3.15", "mixed_values", "elements.Z1", "8% of the line"),
        ("pickup_a = 1200", "pickup_a = 5", "mixed_values", "elements.DOC.pickup_a", "secondary"),
        ("nominal_kv = 220", "nominal_kv = 220\nvt_ratio = 2.2", "mixed_values", "vt_ratio", "220000/100"),
    ],
)
def test_a_mistake_is_found(old, new, check, key, said):
    (finding,) = check_settings(parse_settings(SOUND.replace(old, new, 1)))
    assert (finding.check, finding.key) == (check, key)
    assert said in finding.message


def test_a_cutout_clears_the_load():
    text = SOUND.replace("800", "1500").replace("offset = 0.1", "load_cutout = { start = 40, half_angle_deg = 35 }")
    assert check_settings(parse_settings(text)) == ()


def test_a_line_that_no_zone_covers():
    text = "\n".join(line for line in SOUND.split("\n") if "Z2" not in line and "Z3" not in line)
    assert [finding.check for finding in check_settings(parse_settings(text))] == ["line_cover"]


def test_it_says_what_it_could_not_check():
    (skipped,) = not_checked(parse_settings(SOUND.replace("max_load_a = 800", "")))
    assert "system.max_load_a" in skipped
