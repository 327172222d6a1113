"""Counts laid out as tables, with a column for each of the latest periods."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from workers.store.counts import Count, Period

COLUMNS = 12


@dataclass(frozen=True)
class Tally:
    key: str
    cells: tuple[int, ...]  # all that is earlier than the columns, then one for each
    outcomes: Counter[str]


def fitting_period(days: Sequence[str]) -> Period:
    """The finest whose columns cover these ISO dates."""
    periods: tuple[Period, ...] = ("day", "month")
    return next((each for each in periods if days and columns(max(days), each)[0] <= min(days)), "year")


def columns(last_day: str, period: Period) -> list[str]:
    """Consecutive periods, so that a quiet one shows as a gap."""
    last, back = date.fromisoformat(last_day), range(COLUMNS - 1, -1, -1)
    if period == "day":
        return [str(last - timedelta(days=n)) for n in back]
    if period == "month":
        months = (divmod(last.year * 12 + last.month - 1 - n, 12) for n in back)
        return [f"{year:04}-{month + 1:02}" for year, month in months]
    return [f"{last.year - n:04}" for n in back]


def tabulate(counts: Sequence[Count], labels: Sequence[str]) -> list[Tally]:
    """Those with the most maloperations come first."""
    periods: dict[str, Counter[str | None]] = defaultdict(Counter)
    outcomes: dict[str, Counter[str]] = defaultdict(Counter)
    for each in counts:
        periods[each.key][each.period if each.period in labels else None] += each.count
        outcomes[each.key][each.outcome] += each.count
    rows = [Tally(key, tuple(periods[key][label] for label in (None, *labels)), outcomes[key]) for key in periods]
    return sorted(
        rows, key=lambda row: (-row.outcomes["maloperation"], -row.outcomes["indeterminate"], -sum(row.cells))
    )
