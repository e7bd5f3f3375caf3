"""The schedule's columns of cost, and the bill of materials of a farm with laid lengths."""

import math
from collections import Counter
from typing import Any

import numpy as np

from cabling.checker.costs import Costs, LaidLengths, costs_of
from cabling.checker.legs import Floats
from cabling.outputs.billing import cable_uses, items_of
from cabling.outputs.totals import link_shares
from instances.formats.lists.schedules import LENGTH_COLUMNS
from instances.model.farm import Farm
from solvers.core.network import Network

Columns = dict[str, list[Any]]


def schedule_columns(farm: Farm, network: Network) -> Columns:
    """For each link, its laid length and its share of each part of the cost."""
    costs = costs_of(farm, network)
    if not farm.has_laid_lengths:
        return link_shares(network, costs)
    lengths = _lengths(costs.laid, np.array([route.length for route in costs.routes]))
    return {
        **{heading: metres.round(2).tolist() for heading, metres in lengths.items()},
        **link_shares(network, costs),
        **_places(costs),
    }


def bill_columns(farm: Farm, network: Network) -> Columns:
    """A row for each cable type in use and each other item, then the total."""
    costs, uses = costs_of(farm, network), cable_uses(farm, network)
    items = items_of(costs, uses)
    by_cable = LaidLengths(*np.column_stack([np.sum(use.laid, axis=1) for use in uses]))
    lengths = _lengths(by_cable, np.array([use.length for use in uses]))
    links, gap = [len(use.routes) for use in uses], [None] * (len(items) - len(uses))
    return {
        "item": [*(item.kind for item in items), "total"],
        "name": [*(item.name or None for item in items), None],
        "links": [*links, *gap, sum(links)],
        "terminations": [*(2 * count for count in links), *gap, 2 * sum(links)],
        **{
            heading: [*metres.round(2).tolist(), *gap, round(math.fsum(metres), 2)]
            for heading, metres in lengths.items()
        },
        "quantity": [
            *(k.quantity and round(k.quantity, 2 if k.unit == "m" else None) for k in items),
            None,
        ],
        "unit": [*(item.unit or None for item in items), None],
        "unit_cost": [*(item.price and float(f"{item.price:.10g}") for item in items), None],
        "cost": [*(item.cost for item in items), round(costs.total_cost, 2)],
    }


def _lengths(laid: LaidLengths, on_the_map: Floats) -> dict[str, Floats]:
    """The length on the map, whatever is added to it, and the sum."""
    # A candidate link states its whole length, so its column has the difference.
    added = (
        laid.slope,
        laid.slack,
        laid.risers,
        laid.allowances,
        laid.listed + laid.route - on_the_map,
    )
    given = {k: m for k, m in zip(LENGTH_COLUMNS, added, strict=True) if (abs(m) > 1e-6).any()}
    return {"length_m": on_the_map, **given, "laid_length_m": laid.total}


def _places(costs: Costs) -> Columns:
    """In words, the zones that each link pays for and the lines that it crosses."""
    columns: Columns = {}
    for kind, heading, form in (
        ("ground", "zones", "{}: {:.0f} m"),
        ("crossings", "crossings", "{}: {:.0f}"),
    ):
        amounts = [Counter[str]() for _ in costs.routes]
        for charge in (each for each in costs.charges if each.kind == kind and each.name):
            for route, quantity in zip(charge.routes, charge.quantities, strict=True):
                amounts[route][charge.name] += quantity
        if any(amounts):
            columns[heading] = [
                "; ".join(form.format(*each) for each in amount.items() if each[1] > 0.5)
                for amount in amounts
            ]
    return columns
