from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from records.record import Segment
from records.signals.mapping import map_channels
from tests.support.channels import TIME_S, analog, currents, line, names, record, station, status, voltages

STYLES = [
    ("VA,VB,VC", "IA,IB,IC"),
    ("uL1,uL2,uL3", "iL1,iL2,iL3"),
    ("U L1-E,U L2-E,U L3-E", "I L1,I L2,I L3"),
    ("LINE1 V R-N,LINE1 V Y-N,LINE1 V B-N", "LINE1 IR,LINE1 IY,LINE1 IB"),
    ("V_R,V_W,V_B", "I_R,I_W,I_B"),
    ("Red volts,Yellow volts,Blue volts", "Red current,Yellow current,Blue current"),
    ("Feeder RED,Feeder WHITE,Feeder BLUE", "Feeder RED CT,Feeder WHITE CT,Feeder BLUE CT"),
    ("UR,US,UT", "IR,IS,IT"),
    ("Spannung U,Spannung V,Spannung W", "Strom U,Strom V,Strom W"),
    ("Uu,Uv,Uw", "Iu,Iv,Iw"),
    ("V1,V2,V3", "I1,I2,I3"),
    ("V1N,V2N,V3N", "I1,I2,I3"),
    ("V0,V4,V8", "I0,I4,I8"),
    ("VAN,VBN,VCN", "IAW,IBW,ICW"),
    ("F5-VA,F6-VB,F7-VC", "F1-IA,F2-IB,F3-IC"),
    ("MPV3p1:V A,MPV3p1:V B,MPV3p1:V C", "MPI3p1:I A,MPI3p1:I B,MPI3p1:I C"),
    ("MMXU1.PhV.phsA,MMXU1.PhV.phsB,MMXU1.PhV.phsC", "MMXU1.A.phsA,MMXU1.A.phsB,MMXU1.A.phsC"),
    ("Bus A Va,Bus A Vb,Bus A Vc", "Line B Ia,Line B Ib,Line B Ic"),
    ("Uа,Uв,Uс", "Iа,Iв,Iс"),
    ("Напряжение фазы А,Напряжение фазы В,Напряжение фазы С", "Ток фазы А,Ток фазы В,Ток фазы С"),
    ("1-母线A相电压,2-母线B相电压,3-母线C相电压", "4-甲线A相电流,5-甲线B相电流,6-甲线C相电流"),
    ("电压Ｕａ,电压Ｕｂ,电压Ｕｃ", "保护电流A,保护电流B,保护电流C"),
    ("Tensão Fase A,Tensão Fase B,Tensão Fase V", "Corrente Fase A,Corrente Fase B,Corrente Fase V"),
    ("Tensión fase R,Tensión fase S,Tensión fase T", "Corriente fase R,Corriente fase S,Corriente fase T"),
    ("A phase voltage,B phase voltage,C phase voltage", "Current phase 1,Current phase 2,Current phase 3"),
    ("UL1E,UL2E,UL3E", "Ph1 I,Ph2 I,Ph3 I"),
]


@pytest.mark.parametrize("units", [("kV", "A"), ("", "")])
@pytest.mark.parametrize(("v", "i"), STYLES)
def test_phases_follow_the_names_in_any_order(v, i, units):
    channels = analog(v, voltages(127), units[0]) + analog(i, currents(), units[1])
    bay = map_channels(record([channels[n] for n in (5, 1, 3, 0, 4, 2)])).chosen
    assert (names(bay.voltages), names(bay.currents)) == (v, i)


def test_reverse_rotation_is_left_as_labelled():
    found = map_channels(record(analog("VA,VC,VB", voltages(), "V") + analog("IA,IC,IB", currents(), "A")))
    assert (names(found.chosen.voltages), names(found.chosen.currents)) == ("VA,VB,VC", "IA,IB,IC")
    assert not found.doubts


def test_phase_fields_serve_where_names_do_not():
    v, i = analog("1,3,5", voltages(), "V", "ABC"), analog("2,4,6", currents(), "A", "ABC")
    found = map_channels(record([v[0], i[0], v[2], i[2], v[1], i[1]]))
    assert (names(found.chosen.voltages), names(found.chosen.currents), found.warnings) == ("1,3,5", "2,4,6", ())


def test_nameless_channels_go_by_position_and_behaviour():
    found = map_channels(record(analog("ch1,ch2,ch3,ch4,ch5,ch6", [*currents(), *voltages()], "")))
    assert (names(found.chosen.currents), names(found.chosen.voltages)) == ("ch1,ch2,ch3", "ch4,ch5,ch6")
    assert "by position" in found.warnings[0]


def test_nameless_channels_cannot_prove_reverse_rotation():
    assert "rotate ACB" in map_channels(record(analog("ch1,ch2,ch3", currents()[::-1], "A"))).doubts[0]


def test_three_feeders_of_one_phase_are_no_set():
    one = currents()[0]
    assert map_channels(record(analog("IX-T1,IX-T2,IX-T3", [one, -one, one / 2], "A"))).chosen is None


