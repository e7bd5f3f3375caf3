"""Outages from the manual: fail each link, and try every cable on every link of a ring."""

from functools import lru_cache
from itertools import product

import numpy as np


def value_of_a_megawatt(farm, hours):
    """Of the faults of one metre, if each keeps a rated MW off for so long."""
    outages, losses = farm.outages, farm.losses
    yearly = outages.failure_rate / 1000 * hours * outages.capacity_factor * losses.energy_price
    return yearly * (1 - (1 + losses.discount_rate) ** -losses.years) / losses.discount_rate


def hours_off(farm):
    """How long the power behind a fault is cut off, and how long it is rerouted after that."""
    repair = farm.outages.repair_hours
    off = min(repair, farm.outages.switching_hours) if farm.rules.topology == "ring" else repair
    return off, repair - off


def stranded(power, limits, failed):
    """The MW that find no way once a link has failed, for each row of the links' limits.

    Turbine k stands between links k and k + 1. Each link passes on what it can.
    """
    lost = np.full(len(limits), float(sum(power)))
    one_way = [(turbine, turbine) for turbine in range(failed)][::-1]
    other_way = [(turbine, turbine + 1) for turbine in range(failed, len(power))]
    for way in (one_way, other_way):
        flow = 0.0
        for turbine, link in way:
            flow = np.minimum(flow + power[turbine], limits[:, link])
        lost -= flow
    return lost


@lru_cache(maxsize=20_000)
def best_cables(power, lengths, offers, ratings, value):
    """A ring's cheapest cables, and their cost with curtailment. `offers` are by link and cable."""
    choices = np.array([*product(range(len(ratings)), repeat=len(lengths))])
    costs = np.array(offers)[np.arange(len(lengths)), choices]
    costs = np.where(np.isinf(costs).any(axis=1), np.inf, np.nan_to_num(costs, posinf=0) @ lengths)
    for failed, length in enumerate(lengths):
        costs += value * length * stranded(power, np.array(ratings)[choices], failed)
    return choices[costs.argmin()], costs.min()


def rings_of(designs, row):
    """Each ring's two strings, from the open link towards the substation."""
    for end in np.flatnonzero(designs.partner[row] > np.arange(designs.turbines)):
        strings = [[end], [designs.partner[row, end]]]
        for string in strings:
            while designs.parent[row, string[-1]] < designs.turbines:
                string.append(designs.parent[row, string[-1]])
        yield strings
