"""When each sample was taken: from the CFG's rates where it has them, else from the DAT's timestamps."""

from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from records.arrays import FloatArray
from records.formats.comtrade.header import Header
from records.formats.comtrade.log import Log
from records.formats.comtrade.table import Table
from records.record import Segment

Timeline = tuple[FloatArray, list[Segment]]

_WRAP = 1 << 32  # of a binary timestamp; one less means "missing"
_SAME_RATE = 0.05  # frequency tracking moves the rate by a few percent; a change of rate is at least a fifth
_NEW_RATE = 1.4  # between neighbouring steps, where only timestamps tell
_PAUSE_STEPS = 1.75  # a step this many times too long has lost a sample
_AGREEMENT = 0.02
_COARSE_TICKS = 50  # with fewer ticks to a step, rounding shows as jitter of more than 1%
_MOST_SEGMENTS = 200  # more changes of step than this are a simulator's variable step, not rates
_SLOWEST_WAVEFORM_HZ = 200.0
_LONGEST_RECORD_S = 1e9


def build_timeline(header: Header, table: Table, log: Log) -> Timeline:
    if header.by_timestamps:
        if timeline := _from_stamps(header, table, log):
            return timeline
        if not all(rate_hz for rate_hz, _ in header.rates):
            raise log.error(
                "no_time_base",
                "the CFG gives no sample rate, and the DAT's timestamps are blank or do not rise. "
                "Enter the rate in the CFG: '1' on the line after the frequency, then 'rate,last sample'.",
            )
        log.warn("The DAT's timestamps are unusable, so the CFG's sample rate was used.")
    return _from_rates(header, table, log)


def times_from_rates(segments: list[Segment], early: frozenset[int] = frozenset()) -> FloatArray:
    """A segment's first sample follows the one before at the new rate, or at the old one if its start is `early`."""
    time_s = np.arange(segments[-1].stop, dtype=np.float64)
    origin_s, previous_hz = 0.0, 0.0
    for segment in segments:
        part = time_s[segment.start : segment.stop]
        if segment.start:
            origin_s += 1 / (previous_hz if segment.start in early else segment.rate_hz)
            part -= segment.start
        part /= segment.rate_hz
        part += origin_s
        origin_s, previous_hz = float(part[-1]), segment.rate_hz
    return time_s


def _from_rates(header: Header, table: Table, log: Log) -> Timeline:
    stated = _stated_segments(header, table.samples, log)
    tick_s = 1e-6 * header.time_factor
    time_s = times_from_rates(stated, _early_starts(stated, table.stamps, tick_s))
    if not (time_s[-1] < _LONGEST_RECORD_S and time_s[-1] * max(s.rate_hz for s in stated) < 1e14):
        raise log.error("bad_cfg", "the CFG's sample rates are impossible for one record. Correct them.")
    segments = _merge_near_rates(stated, time_s)
    if table.stamps is not None and table.samples > 2 and not _spans_agree(table.stamps, time_s, tick_s):
        segments = _explain_stamps(segments, table.stamps, time_s, tick_s, log)
    return time_s, segments


def _stated_segments(header: Header, samples: int, log: Log) -> list[Segment]:
    ends = [last for _, last in header.rates]
    if len(ends) > 1 and ends[-1] != samples and sum(ends) == samples:
        log.warn("The CFG counts the samples of each rate instead of giving its last sample.")
        ends = list(accumulate(ends))
    elif any(0 < later < earlier for earlier, later in pairwise(ends)):
        raise log.error("bad_cfg", "the last samples of the CFG's rates do not rise. Correct those lines.")
    segments, start = [], 0
    for (rate_hz, _), end in zip(header.rates, ends, strict=True):
        if (stop := min(end, samples)) > start:
            segments.append(Segment(start, stop, rate_hz))
            start = stop
    if not segments:
        return [Segment(0, samples, header.rates[0][0])]
    return [*segments[:-1], replace(segments[-1], stop=samples)]


