"""Walks the record's abrupt changes and follows each short circuit to its end."""

from dataclasses import dataclass, replace

import numpy as np

from records.arrays import runs
from records.events.direction import DEAD_LINE_PU, direction_of
from records.events.distortion import Distortion, find_distortion, no_distortion
from records.events.extent import Extent, extent_of, stages_of
from records.events.fault_type import phases_of
from records.events.model import Fault, FaultType, Stage
from records.events.scene import Scene, State
from records.events.steps import Step, StepKind, kind_of
from records.events.unseen import fault_under_way, healthy_voltages
from records.signals.loops import LOOPS, faulted_loops
from records.signals.measurements import PER_CYCLE, WINDOW

GUARD = 3  # samples before an onset that interpolation may have touched
POLE_SCATTER = PER_CYCLE  # the poles of one breaker close and open within this
DRIFT_SHARE = 0.02  # of the current, in a cycle: the system is swinging
LEAST_CLOSED_FAULT = 4 * PER_CYCLE  # a sag on closing that heals by itself sooner was a transient
PASSING_SHARE = 0.35  # a change that has fallen to this by the time it settles was a spike


@dataclass(frozen=True)
class Change:
    """An abrupt change that was not a short circuit."""

    at: int
    kind: StepKind


@dataclass(frozen=True, eq=False)
class Findings:
    faults: list[Fault]
    changes: list[Change]
    distortion: Distortion


def find_faults(scene: Scene, onsets: list[int]) -> Findings:
    m = scene.m
    faults: list[Fault] = []
    changes: list[Change] = []
    distortion = no_distortion(m.size)
    starts = [start for start, _ in runs(m.valid)]
    free_from = 0
    queue = sorted({*onsets, *(start - WINDOW for start in starts)})
    while queue:
        at = queue.pop(0)
        if at < free_from:
            continue
        unseen = at + WINDOW in starts
        step = fault_under_way(scene, at, queue) if unseen else _step_at(scene, at, queue, changes)
        if step is None:
            continue
        step, kind = (step, "fault") if unseen else _judge(scene, step, queue)
        found = _follow(scene, step, unseen) if kind == "fault" else None
        if found is None:
            changes.append(Change(at, "energisation" if kind == "fault" else kind))
            continue
        faults += found[0]
        distortion |= found[1]
        free_from = m.index(faults[-1].cleared_s or faults[-1].stages[-1].end_s) + PER_CYCLE // 2
    return Findings(faults, changes, distortion)


