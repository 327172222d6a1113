import base64
import struct
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from records.errors import RecordError
from records.formats.bundle import Bundle
from records.formats.comtrade.integers import parse_integers
from records.formats.reader import is_complete
from tests.support.comtrade_files import (
    CFG,
    ROWS,
    VA,
    ascii_dat,
    assert_samples,
    binary_dat,
    cff,
    edited,
    pair,
    read_files,
    read_pair,
    warned,
    with_column,
)

BINARY = edited("ASCII", "BINARY")
TEXT = ascii_dat()


@pytest.mark.parametrize(("file_type", "value"), [("BINARY", "h"), ("BINARY32", "i"), ("FLOAT32", "f")])
def test_binary_types(file_type, value):
    dat = binary_dat(value=value)
    record = read_pair(edited("ASCII", file_type), dat)
    assert_samples(record)
    assert (record.file_type, record.warnings) == (file_type, ())
    assert read_pair(edited("ASCII\n1\n", ""), dat).file_type == file_type
    assert_samples(read_files({"a.cff": cff(edited("ASCII", file_type), dat, f"DAT {file_type}: {len(dat)}")}))


@pytest.mark.parametrize(
    "dat",
    [
        TEXT.replace(b"\n", b"\r\n") + b"\x1a",
        TEXT.replace(b"\n", b"\r"),
        TEXT.replace(b"\n", b"\r\r\n"),
        TEXT.replace(b"\n", b"\n\n"),
        TEXT.replace(b"\n", b",\n"),
        TEXT.replace(b"\n", b"  \n"),
        TEXT.replace(b"\n", b"\n,,,,,\n"),
        TEXT.replace(b",", b",   "),
        TEXT.replace(b",", b" ,\t"),
        TEXT.replace(b",", b";"),
        TEXT.replace(b",", b"\t"),
        TEXT.replace(b",", b" "),
        TEXT.rstrip(),
        TEXT + b"\0" * 300,
        TEXT.decode().encode("utf-16"),
        TEXT.decode().encode("utf-8-sig"),
        b"n,t,VA,IA,TRIP,52A\n" + TEXT,
        ascii_dat([[f'"{value}"' for value in row] for row in ROWS]),
        ascii_dat([[f"{value:+011d}" for value in row] for row in ROWS]),
        ascii_dat([[f"{value:.6e}" for value in row] for row in ROWS]),
        ascii_dat([part for row in ROWS for part in (row[:4], row[4:])]),
        ascii_dat(with_column(1, [""] * 40)),
        ascii_dat(with_column(0, range(40))),
        ascii_dat(with_column(0, ["#REF!", *range(2, 41)])),
        TEXT.replace(b",", b";").replace(b"000;", b" 000;"),
    ],
    ids=range(25),
)
def test_ascii_as_people_save_it(dat):
    assert_samples(read_pair(dat=dat))


def test_a_status_change_on_any_line_of_a_long_ascii_file():
    rows = [[n + 1, 1000 * n, n % 777, -n, n % 2, int(n >= 20_000)] for n in range(30_000)]
    record = read_pair(edited("1000,40", "1000,30000"), ascii_dat(rows))
    assert record.status[0].edges.tolist() == list(range(1, 30_000))
    assert record.status[1].edges.tolist() == [20_000]
    assert record.analog[1].raw.tolist() == [row[3] for row in rows]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.integers(-(10**9), 10**9).map(str) | st.text("019- +.", max_size=4), min_size=6, max_size=6))
def test_the_integer_parser_agrees_with_python_or_declines(fields):
    values = parse_integers(ascii_dat([fields[:3], fields[3:]]), 2)
    if values is not None:
        assert values.ravel().tolist() == [int(field.replace(" ", "")) for field in fields]
        assert not any(" " in field.strip() for field in fields)
    else:
        assert not all(field.removeprefix("-").isdigit() and len(field) <= 8 for field in fields)


