import numpy as np
import pytest

from records.settings.model import Settings
from records.signals.mapping import map_channels, rescale
from tests.support.channels import CLEAR_S, TIME_S, analog, currents, record, voltages

VT, CT = 2200, 1200


def recorded(v_by, i_by, units=("V", "A"), side="secondary", vt=(220e3, 100), ct=(1200, 1)):
    """A 220 kV line whose primary values are divided by `v_by` and `i_by`, so those are the right scales."""
    return record(
        analog("Ua,Ub,Uc", voltages() / v_by, units[0], side=side, primary=vt[0], secondary=vt[1])
        + analog("Ia,Ib,Ic", currents() / i_by, units[1], side=side, primary=ct[0], secondary=ct[1])
    )


def scales(found):
    return found.chosen.voltages[0].scale, found.chosen.currents[0].scale


NO_RATIOS = {"vt": (1, 1), "ct": (1, 1)}
CASES = {
    "secondary": (VT, CT, {}, {}, False),
    "primary with prefixes": (1e3, 1e3, {"units": ("KV", "kA"), "side": "primary"}, {}, False),
    "Cyrillic units": (1e3, CT / 1e3, {"units": ("кВ", "мА")}, {}, True),
    "ratio in kV to V": (VT, CT, {"vt": (220, 100), "ct": (1.2, 1)}, {}, True),
    "ratio in kA to A": (VT, 240, {"vt": (220, 0.1), "ct": (1.2, 5)}, {}, True),
    "no flag, secondary": (VT, CT, {"side": None}, {}, False),
    "no flag, primary": (1, 1, {"side": None, **NO_RATIOS}, {}, False),
    "flagged primary, plainly secondary": (VT, CT, {"side": "primary"}, {}, True),
    "flagged secondary, plainly primary": (1, 1, {}, {}, True),
    "kilovolts written as volts": (1e3, 1, {"side": "primary"}, {"nominal_kv": 220}, True),
    "volts written as kilovolts": (1, 1, {"side": "primary", "units": ("kV", "A")}, {"nominal_kv": 220}, True),
    "ratios from the settings": (VT, CT, NO_RATIOS, {"vt_ratio": VT, "ct_ratio": CT}, False),
    "settings overrule the CFG": (VT, 2000, {}, {"ct_ratio": 2000}, True),
    "primary values stand": (1, 1, {"side": "primary"}, {"ct_ratio": 2000}, True),
    "recorded_as": (VT, CT, {"side": "primary"}, {"channels": {"recorded_as": "secondary"}}, False),
    "per unit": (
        127e3,
        600,
        {"units": ("pu", "pu")},
        {"channels": {"voltage_scale": 127e3, "current_scale": 600}},
        False,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_values_come_out_primary(case):
    v_by, i_by, cfg, given, warned = CASES[case]
    found = map_channels(recorded(v_by, i_by, **cfg), Settings.model_validate(given))
    assert scales(found) == pytest.approx((v_by, i_by))
    assert (found.chosen.primary, found.doubts, bool(found.warnings)) == (True, (), warned)


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        (recorded(VT, CT, **NO_RATIOS), "vt_ratio"),
        (recorded(VT, CT, side="primary", **NO_RATIOS), "ct_ratio"),
        (recorded(127e3, 600, ("pu", "pu")), "voltage_scale"),
        (recorded(1e3, 1, side="primary"), "voltage_scale"),
        (recorded(1e3, 1e3, ("kV", ""), side="primary"), "current_scale"),
    ],
)
def test_ohms_are_not_trusted_without_a_scale(source, remedy):
    found = map_channels(source)
    assert not found.chosen.primary
    assert remedy in " ".join(found.warnings)


def test_low_voltage_ratio_is_not_taken_for_kilovolts():
    assert scales(map_channels(recorded(VT, CT, vt=(400, 100))))[0] == 4


def test_400_kv_written_in_kilovolts_is_settled_by_the_nominal_voltage():
    found = map_channels(recorded(VT, CT, vt=(400, 100)), Settings(nominal_kv=400))
    assert scales(found)[0] == 4000


@pytest.mark.parametrize("nominal_kv", [110, 500])
def test_another_voltage_level_is_a_doubt(nominal_kv):
    assert "nominal_kv" in map_channels(recorded(VT, CT), Settings(nominal_kv=nominal_kv)).doubts[0]


def test_rescale_applies_ratios_learnt_later():
    source = recorded(VT, CT, **NO_RATIOS)
    found = rescale(map_channels(source), source, Settings(vt_ratio=VT, ct_ratio=CT))
    assert (scales(found), found.chosen.primary, found.warnings) == ((VT, CT), True, ())


@pytest.mark.parametrize(("before_pu", "after_pu", "doubted"), [(1, 2, False), (2, 1, True)])
def test_ringing_after_the_line_opens_is_no_other_voltage_level(before_pu, after_pu, doubted):
    ringing = voltages() * np.where(TIME_S < CLEAR_S, before_pu, after_pu)
    source = record(analog("Ua,Ub,Uc", ringing, "V") + analog("Ia,Ib,Ic", currents(), "A"))
    assert bool(map_channels(source, Settings(nominal_kv=220)).doubts) == doubted
