"""A year of wind as a few hundred cases for the load flow."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from cabling.api.preparing import announcing_compilation
from cabling.api.yield_basis import warn_of_crowding, warn_of_doubts
from cabling.api.yields import require_system, require_yield_size
from cabling.electrical.operation import HOURS, Cases
from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.model.farm import Farm
from instances.model.system import System
from solvers.core.arrays import Floats
from solvers.layout.energy import outputs_by_speed
from solvers.layout.wakes import WakeOptions

# Winds that agree in direction and in the farm's output to within these steps are one case.
_SECTORS, _LEVELS = 36, 25
_SAME_PLACE = 1.0  # metres


def wind_cases(farm: Farm, system: System, options: WakeOptions) -> Cases:
    """Each turbine's power with wakes, as `energy` computes it. Merging cases keeps the energy."""
    require_system(system)
    require_yield_size(system)
    places = _places(farm, system)
    warn_of_doubts(system, options)
    warn_of_crowding(system)
    rated = np.empty(len(places))
    for kind, own in system.fleet(len(places)).items():
        rated[own] = kind.rated_watts
    _warn_of_other_ratings(farm, system, rated[places] / 1e6)

    count = _SECTORS * (_LEVELS + 1)
    chances, sums = np.zeros(count), np.zeros((count, len(places)))
    with announcing_compilation():
        for downwind, chance, watts in outputs_by_speed(system, options):
            if not watts.any():  # counted with the calms
                continue
            turns = np.arctan2(*downwind.T) / math.tau
            level = (watts.sum(axis=1) / rated.sum() * _LEVELS).round().clip(0, _LEVELS)
            case = (level * _SECTORS + np.floor(turns * _SECTORS) % _SECTORS).astype(int)
            chances += np.bincount(case, chance, count)
            weights = csr_array((chance, (case, np.arange(len(case)))), (count, len(case)))
            sums += np.asarray(weights @ watts)
    met = chances > 0
    shares = (sums[met] / chances[met, None] / rated)[:, places]
    calm = max(0.0, 1 - chances.sum())
    return Cases("wind", np.vstack([shares, 0 * rated]), HOURS * np.append(chances[met], calm))


def _places(farm: Farm, system: System) -> list[int]:
    """Where each of the farm's turbines is in the system: by position, or else by id."""
    count = len(farm.turbines)
    if len(system.ids) != count:
        raise InputError(
            f"{system.name}: has {len(system.ids):,} turbines, but the farm has {count:,}"
        )
    gaps, nearest = KDTree(system.positions).query(farm.positions()[:count], k=[1])
    if np.max(gaps) < _SAME_PLACE and len(np.unique(nearest)) == count:
        return list(np.ravel(nearest))
    number = {name: place for place, name in enumerate(system.ids)}
    if unknown := [turbine.id for turbine in farm.turbines if turbine.id not in number]:
        raise InputError(
            f"{system.name}: its turbines stand elsewhere than the farm's, and it has none named "
            f"{listed(unknown)}"
        )
    warn(system.name, "its turbines stand elsewhere than the farm's, so they are matched by id")
    return [number[turbine.id] for turbine in farm.turbines]


def _warn_of_other_ratings(farm: Farm, system: System, curve_mw: Floats) -> None:
    for turbine, own, curve in zip(farm.turbines, farm.turbine_mw(), curve_mw, strict=True):
        if not math.isclose(own, curve, rel_tol=0.02):
            warn(
                system.name,
                f"power curves are scaled to the farm's ratings: {turbine.id} has {own:g} MW "
                f"there, but {curve:.3g} MW here",
            )
            return
