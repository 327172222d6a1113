"""ASCII data that is off the standard: other separators, headings, wrapped or cut lines, blank fields."""

import codecs
import io
import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from records.arrays import FloatArray
from records.formats.comtrade.integers import parse_integers
from records.formats.comtrade.log import Log, quote
from records.formats.text import wide_encoding

_END_PADDING = b"\x1a\x00 \t\r\n"
_ROW = re.compile(rb'^[ \t"]*+[+-]?\d[\d.eE+]*+[ \t",;|]++[-+\d.]', re.MULTILINE)
_HEADING_BYTES = _TAIL_BYTES = 1 << 17  # more than the longest line
_SNIFFED_BYTES = 512
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def as_text(data: bytes) -> bytes | None:
    """The DAT in single bytes if it is text. Binary rows hold zero bytes from the first sample number on."""
    if encoding := wide_encoding(data):
        head = data[:_SNIFFED_BYTES].decode(encoding, "replace").encode()
        if not _CONTROL.search(head.rstrip(b"\x00")) and _ROW.search(head.removeprefix(codecs.BOM_UTF8)):
            data = data.decode(encoding, "replace").encode()
    head = data[:_SNIFFED_BYTES].rstrip(b"\x00\x1a")
    return None if _CONTROL.search(head) or len(head) < min(len(data), 4) else data.removeprefix(codecs.BOM_UTF8)


def tidy_text(text: bytes, analog: int, status: int, claimed: int, log: Log) -> tuple[bytes, int]:
    """Whole comma-separated rows, and the number in the file of the first one's line. Clean text is not copied."""
    if b"\x1a" in text[-_TAIL_BYTES:] or text.endswith(b"\0") or not text[-5:].strip():
        text = text.rstrip(_END_PADDING) + b"\n" * (not text.endswith(b"\0"))
    if b"\n" not in text[:_HEADING_BYTES] or b"\r\r\n" in text[:_HEADING_BYTES]:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    first = _ROW.search(text, 0, _HEADING_BYTES)
    if first is None:
        start = quote(text[:80].decode(errors="replace"))
        raise log.error("mismatched_pair", f"the DAT holds no rows of numbers: it begins {start}. Export it again.")
    heading, text = text[: first.start()], text[first.start() :]
    if heading.strip(b" \t\r\n,;"):
        log.warn("Text above the DAT's first sample was ignored.")
    text = _unwrap(_with_commas(text, log), 2 + analog + status, log)
    return _without_cut_line(text, analog, status, claimed, log), heading.count(b"\n") + 1


def _without_cut_line(text: bytes, analog: int, status: int, claimed: int, log: Log) -> bytes:
    tail = text[-_TAIL_BYTES:]
    above, _, last = tail.rstrip().rpartition(b"\n")
    lacks_state = status and last.endswith(b",") and not above.rstrip().endswith(b",")
    # Where a copy broke off, even the last number may have lost digits.
    broke_off = not status and not tail.endswith(b"\n") and text.count(b"\n") + 1 < claimed
    if above and (last.count(b",") < 1 + analog + status or lacks_state or broke_off):
        log.warn("The DAT's last line is incomplete and was left out.")
        return text[: len(text) - len(tail) + len(above) + 1]
    return text


def _first_line(text: bytes) -> bytes:
    end = text.find(b"\n")
    return text if end < 0 else text[:end]


def _with_commas(text: bytes, log: Log) -> bytes:
    line = _first_line(text).strip()
    for separator in (b";", b"|", b"\t"):
        if line.count(separator) > 1 and not re.search(rb", *+\t|\t *+,", line):
            log.warn(f"The DAT separates fields with {separator.decode()!r}, not commas.")
            return text.replace(b",", b".").replace(separator, b",")
    if b"," not in line:
        log.warn("The DAT separates fields with spaces, not commas.")
        return b"\n".join(b",".join(row.split()) for row in text.splitlines())
    return text


def _unwrap(text: bytes, fields: int, log: Log) -> bytes:
    """Old recorders break a long row over several lines."""
    if _first_line(text).rstrip(b", \r").count(b",") + 1 >= fields:
        return text
    rows: list[bytes] = []
    pending: list[bytes] = []
    count = 0
    for line in text.splitlines():
        if line := line.strip(b", "):
            pending.append(line)
            count += line.count(b",") + 1
        if count > fields:
            return text
        if count == fields:
            rows.append(b",".join(pending))
            pending, count = [], 0
    numbers = [_number(row.partition(b",")[0]) for row in rows[:3]]
    if len(numbers) < 3 or np.any(np.diff(numbers) != 1):
        return text
    log.warn("The DAT breaks its rows over several lines; they were joined.")
    return b"\n".join([*rows, b",".join(pending)])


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
    values = np.array([_number(cell) for cell in cells])
    if any(cells[position].strip() for position in np.flatnonzero(np.isnan(values))):
        log.warn("Some DAT fields are not numbers and were taken as missing.")
    return values


def _number(cell: bytes) -> float:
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
