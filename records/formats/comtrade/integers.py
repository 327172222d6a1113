"""Rows of short whole numbers, converted eight digits at a time. This is most of the work in an ASCII DAT."""

import numpy as np
from numpy.typing import NDArray

_WORD = 8
_COMMA, _MINUS, _NEWLINE, _NINE = b",-\n9"
# For each length, the low half of that many bytes at the word's end: the value of each ASCII digit.
_DIGITS = np.array([int.from_bytes((b"\x0f" * count).rjust(_WORD, b"\0"), "little") for count in range(9)], np.uint64)
# Each round joins neighbours: digits to pairs, pairs to fours, fours to the whole.
_ROUNDS = (
    (1 + (10 << 8), 8, 0x00FF00FF00FF00FF),
    (1 + (100 << 16), 16, 0x0000FFFF0000FFFF),
    (1 + (10_000 << 32), 32, None),
)


def parse_integers(text: bytes, rows: int) -> NDArray[np.int32] | None:
    """`text` has a newline after each row. None unless the rows are equal and every field has 1 to 8 digits."""
    if b"." in text or b"/" in text:
        return None
    if b" " in text:
        text = _without_padding(text)
    padded = b"0" * _WORD + text
    chars = np.frombuffer(padded, np.uint8, offset=_WORD)
    ends = np.flatnonzero(chars <= _COMMA)
    if not ends.size or ends.size % rows or chars.max() > _NINE:
        return None
    row_ends = ends.reshape(rows, -1)[:, -1]
    if np.count_nonzero(chars == _COMMA) != ends.size - rows or (chars[row_ends] != _NEWLINE).any():
        return None
    starts = np.empty_like(ends)
    starts[0] = 0
    np.add(ends[:-1], 1, out=starts[1:])
    negative = chars.take(starts) == _MINUS
    lengths = np.subtract(ends, starts, out=starts)
    lengths -= negative
    if lengths.min() < 1 or lengths.max() > _WORD or np.count_nonzero(negative) != np.count_nonzero(chars == _MINUS):
        return None
    words = np.ndarray(chars.size, "<u8", padded, strides=1)[ends]  # the eight bytes before each separator
    words &= _DIGITS.take(lengths)
    for factor, shift, keep in _ROUNDS:
        words *= factor
        words >>= shift
        if keep:
            words &= keep
    values = words.astype(np.int32)
    values *= 1 - 2 * negative.view(np.int8)
    return values.reshape(rows, -1)


def _without_padding(text: bytes) -> bytes:
    """Only spaces before a number go. One after a digit may stand between two numbers, and is left to be refused."""
    chars = np.frombuffer(text, np.uint8)
    return text if ((chars[1:] == ord(" ")) & (chars[:-1] > _COMMA)).any() else text.translate(None, b" ")
