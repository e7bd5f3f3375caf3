"""What a route must pay the ground and its lines, by how long it is.

A route that is at most L long stays in the ellipse whose foci are its two nodes, and whose long
axis is L. Routes are sorted into *classes* by such ellipses, from a thin one to the whole plane.

The straight line between the nodes is cut into *slabs*. A route must get across each of them, and
pays there at least the lowest rate that the slab has within the ellipse. The rest of its length
pays at least the ellipse's lowest rate. A line that parts the nodes must be crossed, unless one of
its ends lies in the ellipse.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from instances.model.ground import Line
from solvers.bound.rates import LeastRates
from solvers.core.arrays import Floats, Longs

_LANES = 6  # square cells to each side of the straight line. Wider ellipses have larger cells.
_ON_LINE = 0.02  # metres: a node this near to a line may count as on either side of it


class _Tier(NamedTuple):
    """Cells of one size around the line from (0, 0) to (1, 0), and the classes that they cover."""

    x: Floats  # the centre of each slab, also of those beyond the nodes
    size: float
    lengths: Floats  # by class: the long axis of its ellipse
    lanes: Longs  # by class and slab: the lanes that the ellipse reaches into


@cache
def _tiers(slabs: int) -> tuple[_Tier, ...]:
    tiers = list[_Tier]()
    while slabs:
        widths = np.arange(_LANES // 2 + 1 if tiers else 1, _LANES + 1)[:, None]
        lengths = np.hypot(1, 2 * widths / slabs)
        beyond = int(np.ceil(slabs * (lengths.max() - 1) / 2))
        x = (np.arange(-beyond, slabs + beyond) + 0.5) / slabs
        inward = (np.abs(x - 0.5) - 0.5 / slabs).clip(min=0)
        heights = widths * np.sqrt((1 - (2 * inward / lengths) ** 2).clip(min=0))
        tiers.append(_Tier(x, 1 / slabs, lengths.ravel(), np.ceil(heights).astype(np.int64)))
        slabs //= 2
    return tuple(tiers)


def class_limits(slabs: int) -> Floats:
    """The lengths at which the classes begin and end, in straight distances."""
    return np.concatenate([[1], *(tier.lengths for tier in _tiers(slabs)), [np.inf]])


def least_rates(rates: LeastRates, ends: Floats, slabs: int) -> tuple[Floats, Floats]:
    """By pair of points and class, the mean of the slabs' lowest rates, and the lowest of all."""
    start, heading = ends[:, 0], ends[:, 1] - ends[:, 0]
    means, lowest, distance = [], [], np.hypot(*heading.T)
    for tier in _tiers(slabs):
        sideways = (np.arange(-_LANES, _LANES) + 0.5) * tier.size
        along, across = (each.ravel() for each in np.meshgrid(tier.x, sideways, indexing="ij"))
        x = start[:, :1] + heading[:, :1] * along - heading[:, 1:] * across
        y = start[:, 1:] + heading[:, 1:] * along + heading[:, :1] * across
        cells = rates.within(x, y, distance * tier.size / np.sqrt(2)).reshape(
            len(x), -1, 2 * _LANES
        )
        folded = np.minimum(cells[..., _LANES:], cells[..., _LANES - 1 :: -1])
        in_slab = np.minimum.accumulate(folded, axis=2)[:, np.arange(len(tier.x)), tier.lanes - 1]
        means.append(in_slab[..., (tier.x > 0) & (tier.x < 1)].mean(axis=2))
        lowest.append(in_slab.min(axis=2, where=tier.lanes > 0, initial=np.inf))
    anywhere = np.full((len(ends), 1), rates.lowest)
    return np.hstack([*means, anywhere]), np.hstack([*lowest, anywhere])


class Barriers:
    """The lines that cost money to cross."""

    def __init__(self, lines: tuple[Line, ...]) -> None:
        lines = tuple(line for line in lines if line.crossing_cost)
        paths = [np.array(line.path) for line in lines]
        self._costs = np.array([line.crossing_cost for line in lines])
        self._tips = np.reshape([path[[0, -1]] for path in paths], (-1, 2, 2))
        self._line = np.arange(len(lines)).repeat([len(path) - 1 for path in paths])
        pieces = [np.stack([path[:-1], path[1:]], axis=1) for path in paths]
        self._pieces = np.concatenate([np.empty((0, 2, 2)), *pieces])
        self._index = shapely.STRtree(np.asarray(shapely.linestrings(self._pieces)))

    def between(self, ends: Floats) -> tuple[Longs, Floats, Floats]:
        """Each pair of points that a line parts, its cost, and the least length of a way round."""
        count = len(self._costs)
        pair, piece = self._index.query(np.asarray(shapely.linestrings(ends)), "dwithin", _ON_LINE)
        start, heading = ends[pair, :1], np.diff(ends[pair], axis=1)
        offsets = self._pieces[piece] - start
        left = heading[..., 0] * offsets[..., 1] - heading[..., 1] * offsets[..., 0]
        passes = (left[:, 0] > 0) != (left[:, 1] > 0)
        keys, times = np.unique((pair * count + self._line[piece])[passes], return_counts=True)
        # Only near a node can a piece pass the straight line's extension and not the line itself.
        node, near = self._index.query(
            np.asarray(shapely.points(ends.reshape(-1, 2))), "dwithin", 2 * _ON_LINE
        )
        keys = np.setdiff1d(keys[times % 2 == 1], node // 2 * count + self._line[near])
        pair, line = np.divmod(keys, max(1, count))
        tips = self._tips[line]
        by_tip = np.linalg.norm(tips[:, :, None] - ends[pair, None], axis=3).sum(axis=2)
        is_closed = (tips[:, 0] == tips[:, 1]).all(axis=1)
        return pair, self._costs[line], np.where(is_closed, np.inf, by_tip.min(axis=1))
