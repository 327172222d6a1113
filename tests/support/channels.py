"""Records built channel by channel, for testing how channels are found: load, then a fault, then what follows."""

from dataclasses import replace

import numpy as np

from records.record import AnalogChannel, Record, Segment, StatusChannel

RATE_HZ, FAULT_S, TRIP_S, CLEAR_S = 1000, 0.1, 0.125, 0.18
TIME_S = np.arange(400) / RATE_HZ
PHASE_V = 220e3 / np.sqrt(3)
TURNS = np.exp(-2j * np.pi / 3 * np.arange(3))


def _wave(before, during, after):
    phasor = np.where(TIME_S < FAULT_S, before, np.where(TIME_S < CLEAR_S, during, after))
    return np.sqrt(2) * (phasor * np.exp(2j * np.pi * 50 * TIME_S)).real


def voltages(level=PHASE_V, dip=(0.5, 1, 1)):
    return np.array(
        [_wave(level * turn, level * turn * left, level * turn) for turn, left in zip(TURNS, dip, strict=True)]
    )


def currents(load=300.0, fault=(4000.0, 0, 0), opens=True):
    loads = load * TURNS * np.exp(-0.3j)
    faults = np.array(fault) * TURNS * np.exp(-1.4j)
    return np.array([_wave(i, i + added, 0 if opens else i) for i, added in zip(loads, faults, strict=True)])


def analog(names, waves, unit, phases=None, **fields):
    """`names` are separated by commas."""
    names = names.split(",")
    return [
        AnalogChannel(0, name, unit, np.asarray(wave), phase=phase, **{"side": "primary", **fields})
        for name, wave, phase in zip(names, waves, phases or [""] * len(names), strict=True)
    ]


def status(name, *edges_s, initial=False, **fields):
    edges = np.round(np.array(edges_s) * RATE_HZ).astype(np.intp)
    return StatusChannel(0, name, TIME_S.size, initial, edges, **fields)


def record(analogs, statuses=(), **fields):
    return Record(
        "test.cfg",
        TIME_S,
        tuple(replace(channel, index=n) for n, channel in enumerate(analogs, 1)),
        tuple(replace(channel, index=n) for n, channel in enumerate(statuses, 1)),
        **{"segments": (Segment(0, TIME_S.size, RATE_HZ),), "frequency_hz": 50.0, "trigger_s": FAULT_S, **fields},
    )


def line():
    return analog("VA,VB,VC", voltages(), "V") + analog("IA,IB,IC", currents(), "A")


def names(picks):
    return picks and ",".join(pick.name if pick else "" for pick in picks)


def station():
    """Two buses, two lines and a transformer. The fault is on North 2, which hangs on bus 2."""
    return record(
        analog("220kV Bus 1 Ua,220kV Bus 1 Ub,220kV Bus 1 Uc", voltages(dip=(0.8, 1, 1)), "V")
        + analog("220kV Bus 2 Ua,220kV Bus 2 Ub,220kV Bus 2 Uc", voltages(), "V")
        + analog("35kV Bus Ua,35kV Bus Ub,35kV Bus Uc", voltages(20e3, (0.9, 0.9, 1)), "V")
        + analog("North 1 Ia,North 1 Ib,North 1 Ic", currents(500, (900, 0, 0), False), "A", circuit="Bus 1")
        + analog("North 2 Ia,North 2 Ib,North 2 Ic", currents(), "A", circuit="Bus 2")
        + analog("35kV Trafo Ia,35kV Trafo Ib,35kV Trafo Ic", currents(2000, (9000, 9000, 0), False), "A"),
        [
            status("North 1 Zone 2 trip"),
            status("North 2 Zone 1 trip", TRIP_S, 0.2),
            status("North 1 CB closed", initial=True),
            status("North 2 CB closed", 0.17, initial=True),
            status("Trafo Diff trip"),
        ],
    )
