"""One relay's settings."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from records.elements.registry import AnyElement
from records.settings.base import AnyCase, Number, Positive, RotationKey, Table, within
from records.settings.channels import Channels
from records.settings.hints import did_you_mean
from records.settings.network import Line, System

MAX_ELEMENTS = 64  # several times what one relay holds; bounds the replay's work
_RATIO = re.compile(r"\s*(\d{1,9}(?:\.\d{1,9})?)\s*[/:]\s*(\d{1,9}(?:\.\d{1,9})?)\s*")


def _nameplate_ratio(value: Any) -> Any:
    match = _RATIO.fullmatch(value) if isinstance(value, str) else None
    return float(match[1]) / float(match[2]) if match and float(match[2]) else value


Ratio = Annotated[Positive, BeforeValidator(_nameplate_ratio)]  # 240, or "1200/5"


class SwingBlocking(Table):
    elements: tuple[str, ...]


class Scheme(Table):
    """What the relay has, and is held to, beyond the replayed elements."""

    pilot: bool = False
    differential: bool = False
    out_of_step_tripping: bool = False
    complete: bool = True  # False: the relay has tripping elements that `elements` leaves out
    max_clearing_s: Positive | None = None
    breaker_failure_s: Positive | None = None


class Settings(Table):
    """Always in primary ohms and amperes once validated."""

    nominal_kv: Annotated[Number, within(0.01, 1500, "it is the line-to-line voltage in kilovolts")] | None = None
    frequency_hz: Annotated[Number, within(10, 500)] | None = None
    rotation: RotationKey = "ABC"  # what the relay is set or wired for
    values: Annotated[Literal["primary", "secondary"], AnyCase] = "primary"
    ct_ratio: Ratio | None = None
    vt_ratio: Ratio | None = None
    line: Line | None = None
    system: System = System()
    channels: Channels = Channels()
    scheme: Scheme = Scheme()
    elements: Annotated[tuple[AnyElement, ...], Field(max_length=MAX_ELEMENTS)] = ()
    swing_blocking: SwingBlocking | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = [element.name for element in self.elements]
        for position, element in enumerate(self.elements):
            if element.name in names[:position]:
                raise ValueError(f'elements: two are named "{element.name}"; give each a name of its own')
            element.check_against(self.line)
        for name in self.swing_blocking.elements if self.swing_blocking else ():
            if name not in names:
                known = f"the elements are {', '.join(names)}" if names else "there are no [[elements]]"
                mend = did_you_mean(name, names) or known
                raise ValueError(f'swing_blocking.elements: no element is named "{name}"; {mend}')
        return self

    @model_validator(mode="after")
    def _to_primary(self) -> Self:
        if self.values == "primary":
            return self
        if self.ct_ratio is None or self.vt_ratio is None:
            raise ValueError(
                'values: "secondary" needs both ratios; add them above the first table, '
                'as in ct_ratio = "1200/5" and vt_ratio = "220000/100"'
            )
        primary = self.scaled(self.vt_ratio / self.ct_ratio, self.ct_ratio)
        # Validated again, because the ratios may have carried a value out of its range.
        self.__dict__.update(Settings.model_validate(primary.model_dump() | {"values": "primary"}).__dict__)
        return self

    def blocks_on_swing(self, name: str) -> bool:
        return self.swing_blocking is not None and name in self.swing_blocking.elements
