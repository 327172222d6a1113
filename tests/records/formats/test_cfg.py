from datetime import datetime, timedelta

import pytest

from records.errors import RecordError
from tests.support.comtrade_files import CFG, assert_samples, edited, read_pair, warned

START = datetime(2024, 3, 14, 9, 26, 53, 250000)
CFG_1991 = edited(
    ",1999", "", ",2200,1,P", "", ",1200,5,S", "", "TRIP,,,0", "TRIP,0", "52A,A,Line 1,1", "52A,1",
    "14/03/2024", "03/14/24", "ASCII\n1\n", "ASCII\n",
)  # fmt: skip


def test_a_standard_record_is_read_without_warnings():
    record = read_pair()
    assert_samples(record)
    assert (record.station, record.device, record.revision, record.frequency_hz) == ("North", "Relay 7", "1999", 50)
    assert (record.start, record.trigger_s, record.warnings) == (START, 0.01, ())
    current = record.analog[1]
    assert (current.index, current.name, current.phase, current.circuit, current.unit) == (2, "IA", "A", "Line 1", "A")
    assert (current.primary, current.secondary, current.side) == (1200, 5, "secondary")
    assert current.skew_s == pytest.approx(125e-6)
    assert [(c.name, c.normal, c.edges.tolist()) for c in record.status] == [("TRIP", 0, [15, 30]), ("52A", 1, [25])]


def test_1991_has_month_first_dates_and_no_ratios():
    record = read_pair(CFG_1991)
    assert_samples(record)
    assert (record.revision, record.start, record.analog[0].side, record.warnings) == ("1991", START, None, ())
    assert record.status[1].normal


