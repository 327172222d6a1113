"""Inputs as people write them, and inputs that are impossible or merely odd."""

import json
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from records.errors import StudyError
from records.studies.catalogue import STUDIES
from records.studies.fields import input_fields
from records.studies.quantities import parse_complex, polar
from records.studies.tables import tabulate
from tests.support.studies import odd_values

CALCULATIONS = [study for study in STUDIES.values() if not study.reads_record]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, polar(32, 80)) for text in ("32@80", "32∠80", " 32 ∠ 80° ", "32<80", "32@80deg", "3.2e1@+80")),
        *((text, 3 + 35j) for text in ("3+35j", "3 + j35", "3+35i", "(3+35j)", "3+J35 Ω", "3+j*35")),
        ("0.95∠−30", polar(0.95, -30)),
        ("j20", 20j),
        ("3-j4", 3 - 4j),
        ({"r": 3, "x": 35}, 3 + 35j),
        ({"magnitude": 32, "angle_deg": 80}, polar(32, 80)),
        (5, 5),
    ],
)
def test_complex_values_as_people_write_them(text, value):
    assert parse_complex(text) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["32 80", "3,5@80", "32@", "nan", "inf", "1e999@0", "1@1e999", "1" * 999, True, [1, 2], {}]
)
def test_ambiguous_complex_values_are_refused(text):
    with pytest.raises(ValueError, match=r"complex number|magnitude"):
        parse_complex(text)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("mho-reach", {"offset": 0.6}, "offset: it must be at most 0.5"),
        ("mho-reach", {"offset": -0.1}, "offset: it must be at least 0"),
        ("mho-reach", {"offset": 0, "load_deg": 10}, "load_deg: .* a plain mho has no reach"),
        ("mho-reach", {"load_a": 0}, "load_a: it must be above zero"),
        ("mho-reach", {"kv": ""}, "kv: it is required"),
        ("mho-reach", {"kv": "220,5"}, "kv: it must be a number"),
        ("mho-reach", {"ofset": 0.1}, "ofset: there is no such input"),
        ("mho-power", {"kv": 220}, "either the voltage or the base power"),
        ("delta-z", {"k": "1, 0.4"}, "k: it must be at least 0.5"),
        ("delta-z", {"k": "nan"}, "k: it must be at least 0.5"),
        ("delta-z", {"reach": "32"}, "reach: it needs a reactance"),
        ("load-region", {"q": 1}, "no load flows"),
        ("infeed", {"q_max": 3}, "no bound"),
        ("infeed", {"settings": "nominal_kv = -1"}, "settings: nominal_kv"),
        ("line-fault", {"z0m": "500j"}, "z0m: .* under the line's Z0"),
        ("line-fault", {"on_parallel": True, "parallel": "none"}, "needs a parallel line"),
        ("swing", {"x_centre": 60}, "x_centre"),
        ("arc-resistance", {"current_a": 100}, "only from 300 A"),
    ],
)
def test_impossible_input_is_named(name, change, message):
    with pytest.raises(StudyError, match=message):
        STUDIES[name](**{**STUDIES[name].example, **change})


@pytest.mark.parametrize("study", CALCULATIONS, ids=lambda study: study.name)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(data=st.data())
def test_odd_input_gives_a_clear_error_or_a_finite_result(study, data):
    try:
        inputs = study.inputs.parse({**study.example, **data.draw(odd_values(input_fields(study.inputs)))})
        result = study.run(inputs)
        picture = study.plot(inputs, result) if study.draw else "<svg/>"
    except StudyError as error:
        assert error.message.isprintable()
        return
    assert json.loads(json.dumps(result.model_dump(), allow_nan=False)) == json.loads(result.model_dump_json())
    assert tabulate(result)
    assert ElementTree.fromstring(picture).tag.endswith("svg")
    assert "nan" not in picture