def _early_starts(segments: list[Segment], stamps: NDArray[Any] | None, tick_s: float) -> frozenset[int]:
    """Devices differ on which rate spans a change of rate. Between two waveforms the wrong one is a phase jump."""
    if stamps is None:
        return frozenset()
    return frozenset(
        new.start
        for old, new in pairwise(segments)
        if min(old.rate_hz, new.rate_hz) >= _SLOWEST_WAVEFORM_HZ
        and abs(new.rate_hz / old.rate_hz - 1) > _SAME_RATE
        and abs((float(stamps[new.start]) - float(stamps[new.start - 1])) * tick_s * old.rate_hz - 1) < _AGREEMENT
    )


def _merge_near_rates(segments: list[Segment], time_s: FloatArray) -> list[Segment]:
    groups = [[segments[0]]]
    for segment in segments[1:]:
        if abs(segment.rate_hz / groups[-1][0].rate_hz - 1) <= _SAME_RATE:
            groups[-1].append(segment)
        else:
            groups.append([segment])
    return [
        replace(group[0], stop=group[-1].stop)
        if len({segment.rate_hz for segment in group}) == 1
        else _measured_segment(group[0].start, group[-1].stop, time_s)
        for group in groups
    ]


def _measured_segment(start: int, stop: int, time_s: FloatArray) -> Segment:
    first = start if stop - start > 1 else max(start - 1, 0)
    last = max(stop - 1, first + 1)
    return Segment(start, stop, float(f"{(last - first) / (time_s[last] - time_s[first]):.10g}"))


def _spans_agree(stamps: NDArray[Any], time_s: FloatArray, tick_s: float) -> bool:
    """To within a sample, in microseconds or nanoseconds, since devices mix the two up."""
    ticks = (float(stamps[-1]) - float(stamps[0])) % _WRAP
    span_s, step_s = float(time_s[-1]), float(time_s[-1] - time_s[-2])
    return any(abs(ticks * unit_s - span_s) <= 0.75 * step_s + unit_s for unit_s in (tick_s, tick_s / 1000))


