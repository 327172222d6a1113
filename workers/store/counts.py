"""How many of the latest diagnoses there are, by station, outcome or cause, and over time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from typing import Any, Literal

from pydantic import Field
from sqlalchemy import BigInteger, Connection, cast, func, literal_column, select, text, type_coerce

from records.diagnosis.model import Outcome
from workers.store.diagnoses import split_causes
from workers.store.filters import Filters, Selection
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
        # Stations by day would be as long as the list itself.
        new_year = date(row["event_time"].year, 1, 1).toordinal() - _DAYS_BEFORE_EPOCH
        totals["station", 0, row["station"], outcome] += sign
        totals["station by year", new_year, row["station"], outcome] += sign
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
            totals[period and _label(day, period), key, outcome] += number
    return [
        Count(period=label, key=key, outcome=outcome, count=number)
        for (label, key, outcome), number in sorted(totals.items())
        if number
    ]


@lru_cache(maxsize=20_000)
def _label(day: int, period: Period) -> str:
    return date.fromordinal(day + _DAYS_BEFORE_EPOCH).isoformat()[: _PERIOD_LENGTH[period]]


def _tallied(filters: Filters, by: Dimension, period: Period | None) -> bool:
    used = {name for name, value in filters if value not in (None, "", ())} - {"outcome", "window_s"}
    if by == "station":
        return not used and period in (None, "year")
    whole_days = all(to_micros(time) % _DAY_US == 0 for time in (filters.since, filters.until) if time)
    return whole_days and used <= {"since", "until"}


def _from_tallies(connection: Connection, filters: Filters, by: Dimension, daily: bool) -> Iterator[_Row]:
    t = tallies.c
    summed = select(func.min(t.day), t.key, t.outcome, cast(func.sum(t.total), BigInteger)).group_by(t.key, t.outcome)
    query = select(t.day, t.key, t.outcome, t.total) if daily else summed
    query = query.where(
        t.dimension == ("station by year" if by == "station" and daily else by), t.outcome.in_(filters.outcomes)
    )
    if filters.since:
        query = query.where(t.day >= to_micros(filters.since) // _DAY_US)
    if filters.until:
        query = query.where(t.day < to_micros(filters.until) // _DAY_US)
    yield from connection.execute(query).all()


def _from_diagnoses(connection: Connection, filters: Filters, by: Dimension, daily: bool) -> Iterator[_Row]:
    d = diagnoses.c
    key = {"station": d.station, "outcome": d.outcome, "cause": d.causes}[by]
    shifted = type_coerce(d.event_time, BigInteger) + literal_column(str(_DAYS_BEFORE_EPOCH * _DAY_US), BigInteger)
    day = shifted // literal_column(str(_DAY_US), BigInteger)
    selection = Selection(connection, filters)
    for outcome in filters.outcomes:
        query = select(func.min(day), key, func.count()).where(*selection.of(outcome))
        if by == "cause":
            query = query.where(text(HAS_CAUSES))
        for first, value, number in connection.execute(query.group_by(*([day, key] if daily else [key]))):
            for each in split_causes(value) if by == "cause" else (value,):
                yield int(first) - _DAYS_BEFORE_EPOCH, each, outcome, number
