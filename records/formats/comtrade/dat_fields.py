"""The fields of ASCII rows as numbers, with blank and damaged ones as gaps."""

import io
import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from records.arrays import FloatArray
from records.formats.comtrade.integers import parse_integers
from records.formats.comtrade.log import Log, quote

_MOST_DAMAGED = 0.001  # of the fields; more are a way of writing numbers, not damage


def parse_untidy(
    lines: list[bytes], first_line: int, analog: int, status: int, log: Log
) -> tuple[FloatArray, NDArray[np.bool_]]:
    """Sample numbers, timestamps and analog values with NaN where there is no number; and the states."""
    fields = 2 + analog + status
    rows = []
    for line_number, line in enumerate(lines, first_line):
        row = line.translate(None, b'"\x1a\x00').replace(b"\r", b" ").replace("−".encode(), b"-").strip()
        if not row.strip(b", \t"):
            continue
        surplus = row.count(b",") + 1 - fields
        if surplus > 0 and not b"".join((cells := row.rsplit(b",", surplus))[1:]).strip():
            row = cells[0]
        elif surplus:
            raise log.error(
                "mismatched_pair" if line_number == first_line else "bad_dat",
                f"DAT line {line_number} has {fields + surplus} fields, but the CFG calls for {fields} (sample number, "
                f"timestamp, {analog} analog and {status} status channels). Check that both files come from the same "
                "record, and that the line is whole and has no decimal commas.",
            )
        rows.append(row)
    values = _parse_rows(rows, log).reshape(-1, fields)
    return values[:, : 2 + analog].copy(), _states(values[:, 2 + analog :], log)


def parse_numbers(rows: list[bytes]) -> NDArray[Any] | None:
    """Rows of equal length that hold only numbers and blanks, which become NaN."""
    if not rows[0].strip():
        return None
    text = b"\n".join([*rows, b""])
    if (integers := parse_integers(text, len(rows))) is not None:
        return integers
    try:
        return np.loadtxt(io.BytesIO(text), np.int32, None, ",", ndmin=2, encoding="latin-1")
    except (ValueError, OverflowError):
        text = text.replace(b",,", b",nan,").replace(b",,", b",nan,").replace(b",\n", b",nan\n")
    try:
        return np.loadtxt(io.BytesIO(text), np.float64, None, ",", ndmin=2, encoding="latin-1")
    except ValueError:
        return None


def _parse_rows(rows: list[bytes], log: Log) -> FloatArray:
    if not rows:
        return np.empty(0)
    if (plain := parse_numbers(rows)) is not None:
        return plain.astype(np.float64, copy=False)
    cells = b",".join(rows).split(b",")
    values = np.array([cell_value(cell) for cell in cells])
    unread = [cell for position in np.flatnonzero(np.isnan(values)) if (cell := cells[position].strip())]
    misspelt = [cell for cell in unread if b"#" not in cell and re.search(rb"\d", cell)]  # unlike 1.#QNAN or N/A
    if len(misspelt) > max(1, _MOST_DAMAGED * len(cells)):
        example = quote(misspelt[0].decode(errors="replace"))
        raise log.error(
            "bad_dat", f"the DAT has many values such as {example}. Save them as plain numbers, like -1234.5."
        )
    if unread:
        log.warn("Some DAT fields are not numbers and were taken as missing.")
    return values


def cell_value(cell: bytes) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _states(values: FloatArray, log: Log) -> NDArray[np.bool_]:
    missing = np.isnan(values)
    if missing.any():
        log.warn("Some status values are missing; each keeps the state before it.")
        known = np.maximum.accumulate(np.where(missing, 0, np.arange(len(values))[:, None]))
        values = np.nan_to_num(np.take_along_axis(values, known, axis=0))
    if ((values != 0) & (values != 1)).any():
        log.warn("Some status values are neither 0 nor 1 and were read as 1. Check that the CFG belongs to this DAT.")
    return np.ascontiguousarray(values != 0)
