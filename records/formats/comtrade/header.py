"""What the CFG says."""

from dataclasses import dataclass
from typing import Any

from records.formats.comtrade.channel_lines import COMMA
from records.formats.comtrade.clock import Clock
from records.formats.comtrade.log import Log
from records.formats.comtrade.repair import repair_cfg
from records.formats.limits import Limits


@dataclass(frozen=True)
class Header:
    station: str
    device: str
    revision: str
    analog: list[Any]  # comtrade's channel descriptions
    status: list[Any]
    frequency_hz: float | None
    rates: list[tuple[float, int]]  # each rate in hertz with its last sample
    by_timestamps: bool
    file_type: str  # blank if the CFG does not say
    time_factor: float
    clock: Clock
    bare_rows: bool

    @property
    def samples(self) -> int:
        """As claimed, not as found."""
        return self.rates[-1][1]


def read_header(text: str, log: Log, limits: Limits) -> Header:
    from comtrade import Cfg  # here, because it imports pandas wherever that is installed

    repaired = repair_cfg(text.replace(COMMA, " "), log, limits)
    cfg = Cfg(ignore_warnings=True)
    cfg.read(repaired.text)
    if COMMA in repaired.text:
        _restore_commas(cfg)
    return Header(
        station=cfg.station_name.replace(COMMA, ","),
        device=cfg.rec_dev_id.replace(COMMA, ","),
        revision=repaired.revision,
        analog=cfg.analog_channels,
        status=cfg.status_channels,
        frequency_hz=cfg.frequency or None,
        rates=[(rate_hz, last) for rate_hz, last in cfg.sample_rates],
        by_timestamps=cfg.timestamp_critical or not all(rate_hz for rate_hz, _ in cfg.sample_rates),
        file_type=cfg.ft,
        time_factor=cfg.timemult,
        clock=repaired.clock,
        bare_rows=repaired.bare_rows,
    )


def _restore_commas(cfg: Any) -> None:
    for channel in (*cfg.analog_channels, *cfg.status_channels):
        for name, value in vars(channel).items():
            if isinstance(value, str):
                setattr(channel, name, value.replace(COMMA, ","))
