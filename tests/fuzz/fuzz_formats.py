"""Fuzz the COMTRADE reader and the archive intake: only RecordError may come out, and a record must be sound.

    uv run --with atheris python -m tests.fuzz.fuzz_formats record CORPUS -max_total_time=300
    uv run --with atheris python -m tests.fuzz.fuzz_formats archive CORPUS -max_total_time=300

A `record` input is a CFF, or a CFG and a DAT either side of SPLIT. An `archive` input is a ZIP.
"""

import random
import re
import sys
import warnings
import zipfile
from itertools import pairwise
from pathlib import Path

SPLIT = b"\n=DAT=\n"
CAPS = ["-rss_limit_mb=512", "-malloc_limit_mb=256", "-timeout=5", "-max_len=6000"]
AWKWARD = [
    *(b"", b"0", b"1", b"-1", b"2", b"0.0", b"1e-320", b"1e-9", b"1e9", b"1e29", b"1e308", b"-1e308", b"nan", b"inf"),
    *(b"99999", b"65535", b"4294967295", b"2147483647", b"-2147483648", b"9" * 25, b"1,5", b"x", b'"', b"\xb2", b"\n"),
    *(b"31/12/2199", b"01/01/1900", b"23:59:60.999999999", b"+14h59", b"1991", b"2013", b"FLOAT32", b"BINARY32"),
]


def check_files(files):
    import json

    import numpy as np

    from records.errors import RecordError
    from records.formats.bundle import Bundle, bundles_from_files
    from records.formats.limits import MIB, Limits
    from records.formats.outline import outline
    from records.formats.reader import is_complete, read_bundle

    limits = Limits(unpacked_bytes=8 * MIB, files=100)
    for bundle in bundles_from_files(files, limits):
        if not isinstance(bundle, Bundle):
            continue
        assert not any("/" in name or "\\" in name for name in bundle.files)
        is_complete(bundle, limits)
        try:
            record = read_bundle(bundle, limits)
        except RecordError:
            continue
        assert record.time_s[0] == 0 and np.all(np.diff(record.time_s) > 0)
        bounds = [0, *(segment.stop for segment in record.segments)]
        assert [(s.start, s.stop) for s in record.segments] == list(pairwise(bounds)) and bounds[-1] == record.samples
        assert all(s.start < s.stop and s.rate_hz > 0 and s.pause_s >= 0 for s in record.segments)
        assert all(c.values.size == record.samples for c in (*record.analog, *record.status))
        assert not any(np.isinf(channel.values).any() for channel in record.analog)
        json.dumps(outline(record), allow_nan=False, ensure_ascii=False).encode()


def check_record(data):
    cfg, split, dat = data.partition(SPLIT)
    check_files({"a.cfg": cfg, "a.dat": dat} if split else {"a.cff": data})


def check_archive(data):
    check_files({"a.zip": data})


def seeds(target):
    from tests.support.comtrade_files import CFG, ROWS, ascii_dat, binary_dat, cff, edited, pair, zipped

    if target == "archive":
        small = pair("d/Ток", dat=ascii_dat(ROWS[:3]))
        return [zipped(small), zipped(small, zipfile.ZIP_STORED), zipped({"b.zip": zipped(small)}, zipfile.ZIP_STORED)]
    found = []
    for rates in ("1\n1000,24", "0\n0,24", "3\n1000,8\n200,16\n50,24"):
        cfg = edited("1\n1000,40", rates, "1999", "2013", text=CFG) + "-5h30,x\nB,3\n"
        for file_type, value in (("ASCII", ""), ("BINARY", "h"), ("BINARY32", "i"), ("FLOAT32", "f")):
            dat = binary_dat(ROWS[:24], value) if value else ascii_dat(ROWS[:24])
            text = edited("ASCII", file_type, text=cfg)
            found += [text.encode() + SPLIT + dat, cff(text, dat, f"DAT {file_type}: {len(dat)}")]
    return found


def with_awkward_field(data, chance):
    fields = list(re.finditer(rb"[^,\n]+", data))
    if not fields:
        return data
    field = chance.choice(fields)
    return data[: field.start()] + chance.choice(AWKWARD) + data[field.end() :]


def main():
    import atheris

    with atheris.instrument_imports(include=["records.formats", "comtrade"]):
        import comtrade  # noqa: F401

        import records.formats.reader  # noqa: F401

    def mutate(data, most, seed):
        chance = random.Random(seed)
        if target == "record" and chance.random() < 0.5:
            return with_awkward_field(data, chance)[:most]
        return atheris.Mutate(data, most)

    target, corpus, *options = sys.argv[1:]
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        Path(corpus, f"seed{number}").write_bytes(seed)
    warnings.simplefilter("error")
    check = {"record": check_record, "archive": check_archive}[target]
    atheris.Setup([sys.argv[0], *CAPS, *options, corpus], check, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
