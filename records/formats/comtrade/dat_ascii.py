"""ASCII data. Clean blocks take a fast path; any other goes to the tolerant one in `dat_fields`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from records.arrays import IntArray
from records.formats.comtrade.dat_fields import parse_numbers, parse_untidy
from records.formats.comtrade.dat_untidy import tidy_text
from records.formats.comtrade.header import Header
from records.formats.comtrade.log import Log
from records.formats.comtrade.table import Table, changed_rows

_NEWLINE, _RETURN, _ZERO = b"\n\r0"
_BLOCK_BYTES = 1 << 18  # small enough for the working arrays to stay in the processor's cache

# Sample number, timestamp and analog values; the rows at which a status may change; the states in those rows.
Block = tuple[NDArray[Any], IntArray, NDArray[np.bool_]]


def read_ascii(data: bytes, header: Header, log: Log) -> Table:
    analog, status = len(header.analog), len(header.status)
    text, first_line = tidy_text(data, analog, status, header.samples, log)
    parts, rows, words = [], [], []
    samples = 0
    for lines in _blocks(text):
        ends = np.flatnonzero(np.frombuffer(lines, np.uint8) == _NEWLINE)
        block = _parse_clean(lines, ends, analog, status)
        if block is None:
            values, states = parse_untidy(lines.split(b"\n"), first_line, analog, status, log)
            changes = changed_rows(states)
            block = values, changes, states[changes]
        parts.append(block[0])
        rows.append(block[1] + samples)
        words.append(np.packbits(block[2], axis=1, bitorder="little"))
        samples += len(block[0])
        first_line += ends.size
    if not samples:
        raise log.error("empty_dat", "the DAT holds no complete sample. Copy or export the record again.")
    values = np.concatenate(parts)
    return Table("ASCII", values[:, 0], values[:, 1], values[:, 2:], np.concatenate(rows), np.concatenate(words))


def _blocks(text: bytes) -> Iterator[bytes]:
    """Whole lines, each with its newline."""
    start = 0
    while start < len(text):
        stop = text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)
        lines = text[start:stop]
        yield lines if lines.endswith(b"\n") else lines + b"\n"
        start = stop


def _parse_clean(lines: bytes, ends: IntArray, analog: int, status: int) -> Block | None:
    """Status fields fill the same width at the end of every line and seldom change, so only changes are parsed."""
    chars = np.frombuffer(lines, np.uint8)
    starts = np.concatenate(([0], ends[:-1] + 1))
    ends = ends - (chars[ends - 1] == _RETURN)
    starts, ends = starts[ends > starts], ends[ends > starts]
    if not ends.size:
        return None
    rows, states = np.zeros(1, dtype=np.int64), np.zeros((1, 0), dtype=np.bool_)
    if status:
        pattern = b"," + lines[starts[0] : ends[0]].split(b",", 2 + analog)[-1].replace(b"1", b"0")
        ends = ends - len(pattern)
        if pattern.translate(None, b" \t").rstrip(b",") != b",0" * status or (ends <= starts).any():
            return None
        tails = sliding_window_view(chars, len(pattern))[ends]
        rows = changed_rows(tails)
        digits = np.frombuffer(pattern, np.uint8) == _ZERO
        differences = tails[rows] ^ np.frombuffer(pattern, np.uint8)
        if (differences > digits).any():  # "0" and "1" differ in the lowest bit only
            return None
        states = differences.compress(digits, axis=1).view(np.bool_)
    values = parse_numbers([lines[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)])
    return (values, rows, states) if values is not None and values.shape == (ends.size, 2 + analog) else None
