"""How many of the latest diagnoses there are, by station, outcome or cause, and over time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import Any, Literal

from pydantic import Field
from sqlalchemy import BigInteger, Connection, func, literal_column, select, text, type_coerce

from records.diagnosis.model import Outcome
from workers.store.diagnoses import split_causes
from workers.store.filters import Filters, conditions
from workers.store.schema import EPOCH, HAS_CAUSES, diagnoses, tallies, to_micros
from workers.store.store import Store
from workers.values import Stored

Dimension = Literal["station", "outcome", "cause"]
Period = Literal["day", "month", "year"]
_DAY_US = 86_400_000_000
_DAYS_BEFORE_EPOCH = EPOCH.toordinal()  # added before dividing, since SQL rounds negative quotients upwards
_PERIOD_LENGTH = {"day": 10, "month": 7, "year": 4}  # of an ISO date
_ADD = text(
    "INSERT INTO tallies (dimension, day, key, outcome, total) VALUES (:dimension, :day, :key, :outcome, :total) "
    "ON CONFLICT (dimension, day, key, outcome) DO UPDATE SET total = tallies.total + excluded.total"
)
_Row = tuple[int, str, Outcome, int]  # day since 1970, key, outcome, count


class Count(Stored):
    period: str | None = Field(description="In UTC, such as 2026-03.")
    key: str = Field(description="The station, outcome or cause.")
    outcome: Outcome
    count: int


def tally(connection: Connection, changes: Iterable[tuple[Mapping[Any, Any], int]]) -> None:
    """Adds rows of `diagnoses` to the running totals (+1) or takes them out (−1)."""
    totals: Counter[tuple[str, int, str, str]] = Counter()
    for row, sign in changes:
        day, outcome = to_micros(row["event_time"]) // _DAY_US, row["outcome"]
        totals["station", 0, row["station"], outcome] += sign  # by day as well, it would be as long as the list
        totals["outcome", day, outcome, outcome] += sign
        for cause in split_causes(row["causes"]):
            totals["cause", day, cause, outcome] += sign
    names = ("dimension", "day", "key", "outcome", "total")
    connection.execute(_ADD, [dict(zip(names, (*key, total), strict=True)) for key, total in totals.items()])


def count(store: Store, filters: Filters, by: Dimension, period: Period | None = None) -> list[Count]:
    """A diagnosis with two causes counts under both."""
    totals: Counter[tuple[str | None, str, Outcome]] = Counter()
    with store.db.read() as connection:
        source = _from_tallies if _tallied(filters, by, period) else _from_diagnoses
        for day, key, outcome, number in source(connection, filters, by, period is not None):
            label = str(date(1970, 1, 1) + timedelta(days=day))[: _PERIOD_LENGTH[period]] if period else None
            totals[label, key, outcome] += number
    return [
        Count(period=label, key=key, outcome=outcome, count=number)
        for (label, key, outcome), number in sorted(totals.items())
        if number
    ]


def _tallied(filters: Filters, by: Dimension, period: Period | None) -> bool:
    used = {name for name, value in filters if value not in (None, "", ())} - {"outcome", "window_s"}
    if by == "station":
        return not used and period is None
    whole_days = all(to_micros(time) % _DAY_US == 0 for time in (filters.since, filters.until) if time)
    return whole_days and used <= {"since", "until"}


def _from_tallies(connection: Connection, filters: Filters, by: Dimension, daily: bool) -> Iterator[_Row]:
    t = tallies.c
    groups = (t.day, t.key, t.outcome) if daily else (t.key, t.outcome)
    query = select(func.min(t.day), t.key, t.outcome, func.sum(t.total)).group_by(*groups)
    query = query.where(t.dimension == by, t.outcome.in_(filters.outcomes))
    if filters.since:
        query = query.where(t.day >= to_micros(filters.since) // _DAY_US)
    if filters.until:
        query = query.where(t.day < to_micros(filters.until) // _DAY_US)
    for day, key, outcome, number in connection.execute(query):
        yield day, key, outcome, int(number)


def _from_diagnoses(connection: Connection, filters: Filters, by: Dimension, daily: bool) -> Iterator[_Row]:
    d = diagnoses.c
    key = {"station": d.station, "outcome": d.outcome, "cause": d.causes}[by]
    shifted = type_coerce(d.event_time, BigInteger) + literal_column(str(_DAYS_BEFORE_EPOCH * _DAY_US), BigInteger)
    day = shifted // literal_column(str(_DAY_US), BigInteger)
    for outcome in filters.outcomes:
        query = select(func.min(day), key, func.count()).where(*conditions(connection, filters, outcome))
        if by == "cause":
            query = query.where(text(HAS_CAUSES))
        for first, value, number in connection.execute(query.group_by(*([day, key] if daily else [key]))):
            for each in split_causes(value) if by == "cause" else (value,):
                yield int(first) - _DAYS_BEFORE_EPOCH, each, outcome, number
