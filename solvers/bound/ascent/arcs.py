"""The least cost of every choice, in memory that grows with the nodes and not with their pairs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from instances.model.farm import Farm
from solvers.bound.link_costs import MOST_ROUTED, least_costs, longest_link, rising_costs
from solvers.bound.rates import lowest_rate
from solvers.bound.relaxation import barred_feeders
from solvers.core.arrays import Floats, Longs
from solvers.core.problem import Problem
from solvers.graph.candidates import near_pairs
from solvers.graph.costs import end_lengths, fittings
from solvers.graph.links import numbered_pairs
from solvers.graph.listed import listing_of

_STUDIED_NEIGHBOURS, _STUDIED_SITES = 20, 3  # for each turbine, on varied ground


class Choices(NamedTuple):
    tail: Longs
    head: Longs
    load: Longs


class Arcs(NamedTuple):
    """A choice costs what its tail and its head need, plus its way.

    The way's cost is in `listed` for some arcs. Any other arc pays `per_metre` of straight line.
    """

    points: Floats
    at_tail: Floats  # by node and load; infinite if the choice is barred
    at_head: Floats
    per_metre: Floats  # by load
    longest: float  # of the arcs that are not listed; negative if there are none
    keys: Longs  # of the listed arcs, ascending: tail × nodes + head
    listed: Floats  # by listed arc and load


def arcs_of(farm: Farm, problem: Problem, prices: Floats, stopped: Callable[[], bool]) -> Arcs:
    """`prices` has the price per metre for each load, from 0."""
    turbines, nodes = problem.turbines, len(problem.points)
    at_tail = end_lengths(farm)[:, None] * prices
    at_head = at_tail + fittings(farm, np.arange(nodes, dtype=np.int32)[:, None])[:, None]
    complete = bool(farm.candidate_links) or nodes <= MOST_ROUTED
    pairs, costs = _all_pairs(farm, prices) if complete else _special_pairs(farm, prices, stopped)
    costs = costs - at_tail[pairs[:, 0]] - at_head[pairs[:, 1]]
    inner = np.flatnonzero(pairs[:, 1] < turbines)
    keys = np.append(pairs @ [nodes, 1], pairs[inner] @ [1, nodes]).astype(np.int64)
    order = np.argsort(keys)
    listed = np.ascontiguousarray(costs[np.append(np.arange(len(pairs)), inner)[order]])

    at_head[:turbines, -1] = at_head[turbines:, 0] = np.inf
    at_head[turbines:, 1:][barred_feeders(problem, len(prices) - 1).T] = np.inf
    if farm.rules.topology != "ring":
        at_head[:, 0] = np.inf
    stretch = 1 + (farm.installation.slack if farm.installation else 0)
    per_metre = stretch * prices + lowest_rate(farm.ground)
    longest = -1.0 if complete else float(longest_link(farm))
    return Arcs(problem.points, at_tail, at_head, per_metre, longest, keys[order], listed)


def costs_of(arcs: Arcs, choices: Choices) -> Floats:
    tail, head, load = choices
    length = np.hypot(*(axis[tail] - axis[head] for axis in arcs.points.T))
    way = np.where(length <= arcs.longest, length * arcs.per_metre[load], np.inf)
    if len(arcs.keys):
        keys = tail * len(arcs.points) + head
        place = np.searchsorted(arcs.keys, keys).clip(max=len(arcs.keys) - 1)
        way = np.where(arcs.keys[place] == keys, arcs.listed[place, load], way)
    return np.asarray(way + arcs.at_tail[tail, load] + arcs.at_head[head, load])


def _all_pairs(farm: Farm, prices: Floats) -> tuple[Longs, Floats]:
    """Every pair that may be linked, with its costs by load."""
    if farm.candidate_links:
        listing = listing_of(farm)
        costs = listing.length[:, None] * prices + listing.fixed[:, None]
        return listing.ends.astype(np.int64), costs
    costs = least_costs(farm, prices)
    pairs = np.argwhere(np.triu(costs[0] < np.inf, 1))
    return pairs, costs[:, pairs[:, 0], pairs[:, 1]].T


def _special_pairs(farm: Farm, prices: Floats, stopped: Callable[[], bool]) -> tuple[Longs, Floats]:
    """The forbidden pairs, and on varied ground the near ones, with their costs by load."""
    points, turbines = farm.positions(), len(farm.turbines)
    forbidden = np.sort(numbered_pairs(farm, farm.rules.forbidden_links).astype(np.int64), axis=1)
    parts = [forbidden]
    if farm.ground and farm.ground.varies:
        layout, sites = np.split(points, [turbines])
        ranks = list(range(1, min(_STUDIED_SITES, len(sites)) + 1))
        homes = turbines + np.ravel(KDTree(sites).query(layout, ranks)[1])
        feeders = np.column_stack([np.arange(turbines).repeat(len(ranks)), homes])
        parts += [near_pairs(layout, _STUDIED_NEIGHBOURS).astype(np.int64), feeders]
    pairs, place = np.unique(np.vstack(parts), axis=0, return_inverse=True)
    length = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    allowed = length <= longest_link(farm)
    allowed[place.ravel()[: len(forbidden)]] = False
    costs, usable = np.full((len(pairs), len(prices)), np.inf), np.flatnonzero(allowed)
    if len(usable):
        for rows, batch in rising_costs(farm, pairs[usable], length[usable], prices):
            costs[usable[rows]] = batch.T
            if stopped():
                break
    return pairs, costs
