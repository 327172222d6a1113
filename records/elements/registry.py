"""The kinds of element that settings may name."""

from records.settings.base import Table


class AnyElement(Table, extra="allow"):
    name: str
    kind: str
    delay_s: float = 0.0
