"""Moves one turbine after another, and compares `quick:local` with solving each layout afresh."""

import time
from statistics import fmean, median

import numpy as np
import shapely
from scipy.spatial import KDTree

import cabling
from benchmarks.common import percent

_MOVES = 200
_STEP = 0.4  # of the distance between neighbours
_JUMPS = 0.2  # the share of the moves that go anywhere on the site


def revisions(farm: cabling.Farm, moves: int = _MOVES) -> tuple[float, float, float]:
    """The median seconds of a revision and of a fresh solve, and by what per cent the first is
    dearer in the later half of the moves."""
    rng, network = np.random.default_rng(0), cabling.solve(farm, "quick")
    local, fresh, gaps = [], [], []
    for move in range(moves):
        farm, started = _moved(farm, rng), time.perf_counter()
        network = cabling.solve(farm, "quick:local", start=network, seed=move)
        local.append(time.perf_counter() - started)
        if 2 * move >= moves and move % 4 == 0:
            unseen, started = farm.model_copy(), time.perf_counter()
            cost = cabling.solve(unseen, "quick", seed=move).total_cost
            fresh.append(time.perf_counter() - started)
            gaps.append(percent(network.total_cost, cost))
    return median(local), median(fresh), fmean(gaps)


def _moved(farm: cabling.Farm, rng: np.random.Generator) -> cabling.Farm:
    points, turbines = farm.positions(), list(farm.turbines)
    step = _STEP * float(np.median(KDTree(points).query(points, k=[2])[0]))
    site = shapely.Polygon(farm.border) if farm.border else shapely.MultiPoint(points).envelope
    site = site.difference(shapely.union_all(list(map(shapely.Polygon, farm.obstacles))))
    while True:
        index = int(rng.integers(len(turbines)))
        anywhere = rng.uniform(points.min(axis=0), points.max(axis=0))
        spot = anywhere if rng.random() < _JUMPS else rng.normal(points[index], step)
        gap = np.hypot(*(np.delete(points, index, axis=0) - spot).T).min()
        if gap > step and site.contains(shapely.Point(spot)):
            x, y = spot.tolist()
            turbines[index] = turbines[index].model_copy(update={"x": x, "y": y})
            return farm.model_copy(update={"turbines": tuple(turbines)})