def _step_at(scene: Scene, at: int, later: list[int], changes: list[Change]) -> Step | None:
    m = scene.m
    last = max(at - GUARD, 0)
    if changes and at - changes[-1].at < WINDOW + GUARD and changes[-1].kind != "opening":
        last = max(changes[-1].at - GUARD, 0)
    closed = [o.closed for o in scene.outages if o.closed is not None and at <= o.closed <= at + POLE_SCATTER]
    settled = max([at, *closed]) + WINDOW
    if settled >= m.size or not m.valid[at : settled + 1].all():
        return None
    cuts = [o.start for o in scene.outages if o.interrupted and o.start > at + POLE_SCATTER]
    stop = min(settled + PER_CYCLE // 2, m.size, *cuts, *(onset for onset in later[:2] if onset > settled))
    settled = min(settled, stop - 1)
    return Step(
        at,
        settled,
        stop,
        _carried_on(scene, last, (settled + stop) // 2),
        scene.state(settled, stop),
        scene.open[:, last],
    )


def _carried_on(scene: Scene, last: int, to: int) -> State:
    """The state before a change, run on at its own rate of drift to where it is compared."""
    before = scene.state(last)
    if not _is_drifting(scene, last):
        return before
    drift, cycles = before - scene.state(last - PER_CYCLE), (to - last) / PER_CYCLE
    return State(before.v + drift.v * cycles, before.i + drift.i * cycles)


def _is_drifting(scene: Scene, last: int) -> bool:
    if last < 2 * PER_CYCLE + WINDOW or not scene.m.valid[last - 2 * PER_CYCLE]:
        return False
    now, earlier, earliest = scene.i012[1, last - np.arange(3) * PER_CYCLE]
    drift = abs(now - earlier)
    return bool(drift > DRIFT_SHARE * abs(now) + scene.dead_a and abs(now - 2 * earlier + earliest) < 0.6 * drift)


def _judge(scene: Scene, step: Step, later: list[int]) -> tuple[Step, StepKind]:
    """A fault through a rising arc, or behind a series capacitor, may need another cycle or two to show."""
    kind = kind_of(scene, step)
    if kind == "fault" and _has_passed(scene, step):
        return step, "unclear"
    if kind in ("load", "unclear") and not _is_drifting(scene, step.at - GUARD):
        start, stop = step.stop + PER_CYCLE, step.stop + 3 * PER_CYCLE // 2
        if stop < min([scene.m.size, *later[:1]]) and scene.m.valid[stop]:
            grown = replace(step, after=scene.state(start, stop))
            unbalanced = scene.current_unbalance_a(grown.change.i) > 0.5 * grown.change.current_a
            if unbalanced and kind_of(scene, grown) == "fault":
                return grown, "fault"
    return step, kind


def _has_passed(scene: Scene, step: Step) -> bool:
    """Whether the change was over within half a cycle, as a switching surge or a self-clearing flash is."""
    m = scene.m
    if step.at < PER_CYCLE or step.change.current_a < step.before.current_a:
        return False
    added = np.abs(m.i_samples[:, step.at : step.at + PER_CYCLE] - m.i_samples[:, step.at - PER_CYCLE : step.at])
    later = np.abs(m.i_samples[:, step.at + PER_CYCLE // 2 : step.at + 3 * PER_CYCLE // 2]).max()
    return bool(later < PASSING_SHARE * added.max() and later < 2 * np.sqrt(2) * step.before.current_a)


def _follow(scene: Scene, step: Step, unseen: bool) -> tuple[list[Fault], Distortion] | None:
    m = scene.m
    energising = bool((step.closing & (np.abs(step.after.i) >= scene.dead_a)).any())
    dead_line = energising and scene.per_unit(step.before.v)[step.closing].min() < DEAD_LINE_PU and bool(m.voltages)
    if dead_line:
        step = replace(step, before=State(healthy_voltages(scene, step.after.v), step.before.i))
    first_type = stages_of(scene, step, step.stop, saturated=False, swinging=False)[-1][1]
    extent = extent_of(scene, step, phases_of(first_type))
    healed = extent.cleared is not None and not scene.open[:, extent.cleared : extent.cleared + WINDOW].any()
    if energising and healed and (extent.cleared or 0) - step.at < LEAST_CLOSED_FAULT and dead_line:
        return None
    distortion = find_distortion(scene, step.at, extent.steady_until)
    swinging = _is_drifting(scene, step.at - GUARD)
    stages = stages_of(scene, step, extent.steady_until, bool(distortion.saturated.any()), swinging)
    phases = sorted({phase for _, fault_type in stages for phase in phases_of(fault_type)})
    if phases != sorted(phases_of(first_type)) and len(stages) > 1:
        cuts = [
            o.start
            for o in scene.outages
            if o.phase in phases and 0 <= o.start - (extent.cleared or m.size) < 4 * PER_CYCLE
        ]
        extent = Extent(extent.steady_until, max([extent.cleared or 0, *cuts]) or None)
    reclosed = any(
        o.interrupted and o.closed is not None and abs(o.closed - step.at) <= POLE_SCATTER for o in scene.outages
    )
    faults = _split(scene, step, stages, extent, dead_line)
    prefault_s = None if unseen else m.time(step.at - GUARD)
    update = {"prefault_s": prefault_s, "onto_fault": dead_line or reclosed, "during_swing": swinging}
    return [faults[0].model_copy(update=update), *faults[1:]], distortion


def _split(
    scene: Scene, step: Step, stages: list[tuple[int, FaultType]], extent: Extent, dead_line: bool
) -> list[Fault]:
    """One fault with its stages; a stage that lies the other way, or leaves the old phases, is a fault of its own."""
    m = scene.m
    faults: list[Fault] = []
    before = step.before
    for (start, fault_type), stop in zip(
        stages, [*(start for start, _ in stages[1:]), extent.steady_until], strict=True
    ):
        settled = min(max(start + WINDOW, step.settled), max(stop - 1, step.settled))
        after = scene.state(settled, min(settled + PER_CYCLE, stop))
        direction = direction_of(scene, before, after, fault_type, dead_line and not faults)
        stage = Stage(type=fault_type, start_s=m.time(start), end_s=m.time(stop))
        current_a = float(scene.i_a[phases_of(fault_type), settled : max(stop, settled + 1)].max())
        rows = [LOOPS.index(loop) for loop in faulted_loops(fault_type)]
        voltage_pu = float(scene.loops_pu(after.v)[rows].min()) if m.voltages else None
        last = faults[-1] if faults else None
        if last and direction in (last.direction, None) and set(last.stages[-1].type) - {"G"} <= set(fault_type):
            grown = {"stages": (*last.stages, stage), "current_a": max(last.current_a, current_a)}
            faults[-1] = last.model_copy(update=grown)
        else:
            faults.append(
                Fault(
                    type=fault_type,
                    inception_s=stage.start_s,
                    direction=direction,
                    cleared_s=None if extent.cleared is None else m.time(extent.cleared),
                    stages=(stage,),
                    prefault_s=m.time(start - GUARD),
                    current_a=current_a,
                    voltage_pu=voltage_pu,
                )
            )
        before = scene.state(max(stop - GUARD, settled))
    return faults
