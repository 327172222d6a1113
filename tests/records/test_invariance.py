"""Results do not depend on how a record happens to be written, and a spoilt record is never misjudged."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from records.pipeline import diagnose
from records.studies.simulation.situations import Fault, OpenPhase, Swing
from tests.support import damage
from tests.support.events import FAULT_TYPES, QUICK_S, conclusion, detected, index_of, simulated

quick = settings(max_examples=25, derandomize=True, deadline=None, database=None)
SITUATIONS = [
    {"position": 0.3, "trip_after_s": QUICK_S},
    {"position": 0.5, "lasts_s": 0.6},
    {"position": -0.1, "trip_after_s": QUICK_S, "lasts_s": 0.12},
    {"position": 1.15, "lasts_s": 0.08},
]
faults = st.builds(
    lambda situation, fault, angle: situation | {"situation": Fault, "fault": fault, "inception_deg": angle},
    st.sampled_from(SITUATIONS),
    st.sampled_from(FAULT_TYPES),
    st.integers(0, 179),
)
events = faults | st.sampled_from(
    [{"situation": Swing, "trip_after_s": 0.42}, {"situation": OpenPhase, "trip_after_s": 0.3}]
)
NEXT_PHASE = {"AG": "BG", "BG": "CG", "CG": "AG", "AB": "BC", "BC": "CA", "CA": "AB"}
NEXT_PHASE |= {"ABG": "BCG", "BCG": "CAG", "CAG": "ABG", "ABC": "ABC"}


def assert_same(one, other, rename=lambda fault_type: fault_type):
    assert (conclusion(other), detected(other)) == (conclusion(one), detected(one))
    assert [(f.type, f.direction) for f in other.faults] == [(rename(f.type), f.direction) for f in one.faults]
    assert [element.operated for element in other.elements] == [element.operated for element in one.elements]
    for ours, theirs in zip(one.faults, other.faults, strict=True):
        assert theirs.inception_s == pytest.approx(ours.inception_s, abs=0.004)
        if ours.location:
            assert theirs.location.per_unit == pytest.approx(ours.location.per_unit, rel=0.02, abs=0.01)


@quick
@given(events, st.floats(0.05, 3))
def test_scale(event, factor):
    record, relay = simulated(**event)
    scaled = damage.with_values(record, lambda _, values: values * factor)
    scaled = replace(scaled, analog=tuple(replace(channel, primary=1.0, secondary=1.0) for channel in scaled.analog))
    assert_same(diagnose(record, relay), diagnose(scaled, relay | {"nominal_kv": relay["nominal_kv"] * factor}))


@quick
@given(events, st.floats(400, 12_000))
def test_rate(event, rate_hz):
    assert_same(diagnose(*simulated(**event)), diagnose(*simulated(**event, rate_hz=rate_hz)))


@quick
@given(events, st.randoms(use_true_random=False))
def test_channel_order(event, chance):
    record, relay = simulated(**event)
    shuffled = chance.sample(record.analog, len(record.analog))
    shuffled = replace(record, analog=tuple(replace(channel, index=n) for n, channel in enumerate(shuffled, 1)))
    assert_same(diagnose(record, relay), diagnose(shuffled, relay))


@quick
@given(faults)
def test_a_cyclic_renaming_of_the_phases(event):
    record, relay = simulated(**event)
    source = {kind + new: kind + old for kind in "VI" for old, new in zip("ABC", "BCA", strict=True)}
    renamed = damage.with_values(
        record,
        lambda c, values: record.analog[index_of(record, source[c.name]) - 1].values if c.name in source else values,
    )
    assert_same(diagnose(record, relay), diagnose(renamed, relay), NEXT_PHASE.get)


def currents(record):
    return [index_of(record, name) for name in ("IA", "IB", "IC")]


SPOILERS = {
    "gap": lambda record, x: damage.with_gap(record, 0.06 + 0.1 * x, 0.065 + 0.25 * x),
    "flat current": lambda record, x: damage.flat(record, [currents(record)[int(3 * x)]]),
    "flat voltage": lambda record, x: damage.flat(record, [index_of(record, "V" + "ABC"[int(3 * x)])]),
    "no currents": lambda record, x: damage.flat(record, currents(record)),
    "clipped": lambda record, x: damage.clipped(record, currents(record), 0.2 + 0.5 * x),
    "late start": lambda record, x: damage.between(record, 0.07 + 0.06 * x, 9),
    "noise": lambda record, x: damage.noisy(record, 0.03 * x, 1),
}


@pytest.mark.parametrize("spoiler", SPOILERS)
@quick
@given(events, st.floats(0, 0.99))
def test_a_spoilt_record_is_judged_the_same_or_not_at_all(spoiler, event, how):
    record, relay = simulated(**event)
    whole, spoilt = diagnose(record, relay).verdict, diagnose(SPOILERS[spoiler](record, how), relay)
    assert (spoilt.verdict.outcome, spoilt.verdict.kind) in {(whole.outcome, whole.kind), ("indeterminate", None)}
    json.loads(spoilt.model_dump_json(), parse_constant=pytest.fail)


@settings(quick, max_examples=60)
@given(st.integers(0, 2**32 - 1))
def test_nonsense_waveforms_give_valid_json(seed):
    rng = np.random.default_rng(seed)
    record, relay = simulated(trip_after_s=QUICK_S)

    def nonsense(_, values):
        cut = rng.integers(values.size, size=2)
        part = slice(cut.min(), cut.max())
        values[part] = rng.choice([0, 0, 1e30, -1, 7, np.nan, np.inf, 1e-30, 1, 1, 1]) * values[part] + rng.choice(
            [0, 0, 500]
        )
        return values

    with np.errstate(all="ignore"):
        spoilt = damage.with_values(record, nonsense)
    assert json.loads(diagnose(spoilt, relay).model_dump_json(), parse_constant=pytest.fail)["verdict"]["summary"]
