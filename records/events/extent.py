"""How long a fault lasts, and the stages that it passes through."""

from dataclasses import dataclass

import numpy as np

from records.arrays import BoolArray, IntArray, runs
from records.events.fault_type import TYPES, fault_types, phases_of
from records.events.model import FaultType
from records.events.scene import Scene, State
from records.events.steps import DEEP_SAG_PU, SAG_PU, UNBALANCE_PU, Step
from records.signals.measurements import PER_CYCLE, WINDOW
from records.signals.phasors import waveform
from records.signals.sequence import sequence

PERSISTS_SHARE = 0.3  # of what the fault first did
RECOVERY_SHARE = 0.5  # of the sag, regained in one step: it was cleared, whatever swing follows
LEAST_BREAK = 3 * PER_CYCLE // 2  # a current that reverses, as on a parallel line, passes through zero in less
LEAST_STAGE = 3 * PER_CYCLE // 4  # a window that spans a change shows passing types for less
JOINED_SAG_PU = 0.08  # a phase that joins the fault loses voltage
JOINED_RISE = 1.8  # or, without voltages, gains current
_STRIDE = PER_CYCLE // 8


@dataclass(frozen=True)
class Extent:
    steady_until: int  # the first interruption
    cleared: int | None  # the last; None if the fault outlasts the waveform


def extent_of(scene: Scene, step: Step, phases: list[int]) -> Extent:
    m = scene.m
    unrecorded = np.flatnonzero(~m.valid[step.settled :])
    horizon = step.settled + int(unrecorded[0]) if unrecorded.size else m.size
    absent = ~_persists(scene, step, phases, slice(step.settled, horizon))
    breaks = [start for start, stop in runs(absent) if stop - start >= LEAST_BREAK or stop == absent.size]
    if not breaks:
        return Extent(horizon - 1, None)
    faded = step.settled + breaks[0]
    cuts = {o.phase: o.start for o in scene.outages if o.interrupted and step.at < o.start <= faded + PER_CYCLE}
    if all(phase in cuts for phase in phases):
        cleared = max(cuts[phase] for phase in phases)
        return Extent(min(start for start in cuts.values() if start > cleared - PER_CYCLE), cleared)
    cleared = _last_fault_sample(scene, step, faded, horizon)
    scatter = PER_CYCLE // 2 if len(phases) > 1 else PER_CYCLE // 4
    return Extent(max(cleared - scatter, step.at + 1), cleared)


def _persists(scene: Scene, step: Step, phases: list[int], part: slice) -> BoolArray:
    before, after = step.before, step.after
    flowing = ~scene.open[phases, part].all(axis=0) | (after.current_a < scene.dead_a)
    before_pu = scene.loops_pu(before.v)
    loop = int(np.argmax(before_pu - scene.loops_pu(after.v)))
    sag_pu = before_pu[loop] - scene.loops_pu(scene.m.v[:, part])[loop]
    first_sag_pu = before_pu[loop] - scene.loops_pu(after.v)[loop]
    excess_a = scene.i_a[phases, part].max(axis=0) - before.current_a
    first_excess_a = after.current_a - before.current_a
    overcurrent = (excess_a > PERSISTS_SHARE * first_excess_a) & (first_excess_a > before.current_a)
    regained = sag_pu[np.maximum(np.arange(sag_pu.size) - WINDOW, 0)] - sag_pu > RECOVERY_SHARE * first_sag_pu
    if len(phases) == 3:
        if first_sag_pu < SAG_PU:
            return flowing & (excess_a > PERSISTS_SHARE * first_excess_a)
        still_fed = excess_a > max(0.8 * first_excess_a, before.current_a)
        return flowing & ((sag_pu > PERSISTS_SHARE * first_sag_pu) | still_fed) & (still_fed | ~_after(regained))

    added_a = np.abs(scene.i012[::2, part] - sequence(before.i, scene.current_rotation)[::2, None]).sum(axis=0)
    first_a = scene.current_unbalance_a(step.change.i)
    unbalanced = (added_a > PERSISTS_SHARE * first_a) & (first_a > 2 * scene.dead_a)
    first_pu = scene.voltage_unbalance_pu(step.change.v)
    if first_pu > UNBALANCE_PU:
        added_pu = scene.per_unit(scene.v012[::2, part] - sequence(before.v, scene.rotation)[::2, None]).sum(axis=0)
        # A line that is cleared by one pole elsewhere leaves an unbalanced current, but gives the voltage back.
        unbalanced &= overcurrent | (added_pu > PERSISTS_SHARE * first_pu)
        unbalanced |= added_pu > 2 * PERSISTS_SHARE * first_pu
    now_three_phase = overcurrent & (excess_a > 0.7 * first_excess_a) | (sag_pu > max(0.8 * first_sag_pu, DEEP_SAG_PU))
    return flowing & (unbalanced | now_three_phase & ~_after(regained & ~unbalanced))


