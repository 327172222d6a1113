"""Bytes to text, for files that seldom say how they are encoded."""

import codecs
import re
from dataclasses import dataclass

from records.formats.codepages import CODE_PAGES, guess_code_page

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]{0,80}?encoding\s*=\s*[\"']([\w-]{3,20})[\"']")
_UNDECODED_NAME = "[ -.0-\x7f]{0,2}[\udc80-\udcff][ -.0-\ud7ff\udc80-\udcff]*"  # slow to compile, and seldom needed
_DECLARABLE = re.compile(r"gb|big5|shift|euc|koi8|iso-?8859|latin|windows-?125|cp\d{3}", re.IGNORECASE)
# Devices cut names at a byte count, even inside a character. A code page misread as UTF-8 breaks far more often.
_MOST_BROKEN_UTF8 = 0.15


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    guessed: bool = False

    def warning(self, name: str) -> str | None:
        if not self.guessed:
            return None
        return (
            f"{name} is not UTF-8 and was read as {CODE_PAGES[self.encoding]}; if names look wrong, save it as UTF-8."
        )


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zero half of each ASCII character."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return None if encoding == "utf-8" else encoding
    head = data[:256]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 64:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode_text(data: bytes) -> Decoded:
    """Never fails. The byte-order mark and end-of-file padding are dropped; line ends are left as they are."""
    encoding, guessed = wide_encoding(data), False
    if encoding is None:
        try:
            return Decoded(_trim(data.decode()), "utf-8")
        except UnicodeDecodeError:
            data = data.removeprefix(codecs.BOM_UTF8)
            encoding = _declared(data) or _nearly_utf8(data)
    if encoding is None:
        encoding, guessed = guess_code_page(data), True
    return Decoded(_trim(data.decode(encoding, "replace")), encoding, guessed)


def readable_path(path: str) -> str:
    """A name that was stored in a code page reaches Python with lone surrogates, which no JSON or database takes."""
    if path.isascii():
        return path
    return re.sub(_UNDECODED_NAME, lambda name: decode_text(name[0].encode(errors="surrogateescape")).text, path)


def _trim(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a\x00")


def _declared(data: bytes) -> str | None:
    match = _XML_DECLARATION.match(data)
    if match is None or not _DECLARABLE.match(encoding := match[1].decode()):
        return None
    try:
        data.decode(encoding)
    except (LookupError, ValueError):
        return None
    return encoding


def _nearly_utf8(data: bytes) -> str | None:
    text = data.decode(errors="replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if text.count("\ufffd") <= _MOST_BROKEN_UTF8 * foreign else None
