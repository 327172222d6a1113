"""Reading, converting and writing settings."""

import json
import math

import pytest

from records.errors import SettingsError
from records.settings.dump import settings_to_dict, settings_to_toml
from records.settings.load import MAX_SETTINGS_BYTES, load_settings, parse_settings, settings_from_dict

TEXT = """\
nominal_kv = 220  # Линия Северная

[line]
length_km = 90
z1 = { r = 3.1, x = 35.5 }
z0 = { magnitude = 100, angle_deg = 60 }
b1_us = 240

[system]
max_load_a = 4

[[elements]]
name = "Z1"
kind = "quadrilateral"
x_reach = 28.4
r_reach = 18
k0 = 0.7

[[elements]]
name = "Z3"
kind = "mho"
reach = 68
angle_deg = 85
offset = 0.1
delay_s = 1.2
load_cutout = { start = 50, half_angle_deg = 30, origin = { r = 1, x = 2 } }

[[elements]]
name = "DZ"
kind = "delta_z"
reach = 28.5
angle_deg = 85
k = inf

[[elements]]
name = "P"
kind = "polygon"
points = [[0, 0], { r = 10, x = 0, centre = { r = 0, x = 0 } }, [0, 10]]

[[elements]]
name = "DOC"
kind = "directional"
pickup_a = 4

[swing_blocking]
elements = ["Z1", "Z3"]
"""
SECONDARY = 'values = "secondary"\nct_ratio = "1000/5"\nvt_ratio = 2000\n' + TEXT


def test_secondary_values_become_primary():
    settings = parse_settings(SECONDARY)
    z1, z3, _, polygon, doc = settings.elements
    assert settings.values == "primary"
    assert (settings.line.z1.value, settings.line.b1_us, settings.line.length_km) == (31 + 355j, 24, 90)
    assert settings.line.z0.value == pytest.approx(500 + 866.03j, abs=0.01)
    assert (z1.x_reach, z1.r_reach, z1.k0.value) == (284, 180, 0.7)
    assert (z3.reach, z3.offset, z3.load_cutout.start, z3.load_cutout.origin.value) == (680, 0.1, 500, 10 + 20j)
    assert (polygon.points[1].r, doc.pickup_a, settings.system.max_load_a, settings.nominal_kv) == (100, 800, 800, 220)


@pytest.mark.parametrize("text", [TEXT, SECONDARY, "", 'rotation = "abc"'])
def test_round_trips(text):
    settings = parse_settings(text)
    assert parse_settings(settings_to_toml(settings)) == settings
    assert parse_settings(json.dumps(settings_to_dict(settings), allow_nan=False)) == settings
    assert ("rotation" in settings_to_dict(settings)) == ("rotation" in text)


def test_k_may_be_infinite():
    assert math.isinf(parse_settings(TEXT).elements[2].k)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1251"),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace(" = ", "\u00a0=\u00a0").encode(),
        TEXT.replace('"mho"', '"Mho"').replace("68", '"68"').encode(),
    ],
)
def test_a_file_as_people_save_it(tmp_path, data):
    (tmp_path / "relay.toml").write_bytes(data)
    assert load_settings(tmp_path / "relay.toml") == parse_settings(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("reach = 68", "raech = 68", 'elements.Z3.raech: is not a setting; did you mean "reach"?'),
        ("delay_s = 1.2", "delay = 1.2", 'did you mean "delay_s"?'),
        ("k0 = 0.7", "phi4 = 5", 'did you mean "tilt_deg"?'),
        ("reach = 68\n", "", "elements.Z3.reach: is missing"),
        ("28.4", "28,4", "line 15: cannot read `x_reach = 28,4`: write decimals with a point"),
        ("r = 3.1", "r = 3,1", "write decimals with a point"),
        ("28.4", '"28,4"', 'elements.Z1.x_reach: "28,4" has a comma'),
        ("[0, 10]]", "[0, 10,5]]", "elements.P.points.#3"),
        ("28.4", "28.4 Ω", "give the number alone"),
        ('"Z3"\n', "“Z3”\n", "straight quotes"),
        ('"mho"', "mho", "put text in quotes"),
        ("offset = 0.1", "offset = 0.6", "elements.Z3.offset: must be from 0 to 0.5, not 0.6"),
        ("k = inf", "k = 0.4", "elements.DZ.k: must be from 0.5"),
        ("k = inf", "k = nan", "elements.DZ.k"),
        ("k = inf", 'k = inf\nmethod = "short_window"', "finite k"),
        ("reach = 68", "reach = true", "must be a number"),
        ("reach = 68", "reach = 0", "must be above 0"),
        ("reach = 68", "reach = inf", "elements.Z3.reach"),
        ("reach = 68", "reach = 68\nreach = 70", "given twice"),
        ('"quadrilateral"', '"quad"', 'did you mean "quadrilateral"?'),
        ('kind = "mho"\n', "", "elements.Z3: needs a kind"),
        ('"DZ"', '"Z1"', 'two are named "Z1"'),
        ('"DZ"', '"\\u001b[2J"', "printable"),
        ('["Z1", "Z3"]', '["z1"]', 'swing_blocking.elements: no element is named "z1"; did you mean "Z1"?'),
        ("length_km = 90", 'rotation = "ACB"', "line.rotation: belongs at the top"),
        ("nominal_kv = 220", "nominal_kv = 220000", "kilovolts"),
        ("nominal_kv = 220", 'values = "secondary"', "needs both ratios"),
        ("k0 = 0.7", "kr = 1", "kr and kx go together"),
        ("k0 = 0.7", "parallel_compensation = true", "add line.z0m"),
        ("x = 35.5", "x = 0", "line.z1: needs x above 0"),
        ("[0, 10]]", "[0, 15]]", "misses the next point"),
        ("{ r = 10, x = 0, centre = { r = 0, x = 0 } }", "[0, 5]", "enclose no area"),
    ],
)
def test_a_refusal_names_the_file_the_key_and_the_mend(old, new, said):
    assert old in TEXT
    with pytest.raises(SettingsError) as refusal:
        parse_settings(TEXT.replace(old, new, 1), "relay.toml")
    assert refusal.value.message.startswith("relay.toml: ")
    assert said in refusal.value.message
    assert refusal.value.message.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("#" * (MAX_SETTINGS_BYTES + 1), "settings_too_large"),
        ("a = " + "[" * 50_000, "settings_syntax"),
        ("a." * 50_000 + "a = 1", "settings_syntax"),
        ("nominal_kv = " + "9" * 5000, "settings_syntax"),
        ('{"nominal_kv": 110, "nominal_kv": 220}', "settings_syntax"),
        ('{"elements": [' + "{}," * 5000 + "{}]}", "settings_invalid"),
    ],
    ids=["size", "nesting", "dots", "digits", "twice", "elements"],
)
def test_outsized_input_is_refused_briefly(text, code):
    with pytest.raises(SettingsError) as refusal:
        parse_settings(text)
    assert (refusal.value.code, len(refusal.value.message) < 2000) == (code, True)


def test_a_missing_file_and_a_wrong_type(tmp_path):
    with pytest.raises(SettingsError, match=r"absent\.toml: cannot be opened"):
        load_settings(tmp_path / "absent.toml")
    (tmp_path / "blank.toml").write_text("\n")
    with pytest.raises(SettingsError, match="is empty"):
        load_settings(tmp_path / "blank.toml")
    with pytest.raises(SettingsError, match="must be a table"):
        settings_from_dict([1, 2])
