"""How the angle between the sources moves through one period of a swing."""

from typing import Annotated

import numpy as np

from records.arrays import FloatArray
from records.studies.definition import Inputs, require
from records.studies.quantities import about


class Motion(Inputs):
    period_s: Annotated[float, about("Swing period", "s", "1/|f1 − f2| when out of step", ge=0.1, le=60)] = 1
    turns_back_deg: Annotated[
        float | None, about("δ at which it turns back", "°", "out of step if not given", gt=0, lt=180)
    ] = None

    def angles_deg(self, start_deg: float, share: FloatArray) -> FloatArray:
        """δ at each share of a period. A slip is steady, and a stable swing moves as a pendulum does."""
        if self.turns_back_deg is None:
            return start_deg + 360 * share
        require(self.turns_back_deg > start_deg, "turns_back_deg", f"it must exceed the starting δ of {start_deg:g}°")
        return np.asarray(start_deg + (self.turns_back_deg - start_deg) * np.sin(np.pi * share) ** 2)