def _explain_stamps(
    segments: list[Segment], stamps: NDArray[Any], time_s: FloatArray, tick_s: float, log: Log
) -> list[Segment]:
    """Timestamps that keep step with the rates except for a few leaps show where the recorder paused."""
    if not stamps[-1] > 0 or stamps[-1] == _WRAP - 1:
        log.warn("The DAT's timestamps are blank or zero; times come from the CFG's sample rates.")
        return segments
    lost_s = _ticks_between(stamps)
    lost_s *= tick_s
    span_s = float(lost_s.sum())
    steps_s = np.diff(time_s)
    lost_s -= steps_s
    if np.count_nonzero(np.abs(lost_s) > _AGREEMENT * steps_s + tick_s) <= min(_MOST_SEGMENTS, lost_s.size // 10):
        for old, new in pairwise(segments):  # either rate may span a change of rate
            if lost_s[new.start - 1] + steps_s[new.start - 1] < _PAUSE_STEPS / min(old.rate_hz, new.rate_hz):
                lost_s[new.start - 1] = 0
        pauses = {
            int(at) + 1: float(lost_s[at]) for at in np.flatnonzero(lost_s > (_PAUSE_STEPS - 1) * steps_s + tick_s)
        }
        if pauses and not (lost_s < -2 * steps_s - tick_s).any():
            log.warn(
                f"The record is not continuous: its timestamps show {len(pauses)} pause{'s' * (len(pauses) > 1)}, "
                f"{sum(pauses.values()):.4g} s in all, the first after {time_s[min(pauses) - 1]:.4f} s. "
                "Times follow the CFG's sample rates and leave the pauses out."
            )
            return _split(segments, pauses)
    if not abs(span_s - time_s[-1]) <= _AGREEMENT * time_s[-1]:
        spans = f"span {span_s:.4g} s" if np.isfinite(span_s) else "are incomplete"
        log.warn(f"The DAT's timestamps {spans}, the CFG's sample rates {time_s[-1]:.4g} s; the rates were used.")
    return segments


def _split(segments: list[Segment], pauses: dict[int, float]) -> list[Segment]:
    return [
        Segment(start, stop, segment.rate_hz, pause_s=pauses.get(start, 0.0))
        for segment in segments
        for start, stop in pairwise(
            [segment.start, *(at for at in pauses if segment.start < at < segment.stop), segment.stop]
        )
    ]


def _ticks_between(stamps: NDArray[Any]) -> FloatArray:
    steps: FloatArray = np.subtract(stamps[1:], stamps[:-1], dtype=np.float64)
    steps[steps < -_WRAP / 2] += _WRAP
    return steps


def _from_stamps(header: Header, table: Table, log: Log) -> Timeline | None:
    if table.samples == 1:
        return np.zeros(1), [Segment(0, 1, header.rates[0][0] or 1.0)]
    ticks = None if table.stamps is None else _rising_ticks(table.stamps, log)
    if ticks is None:
        return None
    tick_s = 1e-6 * header.time_factor
    if header.clock.nanoseconds:
        # Some devices write nine decimals yet count microseconds: then the trigger would lie beyond the end.
        if ticks[-1] * tick_s / 1000 < (header.clock.trigger_s or 0) <= ticks[-1] * tick_s:
            log.warn("The CFG's times imply nanosecond timestamps, but only microseconds reach the trigger.")
        else:
            tick_s /= 1000
    time_s = ticks
    time_s *= tick_s
    if not time_s[-1] < _LONGEST_RECORD_S or not np.diff(time_s).min() > 1e-12:
        return None
    return time_s, _segments_by_step(time_s, log)


def _rising_ticks(stamps: NDArray[Any], log: Log) -> FloatArray | None:
    """From zero and strictly rising. Blank and rounded timestamps are filled in; disorder is not guessed at."""
    known = np.abs(stamps) < 1e18 if stamps.dtype.kind == "f" else stamps != _WRAP - 1
    if stamps.dtype.kind == "u" and known[0] and known[-1] and stamps[0] > stamps[-1]:
        known[:] = True  # counting up through zero from a negative time
    if not (known[0] and known[-1]):
        return None
    ticks = np.zeros(np.count_nonzero(known))
    steps = _ticks_between(stamps if known.all() else stamps[known])
    np.cumsum(steps, out=ticks[1:])
    if steps.min() < 0 or ticks[-1] <= 0:
        return None
    if not known.all():
        log.warn("Some timestamps are blank; they were interpolated.")
        ticks = np.interp(np.arange(known.size), np.flatnonzero(known), ticks)
    if ticks[-1] < _COARSE_TICKS * ticks.size and np.ptp(steps) == 1:
        even = np.linspace(0, ticks[-1], ticks.size)
        if np.abs(even - ticks).max() <= 1:
            return even
    if steps.min() == 0:
        log.warn("Some timestamps repeat; those samples were spread out to the next timestamp.")
        distinct = np.flatnonzero(np.diff(ticks, prepend=-1))
        last_step = ticks[-1] / distinct[-1]
        beyond = ticks[-1] + last_step * (ticks.size - distinct[-1])
        ticks = np.interp(np.arange(ticks.size), np.append(distinct, ticks.size), np.append(ticks[distinct], beyond))
    return ticks


def _segments_by_step(time_s: FloatArray, log: Log) -> list[Segment]:
    steps_s = np.diff(time_s).astype(np.float32)
    ratios = steps_s[1:] / steps_s[:-1]
    changes = np.flatnonzero((ratios > _NEW_RATE) | (ratios < 1 / _NEW_RATE)) + 1  # the steps that begin a new run
    if changes.size > _MOST_SEGMENTS:
        log.warn("The samples are unevenly spaced in time.")
        changes = changes[:0]
    starts = [0]
    for first, stop in pairwise([*changes.tolist(), steps_s.size]):
        if first > starts[-1] or stop - first > 1:
            lone = stop - first == 1
            if lone and steps_s[first] < _PAUSE_STEPS * steps_s[first - 1 : first + 2 : 2].max():
                continue
            if lone:
                log.warn("The record is not continuous: its timestamps skip ahead, and there are no samples between.")
            if first > starts[-1]:
                starts.append(first + 1)
    return [_measured_segment(start, stop, time_s) for start, stop in pairwise([*starts, time_s.size])]
