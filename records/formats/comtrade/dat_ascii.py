"""ASCII data. Clean blocks take a fast path; any other goes to the tolerant one in `dat_untidy`."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from records.arrays import IntArray
from records.formats.comtrade.dat_untidy import parse_untidy, tidy_text
from records.formats.comtrade.header import Header
from records.formats.comtrade.log import Log
from records.formats.comtrade.table import Table, changed_rows

_BLOCK_BYTES = 1 << 20  # bounds the working memory

# Sample number, timestamp and analog values; the rows at which a status may change; the states in those rows.
Block = tuple[NDArray[Any], IntArray, NDArray[np.bool_]]


def read_ascii(data: bytes, header: Header, log: Log) -> Table:
    analog, status = len(header.analog), len(header.status)
    text, first_line = tidy_text(data, analog, status, header.samples, log)
    parts, rows, words = [], [], []
    samples = 0
    for lines in _blocks(text):
        block = _parse_clean(lines, analog, status)
        if block is None:
            values, states = parse_untidy(lines, first_line, analog, status, log)
            changes = changed_rows(states)
            block = values, changes, states[changes]
        parts.append(block[0])
        rows.append(block[1] + samples)
        words.append(np.packbits(block[2], axis=1, bitorder="little"))
        samples += len(block[0])
        first_line += len(lines)
    if not samples:
        raise log.error("empty_dat", "the DAT holds no complete sample. Copy or export the record again.")
    values = np.concatenate(parts)
    return Table("ASCII", values[:, 0], values[:, 1], values[:, 2:], np.concatenate(rows), np.concatenate(words))


def _blocks(text: bytes) -> Iterator[list[bytes]]:
    start = 0
    while start < len(text):
        stop = text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)
        yield text[start:stop].splitlines()
        start = stop


def _parse_clean(lines: list[bytes], analog: int, status: int) -> Block | None:
    """Status fields fill the same width at the end of every line and seldom change, so only changes are parsed."""
    rows, states = np.zeros(1, dtype=np.int64), np.zeros((1, 0), dtype=np.bool_)
    if status:
        width = len(lines[0].split(b",", 2 + analog)[-1]) + 1
        joined = b"".join([line[-width:] for line in lines])
        if len(joined) != width * len(lines):
            return None
        tails = np.frombuffer(joined, np.uint8).reshape(-1, width)
        rows = changed_rows(tails)
        first = joined[:width].replace(b"1", b"0")
        if first.replace(b" ", b"") != b",0" * status:
            return None
        digits = np.frombuffer(first, np.uint8) == ord("0")
        if ((tails[rows] & ~digits.astype(np.uint8)) != np.frombuffer(first, np.uint8)).any():
            return None
        states = tails[rows][:, digits] == ord("1")
        lines = [line[:-width] for line in lines]
    values = _numbers(lines)
    return (values, rows, states) if values is not None and values.shape == (len(lines), 2 + analog) else None


def _numbers(lines: list[bytes]) -> NDArray[Any] | None:
    if not lines[0].strip():
        return None
    text = b"\n".join(lines)
    for kind in (np.int32, np.float64):
        try:
            return np.loadtxt(io.BytesIO(text), kind, None, ",", ndmin=2, encoding="latin-1")
        except (ValueError, OverflowError):
            continue
    return None
