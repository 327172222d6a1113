"""Records to measure on."""

import random
from dataclasses import replace
from pathlib import Path

import numpy as np

from records.formats.writer import write
from records.record import AnalogChannel, Record, Segment, SideFile, StatusChannel
from records.settings.dump import settings_to_toml
from records.studies.simulation.recorder import simulate
from records.studies.simulation.situations import Fault, OpenPhase, Swing

FAULT_TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
RATE_HZ = 4000


def write_events(folder: Path, count: int) -> None:
    """Faults, swings and open phases of a relay's usual length, each with its settings."""
    chance = random.Random(0)
    for number in range(count):
        common = {"rate_hz": chance.choice((1000, 2400, 4000)), "noise_pct": 0.05, "signals": True}
        situation: Fault | Swing | OpenPhase
        if number % 8 == 6:
            situation = Swing.parse(common | {"period_s": chance.uniform(0.4, 1.0)})
        elif number % 8 == 7:
            situation = OpenPhase.parse(common | {"duration_s": 0.7})
        else:
            place = {"fault": chance.choice(FAULT_TYPES), "position": chance.uniform(0.05, 1.15)}
            situation = Fault.parse(common | place | {"trip_after_s": 0.025, "duration_s": 0.7})
        made = simulate(situation)
        settings = SideFile("toml", "settings.toml", settings_to_toml(made.settings))
        write(replace(made.local, side_files=(settings,)), folder / f"{number}.cfg", chance.choice(("ASCII", "BINARY")))


def recorder(samples: int, analog: int = 32, status: int = 64) -> Record:
    """A station recorder's: one line with an earth fault in the middle of the record, among other channels."""
    time_s = np.arange(samples) / RATE_HZ
    start = samples // 2
    fault = (time_s >= time_s[start]) & (time_s < time_s[start] + 0.08)
    noise = np.random.default_rng(0).normal(0, 10, samples)
    channels = []
    for number in range(analog):
        kind, phase = ("V", "I")[number // 3 % 2], number % 3
        wave = np.cos(2 * np.pi * (50 * time_s - phase / 3) - 0.3 * (kind == "I")) * (20_000 if kind == "V" else 2000)
        if number in (0, 3):
            wave[fault] = 9000 * np.cos(2 * np.pi * 50 * time_s[fault] - 1.4 * (kind == "I")) * (1 + number / 2)
        name = f"Line {number // 6 + 1} {kind}{'ABC'[phase]}" if number < analog - analog % 6 else f"Spare {number}"
        raw = np.rint(wave + noise).astype(np.int16)
        unit, multiplier = ("V", 9.0) if kind == "V" else ("A", 0.25)
        channels.append(AnalogChannel(number + 1, name, unit, raw, multiplier, side="primary"))
    trip = StatusChannel(1, "Line 1 trip", samples, False, np.array([start + 100, start + 400]))
    idle = (StatusChannel(n, f"Input {n}", samples, False, np.array([], dtype=np.intp)) for n in range(2, status + 1))
    return Record("generated", time_s, tuple(channels), (trip, *idle), (Segment(0, samples, RATE_HZ),), 50.0)
