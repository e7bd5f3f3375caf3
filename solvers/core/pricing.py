"""Reduces every cost model to a price per metre that depends only on the load."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from instances.model.farm import Farm
from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.outages import (
    annuity,
    energy_levels,
    exposure_of,
    ratings_mw,
    yearly_mwh_value,
)

_HOURS = 8760
# Prices are listed for every load, so the weights of all turbines may add up to this at most.
_MOST_UNITS = 1_000_000
_ROUNDED_UNITS = 200  # Beyond that, the unit grows until the largest turbine has this weight.
_MOST_LEVELS = 12  # The search for rings merges the levels of a longer profile.


class Curtailing(NamedTuple):
    """What it takes to price the power that a ring cannot reroute after a fault."""

    rating: Floats  # What each type of cable carries, in units and without rounding.
    level: Floats  # Falling outputs, as shares of the rated power.
    value: Floats  # At each, the present value of a unit that the faults of one metre curtail.


@dataclass(frozen=True)
class Catalogue:
    """The farm's turbines and cables, measured in whole units of load.

    Each turbine is one unit, unless their ratings differ.
    """

    weight: Ints  # Each turbine's rating in units, rounded up so that no cable is overloaded.
    least_weight: Ints  # The same rounded down, which keeps a lower bound valid.
    true_weight: Floats  # The same without rounding, for the losses that a network reports.
    # These have one entry for each type of cable.
    capacity: Longs
    cost: Floats
    loss: Floats  # Times the load squared, this is the present value of the losses in one metre.
    # Times the load, this is that of the outages of one metre, but for what a ring curtails.
    outage: float = 0.0
    curtailing: Curtailing | None = None  # None unless rings may curtail, and at a price.

    @property
    def largest(self) -> int:
        return int(self.capacity.max())

    def choose(self, need: ArrayLike, load: ArrayLike) -> tuple[Longs, Floats]:
        """The cheapest cable that can carry `need`, and its price per metre when it carries `load`.

        The two differ in a ring that is sized for a fault. Of two cables with the same price, the
        smaller is chosen. If no cable is large enough, one of the largest is chosen.
        """
        need = np.minimum(need, self.largest)
        carried = np.minimum(load, self.largest).astype(float)
        squared = carried**2
        shape = np.broadcast_shapes(need.shape, squared.shape)
        cable, price = np.zeros(shape, np.int64), np.full(shape, np.inf)
        for index in np.argsort(self.capacity, kind="stable"):
            offer = self.cost[index] + self.loss[index] * squared
            better = (self.capacity[index] >= need) & (offer < price)
            cable, price = np.where(better, index, cable), np.where(better, offer, price)
        return cable, price + self.outage * carried


def catalogue_of(farm: Farm, derating: float | None = None) -> Catalogue:
    """The capacities are derated by the farm's factor, or else by the one given."""
    powers = np.array(farm.turbine_mw() or [1.0] * len(farm.turbines))
    unit = _load_unit(powers)
    weight = np.ceil(powers / unit - 1e-9).astype(np.int32)
    total = int(weight.sum())
    capacity = [
        int(megawatts / unit + 1e-9)
        if (megawatts := farm.cable_mw(cable, derating))
        else farm.cable_capacity(cable, derating)
        for cable in farm.cables
    ]
    resistance = np.array([cable.resistance or 0.0 for cable in farm.cables])
    return Catalogue(
        weight=weight,
        least_weight=np.floor(powers / unit + 1e-9).astype(np.int32),
        true_weight=powers / unit,
        capacity=np.array([min(units, total) for units in capacity]),
        cost=np.array([cable.cost for cable in farm.cables]),
        loss=resistance * unit**2 * _loss_value(farm),
        outage=exposure_of(farm).cut_off * unit * yearly_mwh_value(farm),
        curtailing=_curtailing(farm, unit) if prices_curtailment(farm) else None,
    )


def prices_curtailment(farm: Farm) -> bool:
    price = exposure_of(farm).curtailed * yearly_mwh_value(farm)
    return price > 0 and not farm.rules.sized_for_fault


def _curtailing(farm: Farm, unit: float) -> Curtailing:
    level, share = energy_levels(farm)
    if len(level) > _MOST_LEVELS:  # into bands of about equal energy
        band = ((np.cumsum(share) - share) * _MOST_LEVELS).astype(int).clip(max=_MOST_LEVELS - 1)
        band = np.unique(band, return_inverse=True)[1]
        share, hours = np.array([np.bincount(band, each) for each in (share, share / level)], float)
        level = share / hours
    value = exposure_of(farm).curtailed * unit * yearly_mwh_value(farm)
    return Curtailing(np.array(ratings_mw(farm)) / unit, level, value * share)


def _load_unit(powers: Floats) -> float:
    """The power of one unit of load: the greatest common divisor of the turbines' ratings.

    If that would make too many units, a coarser unit is used and the ratings are rounded up.
    """
    if powers.min() == powers.max():
        return float(powers[0])
    divisor = math.gcd(*np.rint(np.unique(powers) * 1e6).astype(np.int64).tolist()) / 1e6
    if powers.sum() <= _MOST_UNITS * divisor:
        return divisor
    return max(divisor, float(powers.max()) / _ROUNDED_UNITS)


def _loss_value(farm: Farm) -> float:
    """The present value of the losses in one metre at 1 Ω/km, when it carries 1 MW at full wind."""
    losses, system = farm.losses, farm.electrical
    if losses is None or system is None or system.voltage_kv is None:
        return 0.0
    factor = losses.loss_factor
    if factor is None:
        power, time = np.array(losses.profile).T
        factor = float(np.average(power**2, weights=time))
    # Three phases lose P² R / (V cos φ)², which is in MW for MW, Ω and kV.
    megawatts = 1e-3 / (system.voltage_kv * system.power_factor) ** 2
    return float(megawatts * factor * _HOURS * losses.energy_price * annuity(losses))
