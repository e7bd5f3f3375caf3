"""The wake models: by what share one turbine slows the wind at another."""

import math
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from instances.fields import Number, Strict
from instances.system import System
from solvers.arrays import Floats
from solvers.compiled import hot_kernel, inline

GAUSSIAN_GROWTH = 0.0324555
ONSHORE_DECAY = 0.075


class WakeOptions(Strict):
    wake: Literal["jensen", "iea37"] = "jensen"
    wake_decay: Annotated[Number, Field(gt=0, le=1)] | None = None
    smoothing: bool = False

    @model_validator(mode="after")
    def _only_for_jensen(self) -> Self:
        if self.wake != "jensen" and (self.smoothing or self.wake_decay):
            raise ValueError("smoothing and a wake decay belong to the jensen wake")
        return self


class Wakes(NamedTuple):
    gaussian: bool
    diameter: float
    thrust: float  # the thrust coefficient
    smoothing: float  # the slope over which a wake's edge fades out, or 0
    downwind: Floats  # a unit vector for each direction


def wakes_of(system: System, options: WakeOptions, thrust: float) -> Wakes:
    bearing = np.radians(system.wind.directions)  # where the wind comes from, clockwise from north
    ordered = np.sort(bearing)
    sector = np.median(np.diff(ordered, append=ordered[0] + math.tau))
    return Wakes(
        gaussian=options.wake == "iea37",
        diameter=float(system.turbine.diameter),
        thrust=float(thrust),
        smoothing=math.atan(sector) if options.smoothing else 0.0,
        downwind=-np.column_stack([np.sin(bearing), np.cos(bearing)]),
    )


@inline
def squared_deficit(wakes: Wakes, behind: float, aside: float, decay: float) -> float:
    """At `behind` > 0 metres downwind of a turbine, and `aside` >= 0 off its axis."""
    if wakes.gaussian:
        precision = 1 / (GAUSSIAN_GROWTH * behind + wakes.diameter / math.sqrt(8)) ** 2
        rest = max(0.0, 1 - wakes.thrust * wakes.diameter**2 / 8 * precision)
        return (1 - math.sqrt(rest)) ** 2 * math.exp(-aside * aside * precision)
    rotor = wakes.diameter / 2
    wake = rotor + decay * behind
    if wakes.smoothing > 0:
        share = min(1.0, max(0.0, 1 - (aside - rotor - wake) / (behind * wakes.smoothing)))
    else:
        share = _covered(rotor, wake, aside)
    return ((1 - math.sqrt(1 - wakes.thrust)) * (rotor / wake) ** 2 * share) ** 2


@inline
def _covered(rotor: float, wake: float, apart: float) -> float:
    """The share of the rotor's disc that lies in the wake's, which is no smaller."""
    if apart >= rotor + wake:
        return 0.0
    if apart <= wake - rotor:
        return 1.0
    near = (apart**2 + rotor**2 - wake**2) / (2 * apart)  # from the rotor's centre to the chord
    area = rotor**2 * math.acos(min(1.0, max(-1.0, near / rotor)))
    area += wake**2 * math.acos(min(1.0, (apart - near) / wake))
    return (area - apart * math.sqrt(max(0.0, rotor**2 - near**2))) / (math.pi * rotor**2)


@hot_kernel
def combine_deficits(wakes: Wakes, points: Floats, decay: Floats, out: Floats) -> None:
    """Each turbine's deficit, by direction: the root of the sum of squares over all others."""
    for direction in range(len(out)):
        east, north = wakes.downwind[direction, 0], wakes.downwind[direction, 1]
        for turbine in range(len(points)):
            total = 0.0
            for other in range(len(points)):
                x = points[turbine, 0] - points[other, 0]
                y = points[turbine, 1] - points[other, 1]
                behind = x * east + y * north
                aside = abs(x * north - y * east)
                # Abreast is not behind; and so far aside, the Gaussian is below rounding.
                if behind > 1e-6 and not (wakes.gaussian and aside > 4 * wakes.diameter + behind):
                    total += squared_deficit(wakes, behind, aside, decay[other])
            out[direction, turbine] = math.sqrt(total)
