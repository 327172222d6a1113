"""How long a fault lasts."""

from dataclasses import dataclass

import numpy as np

from records.arrays import BoolArray, runs
from records.events.scene import Scene
from records.events.step_kinds import DEEP_SAG_PU, LIVE_PU, SAG_PU, UNBALANCE_PU
from records.events.steps import Step
from records.signals.measurements import PER_CYCLE, WINDOW
from records.signals.sequence import sequence

PERSISTS_SHARE = 0.3  # of what the fault first did
RECOVERY_SHARE = 0.5  # of the sag, regained in one step: it was cleared, whatever swing follows
LEAST_BREAK = 3 * PER_CYCLE // 2  # a current that reverses, as on a parallel line, passes through zero in less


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
    most_excess_a = np.maximum.accumulate(np.maximum(excess_a, first_excess_a))
    overcurrent = (excess_a > PERSISTS_SHARE * most_excess_a) & (first_excess_a > before.current_a)
    regained = sag_pu[np.maximum(np.arange(sag_pu.size) - WINDOW, 0)] - sag_pu > RECOVERY_SHARE * first_sag_pu
    if len(phases) == 3:
        if before_pu.max() < LIVE_PU and scene.m.voltages:  # struck in a swing: it lasts while the impedance stays
            ohm, first_ohm = scene.v012[1, part] / scene.i012[1, part], after.v[0] / after.i[0]
            return flowing & (
                np.abs(ohm - first_ohm) < PERSISTS_SHARE * abs(first_ohm) + SAG_PU * scene.m.nominal_v / after.current_a
            )
        if first_sag_pu < SAG_PU:
            return flowing & (excess_a > PERSISTS_SHARE * first_excess_a)
        still_fed = excess_a > max(0.8 * first_excess_a, before.current_a)
        return flowing & ((sag_pu > PERSISTS_SHARE * first_sag_pu) | still_fed) & (still_fed | ~_after(regained))

    added_a = np.abs(scene.i012[::2, part] - sequence(before.i, scene.current_rotation)[::2, None]).sum(axis=0)
    first_a = scene.current_unbalance_a(step.change.i)
    greatest_a = np.maximum.accumulate(np.maximum(added_a, first_a))  # a series capacitor rings on after a fault
    unbalanced = (added_a > PERSISTS_SHARE * greatest_a) & (first_a > 2 * scene.dead_a)
    first_pu = scene.voltage_unbalance_pu(step.change.v)
    if first_pu > UNBALANCE_PU:
        added_pu = scene.per_unit(scene.v012[::2, part] - sequence(before.v, scene.rotation)[::2, None]).sum(axis=0)
        # A line that is cleared by one pole elsewhere leaves an unbalanced current, but gives the voltage back.
        unbalanced &= overcurrent | (added_pu > PERSISTS_SHARE * first_pu)
        unbalanced |= added_pu > 2 * PERSISTS_SHARE * first_pu
    now_three_phase = overcurrent & (excess_a > 0.7 * most_excess_a) | (sag_pu > max(0.8 * first_sag_pu, DEEP_SAG_PU))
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
