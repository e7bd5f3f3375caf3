"""What a layout is judged by: its energy, or Netz's three measures of its money."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from instances.model.economics import Economics

Objective = Literal["aep", "lcoe", "npv", "irr"]

_LOWEST_RATE, _HIGHEST_RATE = -0.9, 1e3


@dataclass(frozen=True)
class Project:
    """The finances of a farm.

    In each method, `energy` is the MWh a year after wakes and `cables` is the network's total cost.
    """

    economics: Economics
    megawatts: float

    def lcoe(self, energy: float, cables: float) -> float:
        yearly = self._capital(cables) / self._annuity(self.economics.discount_rate) + self._upkeep
        return yearly / max(self._sold(energy), 1e-9)

    def npv(self, energy: float, cables: float, rate: float | None = None) -> float:
        economics = self.economics
        rate = economics.discount_rate if rate is None else rate
        income = self._sold(energy) * economics.energy_price - self._upkeep
        return economics.residual_value - self._capital(cables) + income * self._annuity(rate)

    def irr(self, energy: float, cables: float) -> float | None:
        """Return the rate that makes the net present value zero, or None if there is none."""
        ends = [self.npv(energy, cables, rate) for rate in (_LOWEST_RATE, _HIGHEST_RATE)]
        if not ends[0] > 0 > ends[1]:
            return None
        return float(brentq(lambda r: self.npv(energy, cables, r), _LOWEST_RATE, _HIGHEST_RATE))

    def value(self, objective: Objective, energy: float, cables: float) -> float:
        if objective == "irr":
            return _LOWEST_RATE if (rate := self.irr(energy, cables)) is None else rate
        return energy if objective == "aep" else getattr(self, objective)(energy, cables)

    def energy_per_cost(self, objective: Objective, energy: float, cables: float) -> float:
        """Return the MWh a year that make up for one more unit of cable cost, at this layout."""
        economics = self.economics
        rate = self.value("irr", energy, cables) if objective == "irr" else economics.discount_rate
        price = self.lcoe(energy, cables) if objective == "lcoe" else economics.energy_price
        return 1 / (self._sold(price) * self._annuity(rate))

    @property
    def _upkeep(self) -> float:
        return self.economics.opex_per_mw * self.megawatts

    def _capital(self, cables: float) -> float:
        return self.economics.capex_per_mw * self.megawatts + cables

    def _sold(self, energy: float) -> float:
        return energy * (1 - self.economics.plant_losses)

    def _annuity(self, rate: float) -> float:
        return float(((1 + rate) ** -np.arange(1.0, self.economics.years + 1)).sum())
