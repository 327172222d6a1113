from dataclasses import replace

import pytest

from records.errors import SettingsError
from records.record import SideFile
from records.settings.model import Settings
from records.signals.mapping import map_channels, rescale
from tests.support.channels import TRIP_S, analog, currents, line, names, record, station, status, voltages


def given(**channels):
    return Settings.model_validate({"channels": channels})


def test_each_bay_has_its_own_voltages_and_signals():
    found = map_channels(station())
    assert found.chosen is found.bays[0]
    assert {bay.name: (bay.voltages[0].index, [s.index for s in bay.signals], bay.affected) for bay in found.bays} == {
        "North 2": (4, [2, 4], True),
        "North 1": (1, [1, 3], False),
        "35kV Trafo": (7, [5], False),
    }
    assert (found.chosen.name, found.chosen.disturbance, found.doubts) == ("North 2", 1, ())


@pytest.mark.parametrize(
    ("bay", "name"), [("North 1", "North 1"), ("north1", "North 1"), ("traf", "35kV Trafo"), ("2", "North 2")]
)
def test_choosing_a_bay(bay, name):
    assert map_channels(station(), bay=bay).chosen.name == name
    assert map_channels(station(), given(bay=bay)).chosen.name == name


@pytest.mark.parametrize(
    ("bay", "problem"), [("North", "several"), ("South", "no bay"), ("9", "no bay"), ("", "no bay")]
)
def test_a_wrong_bay_lists_the_right_ones(bay, problem):
    with pytest.raises(SettingsError, match=f"test.cfg: .*{problem}.*1 'North 1', 2 'North 2'"):
        map_channels(station(), bay=bay)


def test_rescale_keeps_the_choice():
    source = station()
    assert rescale(map_channels(source, bay="1"), source, Settings(nominal_kv=220)).chosen.name == "North 1"


def two_lines(statuses=(), side_files=()):
    return record(
        analog(
            "Ua-1M,Ub-1M,Uc-1M,Ua-2M,Ub-2M,Uc-2M,Ua-3M,Ub-3M,Uc-3M",
            [*voltages(dip=(0.9, 1, 1)), *voltages(), *voltages()],
            "V",
        )
        + analog("East Ia,East Ib,East Ic", currents(fault=(900, 0, 0), opens=False), "A")
        + analog("West Ia,West Ib,West Ic", currents(), "A"),
        statuses,
        side_files=side_files,
    )


def test_unlike_buses_without_a_clue_are_a_doubt():
    assert "which voltages" in map_channels(two_lines()).doubts[0]
    assert not map_channels(two_lines(), given(va=4, vb=5, vc=6)).doubts


def test_a_dmf_gives_the_bus_the_direction_and_the_signals():
    dmf = """<scl:StatusChannel idx_cfg="1" type="Relay" flag="TrPhsB"/>
        <scl:Bus idx="7"><scl:ACVChn ua_idx="4" ub_idx="5" uc_idx="6"/></scl:Bus>
        <scl:Line idx="1" bus_ID="7"><scl:ACC_Bran ="1" ia_idx="13" dir="NEG"/><scl:StaChn idx_cfg="1"/></scl:Line>"""
    found = map_channels(two_lines([status("KL1", TRIP_S)], (SideFile("dmf", "test.dmf", dmf),)))
    bay = found.chosen
    assert (bay.name, bay.voltages[0].index, bay.currents[0].scale, found.doubts) == ("West", 4, -1, ())
    assert [(signal.role, signal.phase) for signal in bay.signals] == [("trip", "B")]


def test_a_trip_that_names_no_bay_is_not_laid_on_a_line_that_stayed_in():
    found = map_channels(two_lines([status("Trip", TRIP_S)]))
    assert {bay.name: len(bay.signals) for bay in found.bays} == {"West": 1, "East": 0}


def two_breakers(hdr=""):
    return record(
        analog("IAW,IBW,ICW", 0.6 * currents(), "A") + analog("IAX,IBX,ICX", 0.4 * currents(), "A") + line()[:3],
        side_files=(SideFile("hdr", "test.hdr", hdr),),
    )


def test_two_breakers_are_summed_only_when_that_is_known():
    assert "second breaker" in map_channels(two_breakers()).doubts[0]
    for found in (
        map_channels(two_breakers("LINEI := COMB")),
        map_channels(two_breakers(), given(ia2=4, ib2=5, ic2=6)),
    ):
        assert (names(found.chosen.currents), names(found.chosen.second_currents)) == ("IAW,IBW,ICW", "IAX,IBX,ICX")
        assert not found.doubts
    assert names(map_channels(two_breakers('LINEI,"IX"')).chosen.currents) == "IAX,IBX,ICX"


def test_a_recorded_sum_beats_its_parts():
    one, other = currents(fault=(6000, 0, 0)), currents(100, (-3000, 0, 0))
    channels = analog("Q1 Ia,Q1 Ib,Q1 Ic,Q2 Ia,Q2 Ib,Q2 Ic,OHL Ia,OHL Ib,OHL Ic", [*one, *other, *(one + other)], "A")
    assert map_channels(record(channels)).chosen.name == "OHL"


def test_roles_by_name_or_number_and_polarity():
    found = map_channels(record(line()), given(ib="ic", ic=5, invert=["va", "ic"]))
    assert [(pick.index, pick.scale) for pick in found.chosen.currents] == [(4, 1), (6, 1), (5, -1)]
    assert [pick.scale for pick in found.chosen.voltages] == [-1, 1, 1]


def test_naming_a_current_chooses_its_bay():
    bay = map_channels(station(), given(ia="North 1 Ia")).chosen
    assert (bay.name, bay.voltages[0].index, len(bay.signals)) == ("North 1", 1, 2)


def test_settings_make_a_set_where_none_is_found():
    source = record(analog("x,y,z", currents(0), "A"))
    assert map_channels(source).chosen is None
    assert names(map_channels(source, given(ia="z", ib="y", ic="x")).chosen.currents) == "z,y,x"


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ({"ia": "IL1"}, "channels.ia = 'IL1' is no analog channel.*4 'IA'"),
        ({"residual": 9}, "channels.residual = 9 is no analog channel"),
        ({"ia": 5}, "serve as two"),
        ({"va": 4, "vb": 5, "vc": 6}, "serve as two"),
        ({"ia2": 4}, "serve as two"),
        ({"va": 1, "vab": 2}, "not both"),
        ({"trip": ["Z1"]}, "no status channel.*1 'K1'"),
        ({"trip": ["K1"]}, "fits status channels 1, 2"),
        ({"trip": [1], "start": [1]}, "serve as two"),
        ({"invert": ["vab"]}, "channels.invert.*vab"),
    ],
)
def test_a_wrong_reference_names_the_key_and_the_candidates(channels, message):
    with pytest.raises(SettingsError, match=message):
        map_channels(record(line(), [status("K1"), status("K1")]), given(**channels))


def test_bays_with_one_name_are_told_apart():
    twice = line() + [replace(channel, multiplier=0.5) for channel in line()]
    found = map_channels(record(twice))
    assert [(bay.name, bay.voltages[0].index) for bay in found.bays] == [("IA/IB/IC (1)", 1), ("IA/IB/IC (2)", 7)]
