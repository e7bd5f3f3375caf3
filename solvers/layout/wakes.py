"""The wake models: by what share one turbine slows the wind at another."""

import math
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from instances.basics.fields import Number, Strict
from instances.model.system import System
from instances.model.turbine_type import TurbineType
from instances.model.wind import Wind
from solvers.core.arrays import Floats, Longs
from solvers.core.compiled import hot_kernel, inline

GAUSSIAN_GROWTH = 0.0324555
ONSHORE_DECAY = 0.075
# Degrees between the directions across a sector. A layout is judged in fine steps, but moves are
# tried in wider ones. Beyond these, a search starts to hide turbines between two directions.
FINE_STEP, SEARCH_STEP = 1.0, 3.0


class WakeOptions(Strict):
    wake: Literal["jensen", "iea37"] = "jensen"
    wake_decay: Annotated[Number, Field(gt=0, le=1)] | None = None
    smoothing: bool = False
    integrate: bool | None = None

    @model_validator(mode="after")
    def _only_for_jensen(self) -> Self:
        if self.wake != "jensen" and (self.smoothing or self.wake_decay):
            raise ValueError("smoothing and a wake decay belong to the jensen wake")
        if self.smoothing and self.integrate:
            raise ValueError("smoothing takes the place of integrating across sectors: choose one")
        return self

    def integrates(self, wind: Wind) -> bool:
        """Say whether the wind blows from all across each sector, and not from its centre alone.

        The case study's Gaussian and Lückehe's smoothing are both defined on the centres.
        """
        if self.integrate is not None:
            return self.integrate
        return wind.is_rose and self.wake == "jensen" and not self.smoothing


class Wakes(NamedTuple):
    """The wakes that one type of turbine casts, in each direction that is computed."""

    gaussian: bool
    diameter: float
    thrust: float  # the thrust coefficient
    smoothing: float  # the slope over which a wake's edge fades out, or 0
    downwind: Floats  # by direction, a unit vector
    sector: Longs  # by direction, its row of the wind's probabilities


def wakes_of(
    system: System, turbine: TurbineType, options: WakeOptions, thrust: float, step: float
) -> Wakes:
    """Describe a type's wakes. If sectors are integrated, directions are at most `step`° apart."""
    wind = system.wind
    bearings, sector = wind.directions, np.arange(len(wind.directions), dtype=np.int64)
    if options.integrates(wind):
        bearings, sector = wind.across_sectors(step)
    ordered = np.sort(np.radians(wind.directions))
    gap = np.median(np.diff(ordered, append=ordered[0] + math.tau))
    return Wakes(
        gaussian=options.wake == "iea37",
        diameter=float(turbine.diameter),
        thrust=float(thrust),
        smoothing=math.atan(gap) if options.smoothing else 0.0,
        downwind=-system.compass.vectors(bearings),  # a bearing is where the wind comes from
        sector=sector,
    )


@inline
def squared_deficit(wakes: Wakes, behind: float, aside: float, decay: float, rotor: float) -> float:
    """Return the square of the deficit that one wake causes on a rotor of radius `rotor`.

    The rotor is `behind` > 0 metres downwind of the source, and `aside` >= 0 metres off the axis.
    """
    if wakes.gaussian:
        precision = 1 / (GAUSSIAN_GROWTH * behind + wakes.diameter / math.sqrt(8)) ** 2
        rest = max(0.0, 1 - wakes.thrust * wakes.diameter**2 / 8 * precision)
        return (1 - math.sqrt(rest)) ** 2 * math.exp(-aside * aside * precision)
    source = wakes.diameter / 2
    wake = source + decay * behind
    if wakes.smoothing > 0:
        share = min(1.0, max(0.0, 1 - (aside - rotor - wake) / (behind * wakes.smoothing)))
    else:
        share = _covered(rotor, wake, aside)
    return ((1 - math.sqrt(1 - wakes.thrust)) * (source / wake) ** 2 * share) ** 2


@inline
def _covered(rotor: float, wake: float, apart: float) -> float:
    """Return the share of the rotor's disc that lies in the wake's disc."""
    if apart >= rotor + wake:
        return 0.0
    if apart <= wake - rotor:
        return 1.0
    if apart <= rotor - wake:
        return (wake / rotor) ** 2
    near = (apart**2 + rotor**2 - wake**2) / (2 * apart)  # from the rotor's centre to the chord
    area = rotor**2 * math.acos(min(1.0, max(-1.0, near / rotor)))
    area += wake**2 * math.acos(min(1.0, max(-1.0, (apart - near) / wake)))
    return (area - apart * math.sqrt(max(0.0, rotor**2 - near**2))) / (math.pi * rotor**2)


@hot_kernel
def combine_deficits(
    wakes: Wakes,
    sources: Floats,
    decay: Floats,
    targets: Floats,
    rotor: float,
    rise: float,
    out: Floats,
) -> None:
    """Fill `out` with each target's deficit by direction, as the sources' root sum of squares.

    The targets' rotors have the radius `rotor`, and their hubs are `rise` metres higher.
    """
    for direction in range(len(out)):
        east, north = wakes.downwind[direction, 0], wakes.downwind[direction, 1]
        for target in range(len(targets)):
            total = 0.0
            for source in range(len(sources)):
                x = targets[target, 0] - sources[source, 0]
                y = targets[target, 1] - sources[source, 1]
                behind, aside = x * east + y * north, abs(x * north - y * east)
                if wakes.gaussian:  # so far aside, it is below rounding
                    reach = 4 * wakes.diameter + behind
                else:
                    reach = wakes.diameter / 2 + rotor + (decay[source] + wakes.smoothing) * behind
                if (aside < reach) & (behind > 1e-6):  # abreast is not behind
                    aside = math.sqrt(aside * aside + rise * rise)
                    total += squared_deficit(wakes, behind, aside, decay[source], rotor)
            out[direction, target] = math.sqrt(total)
