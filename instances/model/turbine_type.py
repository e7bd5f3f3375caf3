"""A turbine's size, and its power and thrust by wind speed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from instances.model.wind import Floats

Curve = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class TurbineType:
    diameter: float
    hub_height: float
    rated_watts: float
    power: Curve  # in watts
    thrust: Curve  # the coefficient, from 0 to 1
    name: str = ""


@dataclass(frozen=True)
class Tabulated:
    """Straight lines between points, and 0 beyond them."""

    speeds: Floats
    values: Floats

    def __call__(self, speeds: Floats) -> Floats:
        return np.asarray(np.interp(speeds, self.speeds, self.values, left=0, right=0))


@dataclass(frozen=True)
class Cubic:
    """Power that is cubic in the speed above cut-in, up to the rated speed."""

    rated_watts: float
    cut_in: float
    rated: float
    cut_out: float

    def __call__(self, speeds: Floats) -> Floats:
        share = ((speeds - self.cut_in) / (self.rated - self.cut_in)).clip(0, 1)
        return np.asarray(self.rated_watts * share**3 * (speeds < self.cut_out))
