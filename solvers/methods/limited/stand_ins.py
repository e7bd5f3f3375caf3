"""Draws problems that annealing can search, and whose good feeders may well keep the limits."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from solvers.core.arrays import Floats, Ints
from solvers.core.pricing import Catalogue
from solvers.core.problem import Problem
from solvers.sizing.sizer import Sizer

# What resistance adds to the price of a full cable, as a share of it, at first.
_PRESSURE = (0.05, 3.0)
_SQUEEZED_SHARE = 0.5
_FINE = 6  # A turbine has at least so many units where distance adds to its weight.


def stand_in(
    sizer: Sizer, problem: Problem, links: Ints, urgency: int, rng: np.random.Generator
) -> tuple[Problem, Catalogue]:
    """A stand-in for a region, whose links have these numbers in the farm.

    It leans further with `urgency`, the number of tries that have left the limits broken.
    """
    levels, wires = sizer.level[links], sizer.wires
    # Where most feeders begin in one zone, it is as if the whole farm were derated.
    feeders = levels[problem.ends[:, 1] >= problem.turbines]
    level = int(rng.choice(feeders)) if len(feeders) and rng.random() < 0.5 else 0
    catalogue, heaviest = sizer.catalogues[level], int(problem.weight.max())
    least = max(heaviest, problem.least_load + (problem.least_load > 0))
    if catalogue.largest < least:
        level, catalogue = 0, sizer.catalogues[0]
    capacity = min(problem.capacity, catalogue.largest)
    if capacity > least and rng.random() < _SQUEEZED_SHARE:
        capacity = int(rng.integers(max(least, capacity * 2 // (3 + urgency)), capacity))

    rising = wires.resistance + wires.reactance * wires.reactive_share
    if rising.any():
        # Losses are the turbines' mean rise, weighted by their power. So they stand in for it.
        full = np.argmax(catalogue.capacity)
        pressure = np.exp(rng.uniform(np.log(_PRESSURE[0]), np.log(_PRESSURE[1] * (1 + urgency))))
        scale = catalogue.cost[full] / max(rising[full], rising.max() / 100) / catalogue.largest**2
        catalogue = replace(catalogue, loss=catalogue.loss + pressure * scale * rising)
    catalogue = replace(catalogue, capacity=catalogue.capacity.clip(max=capacity))

    loads = np.arange(len(problem.price)).clip(min=catalogue.weight.min())
    price = catalogue.choose(loads, loads)[1]
    fixed = problem.fixed + _derating_costs(sizer, problem, links, level, urgency, rng)
    return problem._replace(capacity=capacity, price=price, fixed=fixed), catalogue


def _derating_costs(
    sizer: Sizer, problem: Problem, links: Ints, level: int, urgency: int, rng: np.random.Generator
) -> Floats:
    """What each link would cost more than at this level, at a load that is drawn at random."""
    load = int(rng.integers(problem.weight.min(), max(problem.capacity, problem.weight.min()) + 1))
    prices = np.array([each.choose(load, load)[1] for each in sizer.catalogues])
    extra = (prices - prices[level]).clip(min=0)
    too_small = np.array([each.largest < load for each in sizer.catalogues])
    extra[too_small] = prices[0] * rng.uniform(0.1, 1) * 2.0 ** min(urgency, 10)
    extra[: level + 1] = 0
    return np.asarray(extra[sizer.level[links]] * problem.length)


def weighted_by_distance(problem: Problem, urgency: int, rng: np.random.Generator) -> Problem:
    """The problem with heavier turbines far out, so that long feeders hold fewer of them.

    Along a string of one cable, the rise is in proportion to the sum of its turbines' distances.
    """
    turbines, fine = problem.turbines, -(-_FINE // int(problem.weight.min()))
    distance = cdist(problem.points[:turbines], problem.points[turbines:]).min(axis=1)
    if not distance.all():
        return problem
    reach = distance.max() * rng.uniform(1.2 / (3 + urgency), 0.95)
    weight = np.rint(fine * problem.weight * (distance / reach).clip(min=1))
    weight = weight.clip(max=fine * problem.capacity).astype(np.int32)
    price = problem.price.take(-(-np.arange(weight.sum() + 1) // fine), mode="clip")
    return problem._replace(weight=weight, capacity=fine * problem.capacity, price=price)
