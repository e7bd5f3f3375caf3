"""What cables carry and lose, from the electrical formulas."""

import math

from cabling.checker.derating import derating_factors
from cabling.checker.routes import Route
from instances.model.farm import Cable, Farm
from solvers.core.network import Link


class Meter:
    """Measures loads in MW if the turbines have ratings, and else in turbines.

    Zones derate only the links whose `routes` it is given.
    """

    def __init__(self, farm: Farm, routes: list[Route] | None = None) -> None:
        self._factors: dict[tuple[str, str], float] = {}
        if routes and farm.derating_zones:
            ends = ((route.link.source, route.link.target) for route in routes)
            self._factors = dict(zip(ends, derating_factors(farm, routes).tolist(), strict=True))
        self._farm, self._cables = farm, {cable.name: cable for cable in farm.cables}
        default = (farm.electrical and farm.electrical.turbine_mw) or 1.0
        self.output = {turbine.id: turbine.rating_mw or default for turbine in farm.turbines}

    def overload(self, link: Link, load: float) -> str | None:
        """Why the link's cable is too small for the load, if it is."""
        if (cable := self._cables.get(link.cable)) is None:
            return None
        carried, limit, unit = self.usage(link, load)
        if carried <= limit * (1 + 1e-8):
            return None
        factor = self._derating(link)
        takes = f"{limit:g}" + f" at a derating of {factor:g}" * (factor < 1)
        return f'{link} carries {carried:.6g} {unit}, but "{cable.name}" takes {takes}'

    def usage(self, link: Link, load: float) -> tuple[float, float, str]:
        """The load and the derated limit, in the unit of the cable's rating; and that unit."""
        carried, limit, unit = self._against_rating(self._cables[link.cable], load)
        return carried, limit * self._derating(link), unit

    def _derating(self, link: Link) -> float:
        return self._factors.get((link.source, link.target), self._farm.derating)

    def loss_per_metre(self, link: Link, load: float) -> float:
        """The present value of the energy that a metre of the link loses over the farm's life."""
        if (losses := self._farm.losses) is None:
            return 0.0
        watts = 3 * self._amperes(load) ** 2 * (self._cables[link.cable].resistance or 0) / 1000
        profile = losses.profile or ((math.sqrt(losses.loss_factor or 0), 1),)
        mean = sum(time * watts * power**2 for power, time in profile) / sum(t for _, t in profile)
        return self.present_value(mean * 365 * 24 / 1e6)

    def present_value(self, mwh_a_year: float) -> float:
        if (losses := self._farm.losses) is None:
            return 0.0
        yearly, rate = mwh_a_year * losses.energy_price, losses.discount_rate
        return yearly * (
            -math.expm1(-losses.years * math.log1p(rate)) / rate if rate else losses.years
        )

    def most_mw(self, link: Link) -> float:
        """The most that the link may carry."""
        per_megawatt, limit, _ = self.usage(link, 1.0)
        return limit / per_megawatt

    def _against_rating(self, cable: Cable, load: float) -> tuple[float, float, str]:
        if cable.rating_a:
            return self._amperes(load), cable.rating_a, "A"
        if cable.rating_mw:
            return load, cable.rating_mw, "MW"
        return load / next(iter(self.output.values())), cable.capacity or 0, "turbines"

    def _amperes(self, megawatts: float) -> float:
        system = self._farm.electrical
        assert system and system.voltage_kv
        return megawatts * 1e6 / (math.sqrt(3) * system.voltage_kv * 1e3 * system.power_factor)