@pytest.mark.parametrize(
    ("cfg", "warning"),
    [
        (edited("1999", "1997"), "1997 is not a COMTRADE revision"),
        (edited("1999", "2013"), "lacks its time code"),
        (edited("4,2A", "4A,2A"), "channel total"),
        (edited("4,2A,2D", "5,2A,3D"), "the descriptions were used"),
        (edited("4,2A,2D", "3,2A,1D"), "the descriptions were used"),
        (edited("4,2A,2D", "4,3A,1D"), "the descriptions were used"),
        (edited("4,2A,2D", "4,1A,3D"), "the descriptions were used"),
        (edited("0.5,0,", "0.5,,"), "skew is blank"),
        (edited("0.002,0,", "0.002,,"), "offset is blank"),
        (edited(",2200,1,P", ",,,P"), "primary is blank"),
        (edited(",2200,1,P", ""), "no P or S"),
        (edited(",2200,1,P", ",2200,1,0"), "no P or S"),
        (edited("Line 1,kV", "Line 1,,kV"), "realigned"),
        (edited("A,Line 1,kV", "A,kV"), "realigned"),
        (edited("TRIP,,,0", "TRIP,,,"), "realigned"),
        (edited("TRIP,,,0", "TRIP"), "realigned"),
        (edited("0.01,0.5", "0,01,0,5,0", "0.002", "0,002"), "decimal commas"),
        (edited("1000,40", "1000,000,40", "50\n", "50,00\n"), "decimal commas"),
        (edited(",", ";", "0.01", "0,01", "53.2", "53,2"), "';'"),
        (edited(",", "\t", "1000", "1\xa0000"), "separates fields"),
        (edited("50\n", "0\n"), "line frequency"),
        (edited("50\n", "\n"), "line frequency"),
        (edited("50\n1\n", "50\n2\n"), "number of sample rates"),
        (edited("ASCII\n1\n", "ASCII\n"), "time multiplier"),
        (edited("ASCII\n1\n", "ASCII\n0\n"), "time multiplier"),
        (edited("ASCII\n1\n", ""), "before its file type"),
        (edited("ASCII", "BINARY"), "the DAT is ASCII"),
        (edited("2,IA", "2,VA"), "share a name"),
        ("Exported for the protection group\n" + CFG, "text above"),
        (CFG + "\x1a" * 50, "padding"),
        (CFG.encode("utf-16"), "UTF-16"),
        (CFG.encode("utf-16-be"), "UTF-16"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_repaired_cfg_gives_the_clean_samples_and_says_so(cfg, warning):
    record = read_pair(cfg)
    assert_samples(record)
    assert (record.station, record.analog[0].unit, record.start) == ("North", "kV", START)
    assert warned(record, warning)


@pytest.mark.parametrize(
    "cfg",
    [
        edited("\n", "\r\n"),
        edited("\n", "\r"),
        edited("\n", "\r\r\n"),
        edited("\n", "\n\n"),
        edited("\n", ",,,\n"),
        edited(",", " , "),
        edited("VA", '"VA"'),
        edited("ASCII", "ascii ", "2A,2D", "2a,2d", "1,P", "1,p"),
        edited("1000,40", "1.0E+03,40.0", "-32767,32767", "-32767.000,+32767.000", "0.01", "1.0D-02"),
        edited("1,VA", "0,VA", "2,IA", ",IA", "1,TRIP", "17,TRIP"),
        "\ufeff" + CFG,
        CFG.rstrip() + "\x1a",
    ],
    ids=range(12),
)
def test_harmless_forms_change_nothing(cfg):
    record = read_pair(cfg)
    assert_samples(record)
    assert (record.station, record.analog[0].name, record.analog[0].side) == ("North", "VA", "primary")
    assert (record.start, record.trigger_s, record.warnings) == (START, 0.01, ())


@pytest.mark.parametrize("cfg", [CFG, CFG_1991], ids=["1999", "1991"])
def test_commas_stay_in_names(cfg):
    record = read_pair(edited("North", "North 1,2", "VA,A", "VA,bus,A", "IA,A,Line 1", "IA,A,Line,1", text=cfg))
    assert_samples(record)
    assert (record.station, record.device, record.start) == ("North 1,2", "Relay 7", START)
    assert [(c.name, c.phase, c.circuit) for c in record.analog] == [("VA,bus", "A", "Line 1"), ("IA", "A", "Line,1")]


@pytest.mark.parametrize(
    ("date", "start", "warning"),
    [
        ("03/14/2024", START, "month first"),
        ("14.03.24", START, None),
        ("2024-03-14", START, None),
        ("14-Mar-2024", START, None),
        ("04/03/2024", START.replace(day=4), None),
        ("09/44/2024", None, "not a possible date"),
        ("00/00/0000", None, "not a possible date"),
    ],
)
def test_dates(date, start, warning):
    record = read_pair(edited("14/03/2024", date))
    assert (record.start, record.trigger_s) == (start, 0.01)
    assert warned(record, warning) if warning else not record.warnings


def test_a_trigger_after_midnight_shows_which_way_round_the_date_is():
    cfg = edited("14/03/2024,09:26:53.25", "03/04/2024,23:59:59.99")
    record = read_pair(edited("14/03/2024,09:26:53.26", "03/05/2024,00:00:00.01", text=cfg))
    assert (record.start.month, record.start.day, record.trigger_s) == (3, 4, 0.02)


def test_times_without_a_fraction_and_a_trigger_in_another_decade():
    record = read_pair(edited("53.250000", "53", "14/03/2024,09:26:53.260000", "01/01/1970,00:00:00.000000"))
    assert (record.start, record.trigger_s) == (START.replace(microsecond=0), None)
    assert warned(record, "no fraction") and warned(record, "far outside")


@pytest.mark.parametrize(("code", "hours"), [("-5h30", -5.5), ("+3", 3), ("0", 0), ("10h00", 10), ("NA", None)])
def test_time_zones(code, hours):
    record = read_pair(edited("1999", "2013") + f"{code},x\nB,3\n")
    assert record.start.utcoffset() == (None if hours is None else timedelta(hours=hours))


@pytest.mark.parametrize(
    ("cfg", "code", "words"),
    [
        ("", "not_comtrade", "empty"),
        ("[server]\nport = 80\n", "not_comtrade", "[server]"),
        (CFG[:80], "bad_cfg", "cut short"),
        (edited("0.01,0.5", "x,0.5"), "bad_cfg", "line 3"),
        (edited("0.01,0.5", "0.01,nan"), "bad_cfg", "offset"),
        (edited("0.01,0.5,0", "1,5,2,7"), "bad_cfg", "decimal commas"),
        (edited("1000,40", "-1000,40"), "bad_cfg", "line 9"),
        (edited("1\n1000,40", "2\n1000,30\n500,20"), "bad_cfg", "do not rise"),
        (edited("ASCII", "FLOAT64"), "bad_cfg", "FLOAT64"),
        (edited(",", ";", "0.", "0,", "32767", "32.767"), "bad_cfg", "thousands"),
        (edited("2200", '"2,200"', "1200", '"1,200"'), "bad_cfg", "thousands"),
    ],
    ids=range(11),
)
def test_what_cannot_be_repaired_is_named(cfg, code, words):
    with pytest.raises(RecordError) as caught:
        read_pair(cfg)
    assert caught.value.code == code
    assert caught.value.message.startswith("a.cfg: ") and words in caught.value.message
