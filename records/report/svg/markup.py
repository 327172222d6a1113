"""SVG elements as text. Every attribute and every label is escaped here and nowhere else."""

import re
import unicodedata
from collections.abc import Iterable
from html import escape

import numpy as np

from records.arrays import FloatArray, runs
from records.report.svg.style import INK, Style

FONT = "Segoe UI, Roboto, Helvetica Neue, Arial, sans-serif"
FONT_PX = 11
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Attribute = str | float | None


def _clean(value: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", value))


def tag(name: str, inner: str = "", /, **attributes: Attribute) -> str:
    """`inner` is markup made by this module. Underscores in attribute names become hyphens."""
    written = "".join(
        f' {key.replace("_", "-")}="{_clean(value) if isinstance(value, str) else round(value, 2)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{written}>{inner}</{name}>" if inner else f"<{name}{written}/>"


def text(x: float, y: float, words: str, anchor: str = "start", fill: str = INK, **attributes: Attribute) -> str:
    return tag("text", _clean(words), x=x, y=y, text_anchor=anchor, fill=fill, **attributes)


def label(x: float, y: float, words: str, anchor: str = "start", fill: str = INK) -> str:
    """Text with a white rim, which stays legible over lines."""
    return text(x, y, words, anchor, fill, stroke="#fff", stroke_width=3, paint_order="stroke", stroke_linejoin="round")


def text_width(words: str) -> float:
    """An estimate in pixels, since the reader's font is unknown."""
    return FONT_PX * sum(map(_letter_width, words))


def _letter_width(letter: str) -> float:
    return 1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.7 if letter.isupper() else 0.56


def shortened(words: str, width: float) -> str:
    """Cut in the middle: channel names tend to differ at their ends."""
    if text_width(words) <= width:
        return words
    keep = min(len(words) // 2, int(width))
    while keep > 1 and text_width(f"{words[:keep]}…{words[-keep:]}") > width:
        keep -= 1
    return f"{words[:keep]}…{words[-keep:]}"


def line(x1: float, y1: float, x2: float, y2: float, style: Style) -> str:
    return tag("path", d=f"M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}", **style.stroke())


def path(x: FloatArray, y: FloatArray, style: Style, closed: bool = False) -> str:
    """A polyline that breaks wherever a point is not finite."""
    pieces = [
        "M" + " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x[start:stop].tolist(), y[start:stop].tolist(), strict=True))
        for start, stop in runs(np.isfinite(x) & np.isfinite(y), min_length=2)
    ]
    if not pieces:
        return ""
    return tag("path", d="".join(pieces) + ("Z" if closed else ""), **style.stroke())


def document(width: float, height: float, title: str, parts: Iterable[str]) -> str:
    return tag(
        "svg",
        tag("title", _clean(title)) + tag("rect", width=width, height=height, fill="#fff") + "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width:g} {height:g}",
        width=width,
        height=height,
        role="img",
        aria_label=title,
        font_family=FONT,
        font_size=FONT_PX,
    )
