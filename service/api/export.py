"""Downloads: CSV that a spreadsheet opens safely, and files under their own names."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice
from urllib.parse import quote

from fastapi.responses import StreamingResponse

_FORMULA_STARTS = tuple("=+-@\t\r＝＋－＠")
# Excel splits at semicolons in many locales, and ignores quotes that do not start a cell there.
_FORMULA_INSIDE = re.compile(r"(?<=[;\t\r\n])(?=[\s\"]*[=+\-@])")
_ROWS_A_CHUNK = 500


class CsvResponse(StreamingResponse):
    media_type = "text/csv"


def attachment(name: str) -> dict[str, str]:
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    return {"Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"}


def cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers stay numbers."""
    if isinstance(value, datetime):
        return value.isoformat(timespec="microseconds").replace("+00:00", "Z")
    if isinstance(value, tuple):
        value = " ".join(value)
    if not isinstance(value, str):
        return value
    runs = value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)
    return "'" * runs + _FORMULA_INSIDE.sub("'", value)


def csv_response(
    name: str,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    mark: bool,
    headers: dict[str, str] | None = None,
) -> CsvResponse:
    """`mark` adds the byte-order mark without which Excel garbles Chinese and Cyrillic names."""
    remaining = iter(rows)
    first = list(islice(remaining, _ROWS_A_CHUNK))  # now, while an outage can still be answered with 503

    def chunks() -> Iterator[str]:
        yield "\ufeff" * mark + _lines([header, *first])
        while chunk := list(islice(remaining, _ROWS_A_CHUNK)):
            yield _lines(chunk)

    return CsvResponse(chunks(), headers=attachment(name) | (headers or {}))


def _lines(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    return text.getvalue()