@pytest.mark.parametrize(
    ("cfg", "dat", "warning"),
    [
        (BINARY, binary_dat() + b"\x1a" * 80, "padding"),
        (BINARY, binary_dat() + b"[vendor block] " * 4, "not samples"),
        (BINARY, binary_dat(order=">"), "big-endian"),
        (BINARY, binary_dat(with_column(0, [0] * 40)), "do not count up"),
        (edited("1000,40", "1000,39", text=BINARY), binary_dat(), "holds 40 samples"),
        (edited("1000,40", "1000,39"), TEXT, "holds 40 samples"),
        (CFG, binary_dat(), "the DAT is BINARY"),
        (BINARY + "EASY= 1\n", b"".join(binary_dat([row])[8:] for row in ROWS) + b"x" * 50, "EASY"),
        (BINARY, b"".join(binary_dat([row]) + b"\0\0" for row in ROWS), "unused status word"),
    ],
    ids=range(9),
)
def test_off_standard_data(cfg, dat, warning):
    record = read_pair(cfg, dat)
    assert_samples(record)
    assert warned(record, warning)


@pytest.mark.parametrize(
    ("cfg", "dat"),
    [
        (CFG, ascii_dat(ROWS[:20])),
        (CFG, ascii_dat(ROWS[:21])[:-2]),
        (CFG, ascii_dat(ROWS[:21])[:-9] + b"\0" * 200),
        (BINARY, binary_dat(ROWS[:21])[:-3]),
        (BINARY, binary_dat(ROWS[:20]).ljust(len(binary_dat()), b"\0")),
        (edited("1000,40", "1000,9999999999", text=BINARY), binary_dat(ROWS[:20])),
    ],
    ids=range(6),
)
def test_a_short_dat_is_read_as_far_as_it_goes_and_never_padded(cfg, dat):
    record = read_pair(cfg, dat)
    assert_samples(record, 20)
    assert warned(record, "cut short: it holds 20 ")


@pytest.mark.parametrize(("cfg", "dat"), [(CFG, TEXT), (BINARY, binary_dat())], ids=["ascii", "binary"])
def test_a_copy_in_progress_is_not_complete(cfg, dat):
    assert is_complete(Bundle("a", pair("a", cfg, dat)))
    assert not is_complete(Bundle("a", pair("a", cfg, dat[:-40])))
    assert not is_complete(Bundle("a", {"a.cff": cff(cfg, dat)[:-40]}))


@pytest.mark.parametrize(
    ("cfg", "dat", "code", "words"),
    [
        (CFG, b"", "empty_dat", "empty"),
        (BINARY, binary_dat()[:9], "empty_dat", "no complete sample"),
        (CFG, ascii_dat([[*row, 0] for row in ROWS]), "mismatched_pair", "7 fields"),
        (CFG, ascii_dat([row[:5] for row in ROWS]), "mismatched_pair", "5 fields"),
        (CFG, ascii_dat([*ROWS[:7], ROWS[7][:3], *ROWS[8:]]), "bad_dat", "line 8"),
        (CFG, b"<html>Session expired</html>", "mismatched_pair", "<html>"),
        (BINARY, b"".join(binary_dat([row])[:-2] + bytes([row[0], 0, 0, 0]) for row in ROWS), "mismatched_pair", "16"),
        (BINARY, binary_dat(value="i"), "mismatched_pair", "BINARY32"),
        (BINARY, np.random.default_rng(1).bytes(3000), "mismatched_pair", "does not divide"),
        (CFG, TEXT.replace(b",", b";").replace(b"000;", b".000;"), "bad_dat", "thousands"),
        (CFG, ascii_dat([[f"({-v})" if v < 0 else v for v in row] for row in ROWS]), "bad_dat", "(900)"),
        (CFG, TEXT + b"1," * 300_000, "bad_dat", "a line of over"),
    ],
    ids=range(12),
)
def test_a_dat_that_does_not_fit_is_refused(cfg, dat, code, words):
    with pytest.raises(RecordError) as caught:
        read_pair(cfg, dat)
    assert caught.value.code == code and words in caught.value.message


