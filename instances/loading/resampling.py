"""The part of a raster around a farm, on a square grid in the farm's plane."""

import math
from dataclasses import dataclass

import numpy as np

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.basics.projection import Frame, Points
from instances.formats.rasters.grid import MOST_CELLS, Grid, cells_in
from instances.formats.rasters.reader import places_on

MOST_KEPT = 4_000_000  # cells, which leaves the farm file within the size that can be read
# Room for routes around the site: a share of its longer side, and the least metres. The second
# is taken if the first would hold too many cells.
_MARGINS = ((0.5, 1_000.0), (0.1, 200.0))
_EXACT = 1e-5  # cells
_PROBES = 50  # each way, by which the source's part is found
_CHUNK = 250_000  # points that are projected at once


@dataclass(frozen=True)
class Patch:
    """The source's values around the site, and where the new grid lies."""

    grid: Grid
    frame: Frame
    values: Points
    first: Points  # the source's row and column of values[0, 0]
    corner: Points
    step: float
    counts: tuple[int, int]  # of the new grid's columns and rows
    merged: int  # so many of the source's cells, each way, are averaged
    reach: float  # cells beyond the outermost centres to which their values are carried


def patch_around(grid: Grid, frame: Frame, site: Points, nodes: Points) -> Patch:
    """A raster whose square cells lie along the farm's axes keeps its own grid."""
    low, high = site.min(axis=0), site.max(axis=0)
    middle = (low + high) / 2
    places = places_on(grid, middle + np.array([(0, 0), (100, 0), (0, 100)]), frame)
    per_metre = (places[:, 1:] - places[:, :1]) / 100  # of rows and columns, by x and y
    step = 1 / float(np.hypot(*per_metre.T).max())
    is_aligned = np.allclose(np.abs(per_metre) * step, [(0, 1), (1, 0)], rtol=0, atol=1e-7)
    step = float(f"{step:.10g}" if is_aligned else f"{step:.3g}")

    for share, least in _MARGINS:
        margin = max(share * (high - low).max(), least, 2 * step)
        size = high - low + 2 * margin
        probes = low - margin + size * np.indices([_PROBES + 1] * 2).reshape(2, -1).T / _PROBES
        under = places_on(grid, probes, frame)
        cells = cells_in(grid.window(under))
        wanted = cells * step**-2 / abs(np.linalg.det(per_metre))
        if wanted <= MOST_KEPT and cells <= MOST_CELLS:
            break
    values, first = grid.values_under(under)

    # Only the part of the margin that the raster covers is of use.
    is_on = ((under > -1) & (under < np.array(grid.shape)[:, None])).all(axis=0)
    covered, slip = np.vstack([probes[is_on], nodes]), size / _PROBES + 2 * step
    start = np.maximum(low - margin, covered.min(axis=0) - slip)
    end = np.minimum(high + margin, covered.max(axis=0) + slip)
    merged = max(1, math.ceil(math.sqrt((end - start).clip(0).prod() / step**2 / MOST_KEPT)))
    if merged > 1:
        warn(
            grid.source,
            f"has over {MOST_KEPT:,} cells around the site, so its cells of {step:g} m are "
            f"averaged to {merged * step:g} m",
        )
    anchor = np.zeros(2)
    if is_aligned:
        anchor = middle + np.linalg.solve(per_metre, first[:, 0] + (merged - 1) / 2 - places[:, 0])
    step *= merged
    corner = (anchor + np.floor((start - anchor) / step) * step).round(6)
    columns, rows = (np.ceil((end - corner) / step).clip(1) + 1).astype(int).tolist()

    # A node in the outer half of an edge cell is on the raster, but beyond the last centre.
    at = places_on(grid, nodes, frame)
    inward = min(at.min(), (np.array(grid.shape)[:, None] - 1 - at).min()) / merged
    reach = 0.0 if inward >= (-_EXACT if is_aligned and merged == 1 else 2) else 2 - is_aligned
    return Patch(grid, frame, values, first, corner, step, (columns, rows), merged, reach)


def resampled(patch: Patch) -> tuple[Points, Points]:
    """The new grid's corner and its rows, without the empty ones at its edges."""
    values, merged = _averaged(patch.values, patch.merged), patch.merged
    columns, rows = patch.counts
    found = np.empty(rows * columns)
    for start in range(0, len(found), _CHUNK):
        row, column = np.divmod(np.arange(start, min(start + _CHUNK, len(found))), columns)
        points = patch.corner + patch.step * np.column_stack([column, row])
        places = places_on(patch.grid, points, patch.frame) - patch.first
        places = (places - (merged - 1) / 2) / merged
        found[start : start + _CHUNK] = _bilinear(values, places, patch.reach)
    grid = found.reshape(rows, columns)
    across, up = (np.flatnonzero(np.isfinite(grid).any(axis=axis)) for axis in (0, 1))
    if min(len(across), len(up)) < 2:
        raise InputError(f"{patch.grid.source}: has no values around the site")
    corner = patch.corner + patch.step * np.array([across[0], up[0]])
    return corner.round(6), grid[up[0] : up[-1] + 1, across[0] : across[-1] + 1]


def _averaged(values: Points, merged: int) -> Points:
    """A block with a missing value is missing, so that no route enters it."""
    if merged == 1:
        return values
    padded = np.pad(values, [(0, -size % merged) for size in values.shape], mode="edge")
    return np.asarray(padded.reshape(len(padded) // merged, merged, -1, merged).mean(axis=(1, 3)))


def _bilinear(values: Points, places: Points, reach: float) -> Points:
    """A missing value spoils only the points that it has a share in."""
    last = np.array(values.shape)[:, None] - 1
    places = np.where(np.abs(places - places.round()) < _EXACT, places.round(), places)
    is_on = ((places >= -reach) & (places <= last + reach)).all(axis=0)
    places = places.clip(0, last)
    (top, left), (bottom, right) = np.floor(places).astype(int), np.ceil(places).astype(int)
    down, across = places % 1
    upper = (1 - across) * values[top, left] + across * values[top, right]
    lower = (1 - across) * values[bottom, left] + across * values[bottom, right]
    return np.where(is_on, (1 - down) * upper + down * lower, np.nan)
