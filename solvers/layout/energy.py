"""A layout's annual energy, computed in full. Thrust is taken at the free wind's speed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from instances.model.system import System
from instances.model.turbine_type import TurbineType
from solvers.core.arrays import Floats
from solvers.layout.terrain import maps_of, sample_all
from solvers.layout.wakes import FINE_STEP, WakeOptions, Wakes, combine_deficits, wakes_of

MWH_PER_WATT = 8760 / 1e6
_THRUST_LEVELS = 12  # with more thrust coefficients than these, the Gaussian is interpolated


@dataclass(frozen=True)
class _Group:
    """The turbines of one type."""

    turbine: TurbineType
    places: list[int]  # their indices in the layout
    wakes: Wakes
    speeds: Floats  # the wind speeds at the hub
    thrusts: Floats  # the thrust coefficients at those speeds
    # By turbine:
    points: Floats
    speed_up: Floats
    decay: Floats


def annual_yields(system: System, points: Floats, options: WakeOptions) -> tuple[Floats, Floats]:
    """Return each turbine's MWh a year, first with wakes and then without."""
    groups, chances = _groups_and_chances(system, points, options)
    net, gross = np.zeros((2, len(points)))
    for group in groups:
        casts = [(source.thrusts, _deficits(source, group)) for source in groups]
        for case, chance in enumerate(chances):
            free = group.speeds[case] * group.speed_up
            unwaked = chance.sum() * group.turbine.power(free)
            gross[group.places] += unwaked
            if (left := _speed_left(casts, case)) is not None:
                net[group.places] += chance @ group.turbine.power(free * left)
            else:
                net[group.places] += unwaked
    return net * MWH_PER_WATT, gross * MWH_PER_WATT


def outputs_by_speed(
    system: System, options: WakeOptions
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each speed, by direction: the downwind vector, the chance, and each turbine's watts."""
    groups, chances = _groups_and_chances(system, system.positions, options)
    casts = [[(source.thrusts, _deficits(source, group)) for source in groups] for group in groups]
    for case in np.flatnonzero(chances.any(axis=1)).tolist():
        watts = np.empty((chances.shape[1], len(system.positions)))
        for group, cast in zip(groups, casts, strict=True):
            free, left = group.speeds[case] * group.speed_up, _speed_left(cast, case)
            places = group.places if len(groups) > 1 else slice(None)  # which is much faster
            watts[:, places] = group.turbine.power(free if left is None else free * left)
        yield groups[0].wakes.downwind, chances[case], watts


def _groups_and_chances(
    system: System, points: Floats, options: WakeOptions
) -> tuple[list[_Group], Floats]:
    """The chances are by speed and direction."""
    fleet = system.fleet(len(points))
    groups = [_group(system, kind, places, points, options) for kind, places in fleet.items()]
    sector = groups[0].wakes.sector
    return groups, (system.wind.probability / np.bincount(sector)[:, None])[sector].T


def _speed_left(casts: list[tuple[Floats, Callable[[float], Floats]]], case: int) -> Floats | None:
    """The share of the free wind by direction and turbine, or None if no turbine casts a wake."""
    squares = [at(thrusts[case]) ** 2 for thrusts, at in casts if thrusts[case]]
    return np.asarray(1 - np.sqrt(sum(squares)).clip(max=1)) if squares else None


def _group(
    system: System, turbine: TurbineType, places: list[int], layout: Floats, options: WakeOptions
) -> _Group:
    points = np.array(layout[places], dtype=float, order="C")
    speed_up, decay = np.empty((2, len(points)))
    sample_all(maps_of(system, turbine, options), points, speed_up, decay)
    wakes, speeds = wakes_of(system, turbine, options, 1.0, FINE_STEP), system.hub_speeds(turbine)
    return _Group(turbine, places, wakes, speeds, turbine.thrust(speeds), points, speed_up, decay)


def _deficits(sources: _Group, targets: _Group) -> Callable[[float], Floats]:
    """Return a function from the sources' thrust to their deficits, by direction and target."""
    rotor = float(targets.turbine.diameter / 2)
    rise = float(targets.turbine.hub_height - sources.turbine.hub_height)

    def computed(thrust: float) -> Floats:
        out = np.zeros((len(sources.wakes.downwind), len(targets.points)))
        if thrust:
            wakes = sources.wakes._replace(thrust=float(thrust))
            combine_deficits(wakes, sources.points, sources.decay, targets.points, rotor, rise, out)
        return out

    if not sources.wakes.gaussian:  # Jensen's deficit is a thrust factor times a place factor
        by_place = computed(1.0)
        return lambda thrust: np.asarray((1 - np.sqrt(1 - thrust)) * by_place)
    levels = np.union1d(sources.thrusts, 0.0)
    if not 1 < len(levels) <= _THRUST_LEVELS:
        levels = np.union1d(np.linspace(0, 1, _THRUST_LEVELS), levels[-1])
    spline = CubicSpline(levels, [computed(level) for level in levels])
    return lambda thrust: np.asarray(spline(thrust).clip(0))
