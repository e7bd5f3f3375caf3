"""Positions from the turbines alone: as if each sent its power straight to the nearest."""

import numpy as np
from scipy.spatial.distance import cdist

from solvers.core.arrays import Floats
from solvers.siting.plots import Plots
from solvers.siting.pull import Pull

_ROUNDS = 5
_MOST_TURBINES, _MOST_SPOTS = 300, 800  # a sample of each does as well


def rough_cost(turbines: Pull, export: Pull, sites: Floats) -> float:
    homeward = cdist(turbines.anchors, sites).min(axis=1)
    return float(homeward @ turbines.prices + export.cost(sites).sum())


def medians(
    turbines: Pull,
    export: Pull,
    positions: Floats,
    moving: list[int],
    staying: list[int],
    plots: Plots,
    rng: np.random.Generator,
) -> Floats:
    """The positions, with those that are `moving` at the medians of a random division of the farm.

    Substations that are neither moving nor `staying` serve no turbine, but are in the way.
    """
    sample = rng.permutation(len(turbines.anchors))[:_MOST_TURBINES]
    layout = turbines.anchors[sample]
    prices = turbines.prices[sample] * len(turbines.anchors) / len(sample)
    positions, serving = positions.copy(), list(staying)
    for site in moving:  # as k-means++ does, far from those that are there
        gaps = cdist(layout, positions[serving]).min(axis=1) if serving else np.ones(len(layout))
        odds = gaps**2 + 1
        positions[site] = layout[rng.choice(len(layout), p=odds / odds.sum())]
        serving.append(site)
    for _ in range(_ROUNDS if len(serving) > 1 else 1):
        home = np.array(serving)[cdist(layout, positions[serving]).argmin(axis=1)]
        for site in moving:
            spots = rng.permutation(plots.clear_of(np.delete(positions, site, 0)))[:_MOST_SPOTS]
            # One that is nearest to no turbine would run off along its export cable.
            own = home == site if site in home else rng.integers(len(layout), size=1)
            costs = cdist(spots, layout[own]) @ prices[own] + export.cost(spots)
            positions[site] = spots[costs.argmin()]
    return positions
