"""The total cost as every output states it: with parts that add up, and the farm's currency."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cabling.checker.cents import in_cents
from cabling.checker.costs import EXPORT, LOSSES, OUTAGES, Costs, costs_of
from cabling.outputs.billing import rounded_parts
from instances.formats.lists.schedules import COST_COLUMNS
from instances.model.farm import Farm
from solvers.core.network import Network

_INSTALLING = "ground", "crossings", "candidate links", "terminations", "feeder bays"
_KINDS = *_INSTALLING, LOSSES, OUTAGES, "substations", EXPORT
HEADINGS = {"cables": "cost", **dict(zip(_KINDS, COST_COLUMNS, strict=True))}
INSTALLATION = tuple(HEADINGS[kind] for kind in _INSTALLING)


@dataclass(frozen=True)
class Total:
    amount: float
    parts: dict[str, float]
    currency: str | None

    def text(self, decimals: int) -> str:
        return f"{self.amount:,.{decimals}f} {self.currency or ''}".rstrip()

    @property
    def in_cents(self) -> dict[str, float]:
        return dict(zip(self.parts, in_cents([*self.parts.values()], self.amount), strict=True))

    @property
    def whole(self) -> dict[str, int]:
        """The parts as whole numbers, which add up to the rounded total."""
        shares = in_cents([part / 100 for part in self.parts.values()], round(self.amount) / 100)
        return {name: round(100 * share) for name, share in zip(self.parts, shares, strict=True)}

    @property
    def is_news(self) -> bool:
        """Whether it says more than the sum of the cables' prices."""
        return len(self.parts) > 1 or bool(self.currency)

    def lines(self) -> list[str]:
        """For a file's notes."""
        parts = [f"{name}: {cost:,.2f}" for name, cost in self.in_cents.items()]
        return [f"Total cost: {self.text(2)}", *parts * (len(parts) > 1)] * self.is_news

    def facts(self) -> dict[str, Any]:
        """For a file's attributes, named like the schedule's columns."""
        facts = {HEADINGS[name]: cost for name, cost in self.in_cents.items()}
        named = {"currency": self.currency} if self.currency else {}
        return {"total_cost": round(self.amount, 2), **facts, **named} if self.is_news else {}


def has_cost_parts(farm: Farm) -> bool:
    """Whether a network's cost may be more than its cables' price by their length on the map."""
    building = farm.export_cable or any(site.build_cost for site in farm.substations)
    return bool(farm.has_laid_lengths or farm.losses or building)


def total_of(farm: Farm, network: Network) -> Total:
    """As the checker prices it. On a farm that prices only cables, as the network states it."""
    if has_cost_parts(farm):
        costs = costs_of(farm, network)
        return Total(costs.total_cost, costs.parts, farm.currency)
    return Total(network.cost, {"cables": network.cost}, farm.currency)


def link_shares(network: Network, costs: Costs) -> dict[str, list[float]]:
    """Each link's share of each part in cents, by the part's heading; then its `total_cost`.

    A substation's cost, and its export cable's, stands on its first feeder.
    """
    shares = {"cables": costs.cables, LOSSES: costs.losses, OUTAGES: costs.outages}
    for kind, unpaid in (("substations", dict(costs.substations)), (EXPORT, costs.exports)):
        shares[kind] = np.zeros(len(costs.routes))
        shares[kind][: len(network.links)] = [unpaid.pop(k.target, 0) for k in network.links]
    shares |= costs.installation
    money = {
        HEADINGS[kind]: in_cents(shares[kind], part) for kind, part in rounded_parts(costs).items()
    }
    totals = [round(math.fsum(link), 2) for link in zip(*money.values(), strict=True)]
    return money | {"total_cost": totals}
