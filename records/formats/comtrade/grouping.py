"""Thousands separators, which a spreadsheet adds and which cannot be told from decimal marks."""

import re

from records.formats.comtrade.log import Log

SPACED_GROUP = r"(?<=\d)(?: |\xa0|\u202f)(?=\d{3}(?!\d))"
_MARKED = re.compile(r"[+-]?[\d.,]*[.,]\d+")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")


def refuse_grouping(fields: list[str], marks: str, part: str, log: Log) -> None:
    """A mark that is always followed by exactly three digits, as in 32.767, may be either kind."""
    marked = [field for field in fields if _MARKED.fullmatch(field)]
    for mark in marks:
        own = [field for field in marked if mark in field]
        if len(own) > 1 and all(map(_GROUPED.fullmatch, own)):
            raise log.error(
                f"bad_{part.lower()}",
                f"the {part} has numbers such as {own[0]}, where {mark!r} may separate thousands or decimals. "
                "Save it with commas between fields, decimal points and no thousands separators.",
            )
