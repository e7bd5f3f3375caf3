"""The cables and the cost of every design, from the formulas in the manual."""

import math
from typing import NamedTuple

import numpy as np

from tests.combinations.designs import NONE
from tests.combinations.ground import link_tables
from tests.combinations.outages import best_cables, hours_off, rings_of, value_of_a_megawatt


class Priced(NamedTuple):
    total: np.ndarray  # by design; infinite if no cable carries one of its links
    cables: np.ndarray  # by design and turbine: for its uplink
    open_cables: np.ndarray  # and for its open link


@np.errstate(invalid="ignore")  # no cable fits a link of no length: NaN is not finite either
def priced(farm, designs, at_best=False):
    turbines, each = designs.turbines, np.arange(designs.turbines)
    power = np.array([turbine.rating_mw or _default_mw(farm) for turbine in farm.turbines])
    load = designs.upstream[:, :turbines] @ power
    offers, open_offers = offers_for(farm, designs)
    cables, price = offers.argmin(axis=0), offers.min(axis=0)
    open_cables, open_price = open_offers.argmin(axis=0), open_offers.min(axis=0)

    length, fixed = link_tables(farm, at_best)
    total = (length[each, designs.parent] * price + fixed[each, designs.parent]).sum(axis=1)
    counted_here = designs.partner > each
    total += (length[each, designs.partner] * np.where(counted_here, open_price, 0)).sum(axis=1)
    total += (fixed[each, designs.partner] * counted_here).sum(axis=1)
    if farm.outages:
        cut_off, rerouted = (value_of_a_megawatt(farm, hours) for hours in hours_off(farm))
        total += cut_off * (length[each, designs.parent] * load).sum(axis=1)
        ratings = tuple(_megawatts(farm, cable) for cable in farm.cables)
        curtails = farm.rules.topology == "ring" and not farm.rules.sized_for_fault
        for row in np.flatnonzero(np.isfinite(total) & curtails):
            for one, other in rings_of(designs, row):
                ring, split = one[::-1] + other, len(one)
                tie = length[one[0], other[0]], open_offers[:, row, one[0]]
                links = [(length[t, designs.parent[row, t]], offers[:, row, t]) for t in ring]
                metres, asked = zip(*links[:split], tie, *links[split:], strict=True)
                ring_data = tuple(power[ring]), metres, tuple(map(tuple, asked))
                best, cost = best_cables(*ring_data, ratings, rerouted)
                total[row] += cost - np.min(asked, axis=1) @ metres
                cables[row, ring], open_cables[row, one[0]] = np.delete(best, split), best[split]
    build_costs = np.array([site.build_cost or 0 for site in farm.substations]) + export_costs(farm)
    return Priced(total + (designs.entering[:, turbines:] > 0) @ build_costs, cables, open_cables)


def offers_for(farm, designs, shares=None):
    """By cable, design and turbine, the price of a metre of its uplink and of its open link.

    `shares` are what zones leave of the ratings, by pair of nodes.
    """
    each = np.arange(designs.turbines)
    shares = np.ones((len(farm.nodes),) * 2) if shares is None else shares
    power = np.array([turbine.rating_mw or _default_mw(farm) for turbine in farm.turbines])
    load = designs.upstream[:, : designs.turbines] @ power
    need, open_need = load, np.zeros_like(load)
    if farm.rules.topology == "ring" and farm.rules.ring_sizing == "fault":
        need, open_need = _after_a_fault(designs, load)
        open_need = open_need / shares[each, designs.partner]
    locked, locked_open = locked_cables(farm)
    open_need = np.where(
        locked < 0, open_need.clip(min=min(power[locked < 0], default=0)), open_need
    )
    offers = _offers(farm, need / shares[each, designs.parent], load, locked)
    return offers, _offers(farm, open_need, 0 * load, locked_open)


def export_costs(farm):
    if not (end := farm.export_cable):
        return np.zeros(len(farm.substations))
    return end.cost * np.array([abs(complex(s.x - end.x, s.y - end.y)) for s in farm.substations])


def locked_cables(farm):
    """By turbine, the cable that is locked for its uplink and for its open link, or NONE."""
    ids, names = [turbine.id for turbine in farm.turbines], [cable.name for cable in farm.cables]
    locked = np.full((2, len(ids)), NONE)
    for link in farm.locked_links:
        for end in (link.source, link.target)[: 1 + link.open]:
            locked[int(link.open), ids.index(end)] = names.index(link.cable)
    return locked


def _default_mw(farm):
    return (farm.electrical and farm.electrical.turbine_mw) or 1.0


def _after_a_fault(designs, load):
    """When the other string's feeder fails, a link also carries that; or its own, backwards."""
    above = designs.upstream[:, : designs.turbines]
    string = (above * load[:, :, None]).max(axis=1)
    across = np.take_along_axis(string, designs.partner.astype(int), axis=1)
    across = np.where(designs.partner == NONE, 0, across)
    other = (above * across[:, None]).max(axis=2)
    return np.maximum(load + other, string - load), np.maximum(string, across)


def _offers(farm, need, load, locked):
    offers = np.array(
        [
            np.where(need <= _megawatts(farm, c) + 1e-9, c.cost + _loss(farm, c, load), np.inf)
            for c in farm.cables
        ]
    )
    for turbine in np.flatnonzero(locked != NONE):
        offers[np.arange(len(offers)) != locked[turbine], :, turbine] = np.inf
    return offers


def _mw_per_ampere(farm):
    return math.sqrt(3) * farm.electrical.voltage_kv * farm.electrical.power_factor / 1000


def _megawatts(farm, cable):
    factor = (farm.electrical and farm.electrical.derating) or 1
    if cable.capacity:
        return factor * cable.capacity * _default_mw(farm)
    return factor * (cable.rating_mw or cable.rating_a * _mw_per_ampere(farm))


def _loss(farm, cable, load):
    if not (losses := farm.losses):
        return 0
    watts = 3 * (load / _mw_per_ampere(farm)) ** 2 * cable.resistance / 1000
    yearly = watts / 1e6 * 8760 * losses.loss_factor * losses.energy_price
    return yearly * (1 - (1 + losses.discount_rate) ** -losses.years) / losses.discount_rate
