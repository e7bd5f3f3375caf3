"""The best position for a substation whose links stay as they are."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from solvers.core.arrays import Floats
from solvers.siting.plots import Plots

_TURNS = np.exp(2j * np.pi * np.arange(48) / 48)
_PATTERN = np.vstack([share * _TURNS[:, None].view(float) for share in (1, 0.6, 0.3)])
_FINEST = 0.5  # metres
_MOST_STEPS = 40


class Pull(NamedTuple):
    """A cost by position: a price for each metre from each anchor, and a constant slope."""

    anchors: Floats
    prices: Floats
    slope: Floats

    def cost(self, points: Floats) -> Floats:
        return np.asarray(cdist(points, self.anchors) @ self.prices + points @ self.slope)

    def with_gradient(self, point: Floats, gradient: Floats) -> "Pull":
        """With the slope that gives it this gradient there: what the anchors do not explain."""
        away = point - self.anchors
        headings = away / np.hypot(*away.T).clip(min=1e-9)[:, None]
        return self._replace(slope=gradient - self.prices @ headings)


def settled(pull: Pull, start: Floats, reach: float, plots: Plots, others: Floats) -> Floats:
    """The cheapest permitted position within `reach` of the start, by a pattern search.

    Unlike a step down the gradient, that slides along an edge and steps over a turbine.
    """
    best, least, radius = start, pull.cost(start[None])[0], reach
    for _ in range(_MOST_STEPS):
        points = (best + radius * _PATTERN).round(2)
        costs = pull.cost(points)
        better = np.flatnonzero((costs < least) & (np.hypot(*(points - start).T) <= reach))
        if len(better) and len(better := better[plots.permit(points[better], others)]):
            winner = better[costs[better].argmin()]
            best, least = points[winner], costs[winner]
            radius *= 0.7
        elif (radius := radius / 4) < _FINEST:
            break
    return best
