"""A layout's annual energy, computed in full. Thrust is taken at the free wind's speed."""

import numpy as np
from scipy.interpolate import CubicSpline

from instances.system import System
from solvers.arrays import Floats
from solvers.layout.terrain import maps_of, sample_all
from solvers.layout.wakes import WakeOptions, combine_deficits, wakes_of

MWH_PER_WATT = 8760 / 1e6
_THRUST_LEVELS = 12  # with more thrust coefficients than these, the Gaussian is interpolated


def annual_yields(system: System, points: Floats, options: WakeOptions) -> tuple[Floats, Floats]:
    """Each turbine's MWh a year, with wakes and without."""
    turbine, wind, speeds = system.turbine, system.wind, system.hub_speeds
    speed_up, decay = np.empty((2, len(points)))
    points = np.array(points, dtype=float, order="C")
    sample_all(maps_of(system, options), points, speed_up, decay)

    def deficits(thrust: float) -> Floats:
        out = np.empty((len(wind.directions), len(points)))
        combine_deficits(wakes_of(system, options, thrust), points, decay, out)
        return out

    thrusts = turbine.thrust(speeds)
    levels = np.union1d(thrusts, 0.0)
    if options.wake == "jensen":  # its deficit is a factor for the thrust times one for the place
        levels, strength = np.array([0.0, 1.0]), 1 - np.sqrt(1 - thrusts)
    else:
        strength = thrusts
        if not 1 < len(levels) <= _THRUST_LEVELS:
            levels = np.union1d(np.linspace(0, 1, _THRUST_LEVELS), levels[-1])
    known = [deficits(level) if level else 0 * speed_up for level in levels]
    deficit_at = CubicSpline(levels, np.broadcast_arrays(*known))

    net, gross = np.zeros((2, len(points)))
    for speed, level, chance in zip(speeds, strength, wind.probability.T, strict=True):
        free = speed * speed_up
        net += chance @ turbine.power(free * (1 - deficit_at(level).clip(0, 1)))
        gross += chance.sum() * turbine.power(free)
    return net * MWH_PER_WATT, gross * MWH_PER_WATT
