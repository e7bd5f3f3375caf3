"""Values at a list of points, as a grid."""

import math

import numpy as np
import scipy  # which imports a subpackage on its first use
from scipy.spatial import QhullError

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.basics.projection import Points

MOST_POINTS = 1_000_000
_FEWEST_CELLS = 200 * 200


def as_grid(x: Points, y: Points, values: Points, source: str) -> tuple[Points, Points, Points]:
    """The grid's x and y, and its rows. Points that lie on no grid are triangulated."""
    if not len(x) == len(y) == len(values):
        raise InputError(f"{source}: has {len(x):,} x, {len(y):,} y and {len(values):,} values")
    if not np.isfinite([x, y]).all():
        raise InputError(f"{source}: a coordinate is no finite number")
    (xs, columns), (ys, rows) = (np.unique(axis, return_inverse=True) for axis in (x, y))
    if min(len(xs), len(ys)) > 1 and len(xs) * len(ys) <= 2 * len(values):
        grid = np.full((len(ys), len(xs)), np.nan)
        grid[rows, columns] = values
        if not np.array_equal(grid[rows, columns], values, equal_nan=True):
            raise InputError(f"{source}: has two different values for one point")
        return xs, ys, grid
    try:
        surface = scipy.interpolate.LinearNDInterpolator(
            np.column_stack([x - x.mean(), y - y.mean()]), values
        )
    except (QhullError, ValueError) as error:
        raise InputError(f"{source}: its points span no area") from error
    step = math.sqrt(np.ptp(x) * np.ptp(y) / max(4 * len(x), _FEWEST_CELLS))
    xs, ys = (np.linspace(a.min(), a.max(), min(int(np.ptp(a) / step), 5_000) + 2) for a in (x, y))
    warn(source, "its points lie on no grid, so the values between them are interpolated")
    return xs, ys, np.asarray(surface(*np.meshgrid(xs - x.mean(), ys - y.mean())))