@pytest.mark.parametrize(
    ("file_type", "marker", "value"),
    [
        ("ASCII", 99999, None),
        ("ASCII", "", None),
        ("ASCII", "1.#QNAN", None),
        ("BINARY", -(2**15), "h"),
        ("BINARY32", -(2**31), "i"),
        ("FLOAT32", float("nan"), "f"),
        ("FLOAT32", -3.4028234e38, "f"),
    ],
)
def test_gaps_become_nan(file_type, marker, value):
    rows = with_column(2, [marker if n in (3, 4, 22) else VA[n] for n in range(40)])
    record = read_pair(edited("ASCII", file_type), binary_dat(rows, value) if value else ascii_dat(rows))
    assert np.flatnonzero(np.isnan(record.analog[0].values)).tolist() == [3, 4, 22]
    assert warned(record, "missing in VA (3)")


def test_a_wave_that_clips_at_the_marker_has_no_gap():
    clipped = [max(min(2 * value, 32767), -32768) for value in VA]
    record = read_pair(BINARY, binary_dat(with_column(2, clipped)))
    assert record.analog[0].values.min() == -32768 * 0.01 + 0.5
    assert not record.warnings


def test_unsigned_values_are_recognised_by_their_range():
    rows = with_column(3, [0] * 40, with_column(2, [value + 32768 for value in VA]))
    record = read_pair(edited("0.5,0,-32767,32767", "-327.68,0,0,65535", text=BINARY), binary_dat(rows, "H"))
    assert record.analog[0].values == pytest.approx(0.01 * np.array(VA))


def test_status_bits_beyond_the_first_word_in_a_status_only_record():
    lines = "".join(f"{n},S{n},,,0\n" for n in range(1, 19))
    cfg = f"a,b,1999\n18,0A,18D\n{lines}" + BINARY[BINARY.index("50\n") :]
    dat = b"".join(struct.pack("<IIHH", n + 1, 1000 * n, 0x8000 * (n >= 5), 2 * (n >= 9)) for n in range(40))
    record = read_pair(cfg, dat)
    assert {c.index: c.edges.tolist() for c in record.status if c.edges.size} == {16: [5], 18: [9]}
    assert warned(record, "status channels only")


@pytest.mark.parametrize(
    "data",
    [
        cff(hdr="Zone 1"),
        cff(hdr="Zone 1").replace(b"--- file type: ", b"-- FILE TYPE  "),
        cff(hdr="Zone 1").decode().encode("utf-16"),
        b"\xef\xbb\xbf" + cff(hdr="Zone 1").replace(b"\n", b"\r\n"),
        cff(BINARY, binary_dat(), "DAT BINARY: 7", "Zone 1"),
        cff(BINARY, base64.encodebytes(binary_dat()), "DAT BINARY base64", "Zone 1"),
        f"--- file type: CFG ---\n{CFG}--- file type: DAT ---\n{TEXT.decode()}--- file type: HDR ---\nZone 1".encode(),
    ],
    ids=range(7),
)
def test_cff_forms(data):
    record = read_files({"a.cff": data})
    assert_samples(record)
    assert [(file.kind, file.text.strip()) for file in record.side_files] == [("hdr", "Zone 1")]


@pytest.mark.parametrize(
    ("data", "code"),
    [(b"hello", "not_comtrade"), (cff()[:200], "missing_dat"), (cff() + cff(), "bad_cff")],
    ids=range(3),
)
def test_broken_cff(data, code):
    with pytest.raises(RecordError) as caught:
        read_files({"a.cff": data})
    assert caught.value.code == code


@pytest.mark.parametrize("rates", ["1\n1000,1000000", "1\n1100,1000000", "0\n0,1000000"])
def test_memory_follows_the_size_of_the_dat(rates):
    rows = np.zeros(1_000_000, "<u4,<u4,<i2,<i2,<u2")
    rows["f0"], rows["f1"] = np.arange(1, rows.size + 1), np.arange(rows.size) * 1000
    files = pair("a", edited("1\n1000,40", rates, text=BINARY), rows.tobytes())
    read_pair()  # imports are not the record's
    tracemalloc.start()
    record = read_files(files)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert record.samples == rows.size
    assert peak < 2.5 * rows.nbytes
