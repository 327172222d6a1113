"""What a channel's unit says about it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from records.signals.mapping.text import NAME_CACHE, fold

Kind = Literal["current", "voltage"]

_BASES: dict[Kind, str] = {
    "current": "a amp amps ampere amperes amper arms apk а ампер 安 安培",
    "voltage": "v volt volts vrms vpk vac в b вольт 伏 伏特",
}
# Case is no guide ("KV", "MA"), and nobody records megavolts.
_PREFIXES = {"": 1.0, "k": 1e3, "kilo": 1e3, "к": 1e3, "千": 1e3, "m": 1e-3, "milli": 1e-3, "м": 1e-3, "毫": 1e-3}
_RELATIVE = "pu p.u. in ie un vn xin xun xct xvt i/in u/un ое о.е. о.е"
_FOREIGN = (
    "hz гц deg degree degrees ° град rad % perc percent w kw mw вт квт мвт var kvar mvar вар квар мвар va kva mva "
    "ohm ohms ω ом s ms с мс °c hz/s rpm km"
)


@dataclass(frozen=True)
class Unit:
    kind: Kind | None = None
    factor: float = 1.0  # to volts or amperes
    relative: bool = False  # per unit of a base that the file does not give
    foreign: bool = False  # neither a current nor a voltage
    ratio_in_kv: bool = False  # "V/kV": the secondary is in volts and the primary in kilovolts


_UNITS = {
    **dict.fromkeys(_RELATIVE.split(), Unit(relative=True)),
    **dict.fromkeys(_FOREIGN.split(), Unit(foreign=True)),
    **{
        prefix + base: Unit(kind, factor)
        for kind, bases in _BASES.items()
        for base in bases.split()
        for prefix, factor in _PREFIXES.items()
    },
}


@lru_cache(NAME_CACHE)
def read_unit(text: str) -> Unit:
    unit = fold(text).strip("[]() \"'").replace(" ", "")
    if unit in ("в/кв", "v/kv"):
        return Unit("voltage", ratio_in_kv=True)
    for ending in ("", ".", "sec", "pri", "prim", "(sec", "(pri", "(s", "(p"):
        if (found := _UNITS.get(unit.removesuffix(ending))) is not None:
            return found
    return Unit()
