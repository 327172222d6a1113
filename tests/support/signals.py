"""Synthetic records from phasors, for tests."""

import numpy as np

from records.record import AnalogChannel, Record, Segment, StatusChannel
from records.settings.model import Settings
from records.signals.measure import measure
from records.signals.roles import Bay, Pick

A = np.exp(2j * np.pi / 3)
NAMES = ("VA", "VB", "VC", "IA", "IB", "IC")


def polar(magnitude, angle_deg):
    return magnitude * np.exp(1j * np.radians(angle_deg))


def balanced(phasor):
    return phasor * np.array([1, A * A, A])


def waves(time_s, states, frequency_hz=50.0, offset_tau_s=None):
    """Rows VA … IC from [(start_s, three voltage phasors, three current phasors)].

    A phasor may be a function of time. With `offset_tau_s` a decaying offset keeps each current continuous.
    """
    rows = np.zeros((6, time_s.size))

    def steady(state, at_s):
        v, i = (np.asarray(x(at_s) if callable(x) else np.outer(x, np.ones(at_s.size))) for x in state[1:])
        return np.sqrt(2) * (np.concatenate([v, i]) * np.exp(2j * np.pi * frequency_hz * at_s)).real

    for before, state in zip([None, *states], states, strict=False):
        part = time_s >= state[0]
        rows[:, part] = steady(state, time_s[part])
        if before and offset_tau_s:
            at_s = np.array([state[0]])
            step = (steady(before, at_s) - steady(state, at_s))[3:]
            grows = np.abs(rows[3:, part]).max(axis=1, initial=0) > 0
            rows[3:, part] += grows[:, None] * step * np.exp(-(time_s[part] - state[0]) / offset_tau_s)
    return rows


def record_of(rows, rate_hz, nominal_hz=50.0, status=None, names=NAMES):
    """`status` maps a name to (initial state, the times at which it changes)."""
    size = rows.shape[1]
    time_s = np.arange(size) / rate_hz
    analog = tuple(
        AnalogChannel(n + 1, name, "V" if name[0] in "VU" else "A", row, side="primary")
        for n, (name, row) in enumerate(zip(names, rows, strict=True))
    )
    signals = tuple(
        StatusChannel(n + 1, name, size, initial, np.searchsorted(time_s, np.array(changes_s, dtype=float) - 1e-9))
        for n, (name, (initial, changes_s)) in enumerate((status or {}).items())
    )
    return Record("synthetic", time_s, analog, signals, (Segment(0, size, rate_hz),), nominal_hz)


def make_record(states, duration_s=0.5, rate_hz=2000.0, frequency_hz=50.0, offset_tau_s=None, status=None):
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    nominal_hz = min((16.7, 50.0, 60.0), key=lambda hz: abs(hz - frequency_hz))
    return record_of(waves(time_s, states, frequency_hz, offset_tau_s), rate_hz, nominal_hz, status)


def measured(record, settings=None):
    """The Measurements of a record whose first six channels are VA … IC."""
    picks = [Pick(channel.index, channel.name, 1.0) for channel in record.analog[:6]]
    return measure(record, Bay("synthetic", tuple(picks[3:]), tuple(picks[:3])), settings or Settings())


def make_measurements(states, settings=None, **options):
    return measured(make_record(states, **options), settings)
