"""The channels that carry a bay's residual current, and a parallel line's."""

from collections.abc import Sequence

import numpy as np

from records.arrays import ComplexArray
from records.record import Record
from records.signals.mapping.analog_names import read_analog_name
from records.signals.mapping.scaling import Scale, stated_ratio
from records.signals.mapping.sets import Label
from records.signals.mapping.survey import Survey
from records.signals.mapping.text import features
from records.signals.mapping.units import read_unit
from records.signals.mapping.waves import Wave

EARTH_FAULT = 0.2  # of the greatest phase current: a sum this large is not the CTs' error
AGREES = 0.15
SATURATED = 0.5  # how far a saturating phase CT takes the sum from the residual


def spare_currents(labels: Sequence[Label], taken: set[int], parallel: bool) -> list[int]:
    rows = []
    for row, label in enumerate(labels):
        if row not in taken:
            name, unit = read_analog_name(label.name), read_unit(label.unit)
            wanted = name.parallel if parallel else name.residual and not name.parallel and not name.derived
            if wanted and name.kind != "voltage" and unit.kind != "voltage" and not unit.foreign:
                rows.append(row)
    return rows


def own_factor(record: Record, row: int, currents: Wave, scale: Scale) -> float:
    """A channel with a ratio of its own, such as a core-balance CT, keeps it; any other follows the phases."""
    channel, phase = record.analog[row], record.analog[currents.labels.used[0]]
    own, common = stated_ratio(channel), stated_ratio(phase)
    if channel.side and phase.side and channel.side != phase.side:
        return 1.0 if channel.side == "primary" else own or common or 1.0
    return scale.factor * own / common if scale.was_secondary and own and common else scale.factor


def find_residual(
    record: Record, survey: Survey, rows: list[int], currents: Wave, scale: Scale, alone: bool
) -> tuple[int, float] | None:
    """The channel and its factor, signed so that it equals Ia + Ib + Ic. `alone`: the record has no other bay."""
    labels = currents.labels
    own = features(labels.stem)

    def claim(row: int) -> tuple[bool, bool]:
        channel = record.analog[row]
        return bool(own) and own <= features(channel.name), row == max(labels.used) + 1

    near = sorted((row for row in rows if alone or any(claim(row))), key=claim, reverse=True)
    for row in near:
        factor = own_factor(record, row, currents, scale)
        if not survey.trend[row] and (gain := _gain(survey.phasors[row] * (factor / scale.factor), currents)):
            return row, factor * gain
    return None


def _gain(residual: ComplexArray, currents: Wave) -> float | None:
    """±1, or ±3 for a channel that holds I0; None if an earth fault shows that it is something else."""
    if len(currents.phasors) < 3 or not currents.live:
        return 1.0
    total = currents.phasors.sum(axis=0)
    size = float(np.abs(total).max())
    if size < EARTH_FAULT * currents.peak:
        return 1.0
    share = complex(np.vdot(total, residual) / np.vdot(total, total))
    gain = next((gain for gain in (1.0, -1.0, 3.0, -3.0) if abs(share * gain - 1) < AGREES), None)
    # An open or reversed CT gives a sum of up to twice the load, and the residual is what exposes it.
    return gain or (1.0 if size < 2 * (1 + AGREES) * currents.initial or abs(share - 1) < SATURATED else None)