@pytest.mark.parametrize(
    "other",
    ["Idiff A,Idiff B,Idiff C", "IA bias,IB bias,IC bias", "Ia对侧,Ib对侧,Ic对侧", "IAT,IBT,ICT", "Iab,Ibc,Ica",
     "IL1 REM,IL2 REM,IL3 REM", "Iдиф A,Iдиф B,Iдиф C", "A相差流,B相差流,C相差流", "IDL1,IDL2,IDL3"],
)  # fmt: skip
def test_calculated_and_remote_currents_lose_though_larger(other):
    found = map_channels(record(analog(other, 3 * currents(), "A") + line()))
    assert names(found.chosen.currents) == "IA,IB,IC"
    assert not any(bay.affected for bay in found.bays[1:])


def test_magnitudes_lose_whatever_their_names():
    found = map_channels(record(analog("J1 Ia,J1 Ib,J1 Ic", np.full((3, TIME_S.size), 9000.0), "A") + line()))
    assert [names(bay.currents) for bay in found.bays] == ["IA,IB,IC"]


@pytest.mark.parametrize("labels", ["VAB,VBC,VCA", "U12,U23,U31", "UL1-L2,UL2-L3,UL3-L1", "VRY,VYB,VBR", "Uав,Uвс,Uса"])
def test_line_to_line_voltages(labels):
    v = voltages()
    bay = map_channels(record(analog(labels, v - v[[1, 2, 0]], "V") + line()[3:])).chosen
    assert (names(bay.voltages), bay.line_to_line) == (labels, True)


def test_open_delta_with_two_cts():
    v, i = voltages(), currents()
    bay = map_channels(record(analog("Uab,Ucb", [v[0] - v[1], v[2] - v[1]], "V") + analog("Ia,Ic", i[::2], "A"))).chosen
    assert (names(bay.voltages), names(bay.currents)) == ("Uab,Ucb,", "Ia,,Ic")
    assert [pick.scale for pick in bay.voltages[:2]] == [1, -1]


def test_phase_voltages_beat_line_to_line_ones():
    v = voltages()
    assert (
        names(map_channels(record(analog("VAB,VBC,VCA", v - v[[1, 2, 0]], "V") + line())).chosen.voltages) == "VA,VB,VC"
    )


def test_one_kind_alone():
    assert map_channels(record(line()[:3])).chosen.currents is None
    assert map_channels(record(line()[3:])).chosen.voltages is None
    assert map_channels(record([], [status("TRIP", 0.1)])).chosen is None


def test_names_suffice_without_waveforms():
    trend = record(line(), segments=(Segment(0, TIME_S.size, 1000, waveform=False),))
    assert names(map_channels(trend).chosen.currents) == "IA,IB,IC"


@pytest.mark.parametrize(("name", "gain"), [("3I0", 1), ("iE", -1), ("I0", 1 / 3), ("零序电流", 1)])
def test_residual_is_scaled_to_the_sum_of_the_phases(name, gain):
    bay = map_channels(record(line() + analog(name, [gain * currents().sum(axis=0)], "A"))).chosen
    assert bay.residual.scale == pytest.approx(1 / gain)


def test_unwired_residual_is_left_out_and_a_parallel_one_is_found():
    bay = map_channels(record(line() + analog("IN,IM", [0 * TIME_S, currents()[0] / 4], "A"))).chosen
    assert (bay.residual, bay.parallel_residual.name) == (None, "IM")


@pytest.mark.parametrize(
    ("v", "i", "doubt"),
    [
        (currents(), voltages(), "exchanged"),
        (voltages(), currents(fault=(0, 4000, 0)), "labelled differently"),
        (voltages()[[0, 1, 1]], currents(), "same signal"),
    ],
)
def test_contradictions_are_doubts(v, i, doubt):
    assert doubt in " ".join(map_channels(record(analog("VA,VB,VC", v, "V") + analog("IA,IB,IC", i, "A"))).doubts)


def _outcome(source):
    return [
        (bay.name, names(bay.currents), names(bay.voltages), round(bay.disturbance, 6), {s.name for s in bay.signals})
        for bay in map_channels(source).bays
    ]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.permutations(range(18)), st.permutations(range(5)), st.floats(0.2, 3), st.floats(0.01, 100))
def test_result_does_not_depend_on_order_or_scale(analog_order, status_order, v_scale, i_scale):
    source = station()
    scaled = [replace(c, multiplier=v_scale if c.unit == "V" else i_scale) for c in source.analog]
    shuffled = record([scaled[n] for n in analog_order], [source.status[n] for n in status_order])
    assert _outcome(shuffled) == _outcome(source)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.text("IUVabcL123 _-.相电流фИİß²Ⅰ>trip", max_size=9), min_size=9, max_size=9))
def test_any_names_give_distinct_channels(labels):
    analogs = [replace(channel, name=name) for channel, name in zip(line(), labels, strict=False)]
    for bay in map_channels(record(analogs, [status(name, 0.12) for name in labels[6:]])).bays:
        used = [pick.index for pick in (*(bay.currents or ()), *(bay.voltages or ())) if pick]
        assert len(used) == len(set(used)) >= 2
