"""One relay's settings."""

from typing import Literal

from pydantic import PositiveFloat

from records.elements.registry import AnyElement
from records.settings.base import Rotation, Table
from records.settings.channels import Channels
from records.settings.network import Line, System


class SwingBlocking(Table):
    elements: tuple[str, ...]


class Scheme(Table):
    """What the relay has, and is held to, beyond the replayed elements."""

    pilot: bool = False
    differential: bool = False
    out_of_step_tripping: bool = False
    complete: bool = True  # False: the relay has tripping elements that `elements` leaves out
    max_clearing_s: PositiveFloat | None = None
    breaker_failure_s: PositiveFloat | None = None


class Settings(Table):
    """Always in primary ohms and amperes once validated."""

    nominal_kv: PositiveFloat | None = None
    frequency_hz: PositiveFloat | None = None
    rotation: Rotation = "ABC"  # what the relay is set or wired for
    values: Literal["primary", "secondary"] = "primary"
    ct_ratio: PositiveFloat | None = None
    vt_ratio: PositiveFloat | None = None
    line: Line | None = None
    system: System = System()
    channels: Channels = Channels()
    scheme: Scheme = Scheme()
    elements: tuple[AnyElement, ...] = ()
    swing_blocking: SwingBlocking | None = None
