"""Overrides for the channel roles that are otherwise found from the record."""

from typing import Literal

from pydantic import PositiveInt

from records.settings.base import Table

ChannelRef = PositiveInt | str  # a 1-based position or a name
AnalogRole = Literal["va", "vb", "vc", "vab", "vbc", "vca", "ia", "ib", "ic", "residual", "parallel_residual"]


class Channels(Table):
    bay: str | None = None
    va: ChannelRef | None = None
    vb: ChannelRef | None = None
    vc: ChannelRef | None = None
    vab: ChannelRef | None = None
    vbc: ChannelRef | None = None
    vca: ChannelRef | None = None
    ia: ChannelRef | None = None
    ib: ChannelRef | None = None
    ic: ChannelRef | None = None
    residual: ChannelRef | None = None
    parallel_residual: ChannelRef | None = None
    invert: tuple[AnalogRole, ...] = ()
    recorded_as: Literal["primary", "secondary"] | None = None  # where the CFG is silent or wrong
    trip: tuple[ChannelRef, ...] | None = None
    start: tuple[ChannelRef, ...] | None = None
    breaker_closed: tuple[ChannelRef, ...] | None = None
    breaker_open: tuple[ChannelRef, ...] | None = None
