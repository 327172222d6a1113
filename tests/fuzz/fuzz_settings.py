"""Fuzz the settings reader: `pip install atheris`, then `python tests/fuzz/fuzz_settings.py CORPUS -max_total_time=60`.

Any input must either be refused with a SettingsError, or load, survive a round trip and pass through the checks.
"""

import random
import re
import sys
import warnings

import atheris

with atheris.instrument_imports(include=["records", "tomllib"]):
    from records.elements.distance import Distance
    from records.errors import SettingsError
    from records.formats.text import decode_text
    from records.settings.check import check_settings
    from records.settings.dump import settings_to_dict, settings_to_toml
    from records.settings.load import parse_settings, settings_from_dict


VALUES = b"""0 -1 -0.0 1e-6 1e-320 1e7 1e308 0.5 1 90 120 170 inf nan true "" "x" "1/0" "reverse" "none" "ground" [] {}
[0,0] [[0,0]] {r=0,x=0} {r=-1,x=0} {magnitude=1e7,angle_deg=1e7} {magnitude="a"}
2020-01-01 99999999999999999999""".split()
KEYS = b"""k0 kr kx direction loops tilt_deg left_deg lower_deg angle_deg ground_reach centre clockwise z0m zone
offset ct_ratio vt_ratio form load_cutout max_load_a""".split()


def mutate(data, max_size, seed):
    """Random bytes seldom get past the parser, so most mutations keep the syntax and change a value."""
    pick = random.Random(seed)
    values = list(re.finditer(rb'(?<== )(?:[-\w.]+|"[^"\n]*")', data))
    if not values or pick.random() < 0.2:
        return atheris.Mutate(data, max_size)
    start, end = pick.choice(values).span()
    added = data[start:end] + b"\n" + pick.choice(KEYS) + b" = " if pick.random() < 0.3 else b""
    return (data[:start] + added + pick.choice(VALUES) + data[end:])[:max_size]


def one_input(data):
    try:
        settings = parse_settings(decode_text(data).text, "fuzz.toml")
    except SettingsError as error:
        assert error.message.startswith("fuzz.toml: ")
        assert error.message.replace("\n", "").isprintable()
        return
    assert parse_settings(settings_to_toml(settings)) == settings
    assert settings_from_dict(settings_to_dict(settings)) == settings
    check_settings(settings)
    for element in settings.elements:
        if isinstance(element, Distance):
            element.outlines(settings.line)


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup(sys.argv, one_input, custom_mutator=mutate)
    atheris.Fuzz()
