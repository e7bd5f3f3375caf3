"""Finds the gaps that are too narrow for their cables by counting, before any is moved."""

from collections.abc import Iterator

import numpy as np
import shapely

from solvers.core.arrays import Floats, Longs
from solvers.core.vectors import size, unit
from solvers.drawing.contacts import leg_lines, nearest_on
from solvers.drawing.pinches import Pinch
from solvers.routing.chart import DISC, KIND, SECOND, WALL, Chart
from solvers.routing.gaps import SPARE, Spacing
from solvers.routing.paths import Paths

_WIDEST = 12  # spacings: wider gaps are not looked at
_MOST_CUTS = 200_000  # the shortest
_OVERLAP = 0.3  # metres by which a cut reaches into both sides, to meet the cables that touch them


def overfull_gaps(chart: Chart, paths: Paths, spacing: Spacing) -> Iterator[Pinch]:
    """The cuts between two fixed things that more cables must pass than fit, the shortest first."""
    cuts, width = _cuts(chart, paths, _WIDEST * spacing.metres)
    lines = np.asarray(shapely.linestrings(cuts))
    cut, leg = shapely.STRtree(leg_lines(paths)).query(lines, "intersects")
    keys, times = np.unique(
        cut * len(paths.ends) + paths.owners()[paths.legs()[leg]], return_counts=True
    )
    # A cable that crosses twice can be drawn back, and one near its node needs no spacing.
    cut, cable = np.divmod(keys[times % 2 == 1], len(paths.ends))
    start, run = cuts[cut, None, 0], cuts[cut, None, 1] - cuts[cut, None, 0]
    to_nodes = size(nearest_on(start, run, chart.nodes[paths.ends[cable]])[1])
    held = (to_nodes - spacing.radii[paths.ends[cable]]).min(axis=1) > 0
    cut, cable = cut[held], cable[held]
    room = (width / (SPARE * spacing.metres)).astype(int) + 1
    for full in np.flatnonzero(np.bincount(cut, minlength=len(cuts)) > room).tolist():
        own: Longs = cable[np.searchsorted(cut, full) : np.searchsorted(cut, full, "right")]
        yield Pinch(cuts[full], own, int(room[full]))


def _cuts(chart: Chart, paths: Paths, widest: float) -> tuple[Floats, Floats]:
    """The shortest segments from corners and turbines to the walls and turbines near them."""
    pieces = chart.pieces[np.isin(chart.pieces[:, KIND], (WALL, DISC))]
    radius = np.where(pieces[:, KIND] == DISC, pieces[:, SECOND], 0)
    segments = pieces[:, :4].reshape(-1, 2, 2)
    shapes = np.asarray(shapely.linestrings(segments))
    shapes[radius > 0] = shapely.points(segments[radius > 0, 0])
    index, reach = shapely.STRtree(shapes), widest + 2 * radius.max()
    near = np.unique(index.query(leg_lines(paths), "dwithin", widest / 2 + radius.max())[1])
    corners, first = np.unique(segments[near].reshape(-1, 2), axis=0, return_index=True)
    corner, other = index.query(shapely.points(corners), "dwithin", reach)
    start, one = corners[corner], near[first // 2][corner]
    way = -nearest_on(segments[other, 0], segments[other, 1] - segments[other, 0], start)[1]
    width, heading = size(way) - radius[one] - radius[other], unit(way)
    begin = start + heading * (radius[one] - _OVERLAP)[:, None]
    cuts = np.stack([begin, begin + heading * (width + 2 * _OVERLAP)[:, None]], axis=1)
    open_ = np.flatnonzero((width > 0) & (width < widest))
    chosen = open_[np.argsort(width[open_], kind="stable")[:_MOST_CUTS]]
    return cuts[chosen], width[chosen]
