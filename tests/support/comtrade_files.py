"""Small COMTRADE files written out by hand, independent of the project's writer."""

import io
import math
import struct
import zipfile

from records.formats.bundle import Bundle
from records.formats.limits import DEFAULT_LIMITS
from records.formats.reader import read_bundle

SAMPLES = 40
CFG = """\
North,Relay 7,1999
4,2A,2D
1,VA,A,Line 1,kV,0.01,0.5,0,-32767,32767,2200,1,P
2,IA,A,Line 1,A,0.002,0,125,-32767,32767,1200,5,S
1,TRIP,,,0
2,52A,A,Line 1,1
50
1
1000,40
14/03/2024,09:26:53.250000
14/03/2024,09:26:53.260000
ASCII
1
"""
VA = [round(18000 * math.sin(math.pi * n / 10)) for n in range(SAMPLES)]
IA = [round(-900 * math.cos(math.pi * n / 10)) for n in range(SAMPLES)]
# Sample number, timestamp, two analog values, two states.
ROWS = [[n + 1, 1000 * n, VA[n], IA[n], int(15 <= n < 30), int(n < 25)] for n in range(SAMPLES)]


def edited(*changes, text=CFG):
    """`text` with each old string, which must be there, replaced by the new one after it."""
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def with_column(column, values, rows=ROWS):
    return [[*row[:column], value, *row[column + 1 :]] for row, value in zip(rows, values, strict=True)]


def ascii_dat(rows=ROWS):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def binary_dat(rows=ROWS, value="h", order="<"):
    return b"".join(struct.pack(f"{order}II2{value}H", *row[:4], row[4] | row[5] << 1) for row in rows)


def cff(cfg=CFG, dat=None, title="DAT ASCII", hdr=""):
    head = f"--- file type: CFG ---\n{cfg}--- file type: INF ---\n\n--- file type: HDR ---\n{hdr}\n"
    return f"{head}--- file type: {title} ---\n".encode() + (ascii_dat() if dat is None else dat)


def pair(stem="a", cfg=CFG, dat=None):
    return {
        f"{stem}.cfg": cfg.encode() if isinstance(cfg, str) else cfg,
        f"{stem}.dat": ascii_dat() if dat is None else dat,
    }


def zipped(files, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def save(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def read_files(files, limits=DEFAULT_LIMITS):
    return read_bundle(Bundle(next(iter(files)), files), limits)


def read_pair(cfg=CFG, dat=None, limits=DEFAULT_LIMITS):
    return read_files(pair("a", cfg, dat), limits)


def assert_samples(record, count=SAMPLES):
    """The record holds the first `count` of ROWS, scaled and timed as CFG says."""
    assert [round(t, 9) for t in record.time_s] == [n / 1000 for n in range(count)]
    assert record.analog[0].values.tolist() == [value * 0.01 + 0.5 for value in VA[:count]]
    assert record.analog[1].values.tolist() == [value * 0.002 for value in IA[:count]]
    assert [channel.values.tolist() for channel in record.status] == [[row[c] for row in ROWS[:count]] for c in (4, 5)]


def warned(record, words):
    return any(words in warning for warning in record.warnings)