def _after(mask: BoolArray) -> BoolArray:
    return np.logical_or.accumulate(mask)


def _last_fault_sample(scene: Scene, step: Step, faded: int, horizon: int) -> int:
    """The last sample that differs by much from the one a cycle later, which the fault no longer touches."""
    m, change = scene.m, step.change
    by_voltage = (
        scene.per_unit(change.v).max() > DEEP_SAG_PU and change.current_a < step.before.current_a + scene.dead_a
    )
    samples = m.v_samples if by_voltage or not m.has_currents else m.i_samples
    start, stop = max(faded - WINDOW - PER_CYCLE // 2, step.at), min(faded + PER_CYCLE // 4, horizon - PER_CYCLE)
    if stop > start:
        size = np.abs(samples[:, start:stop] - samples[:, start + PER_CYCLE : stop + PER_CYCLE]).max(axis=0)
        return start + int(np.flatnonzero(size >= 0.35 * size.max())[-1]) + 1
    return max(faded - WINDOW // 2, step.at + 1)


def stages_of(scene: Scene, step: Step, stop: int, saturated: bool, swinging: bool) -> list[tuple[int, FaultType]]:
    """The sample at which each stage begins, and its type."""
    m = scene.m
    at = np.arange(step.settled, max(stop, step.settled + 1), _STRIDE)
    if swinging:  # the state before the fault is soon out of date
        at = at[: PER_CYCLE // _STRIDE]
    change = State(m.v[:, at] - step.before.v[:, None], m.i[:, at] - step.before.i[:, None])
    types = fault_types(scene, step.before, change, saturated)
    spells = _spells(types)
    stages = [(step.at, TYPES[types[0]])]
    reference, held = int(at[0]), spells[0][1]
    for first, last in spells[1:]:
        fault_type, middle = TYPES[types[first]], int(at[min((first + last) // 2, first + WINDOW // _STRIDE)])
        if (last - first) * _STRIDE < LEAST_STAGE and (last < types.size or last - first < 2):
            continue
        if fault_type == stages[-1][1]:
            held += last - first
        elif (began := _evolution(scene, stages[-1][1], fault_type, reference, middle, int(at[first]))) is not None:
            stages.append((max(began, stages[-1][0] + 1), fault_type))
            reference, held = middle, last - first
        elif last - first > held and at[first] - stages[-1][0] < WINDOW + 3 * PER_CYCLE // 2:
            stages[-1], held = (stages[-1][0], fault_type), last - first  # its first look was a transient's
    return stages


def _spells(types: IntArray) -> list[tuple[int, int]]:
    edges = [0, *(np.flatnonzero(np.diff(types)) + 1).tolist(), types.size]
    return list(zip(edges[:-1], edges[1:], strict=True))


def _evolution(scene: Scene, old: FaultType, new: FaultType, then: int, now: int, seen: int) -> int | None:
    """The sample at which a phase or the earth joined the fault; None if the waveforms do not bear that out."""
    m = scene.m
    joined = [phase for phase in phases_of(new) if phase not in phases_of(old)]
    if not joined:
        earthed = new.endswith("G") and not old.endswith("G") and len(new) == 3
        zero = scene.v012[0] if m.voltages == "phase" else scene.i012[0]
        return seen - WINDOW // 2 if earthed and abs(zero[now]) > 4 * abs(zero[then]) else None
    if scene.open[:, now].sum() > scene.open[:, then].sum():
        return None
    sagged = (scene.v_pu[joined, then] - scene.v_pu[joined, now]).min() > JOINED_SAG_PU
    rose = (scene.i_a[joined, now] > JOINED_RISE * scene.i_a[joined, then]).all()
    fed = rose and scene.i_a[joined, now].min() > 0.5 * scene.i_a[:, now].max()
    if not (sagged or (fed and (scene.v_pu[joined, now] <= scene.v_pu[joined, then]).all())):
        return None
    samples, phasors = (m.i_samples, m.i) if rose else (m.v_samples, m.v)
    start = max(seen - WINDOW - PER_CYCLE // 2, then - WINDOW // 2, 0)
    earlier = phasors[joined, max(then, start)]
    departure = np.abs(samples[joined, start:now] - waveform(earlier, start, now)).max(axis=0)
    return start + int(np.argmax(departure > 0.25 * departure.max())) - 1
