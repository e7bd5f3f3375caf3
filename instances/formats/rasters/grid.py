"""An open raster of any format, whose values are read only where they are needed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from instances.basics.errors import InputError
from instances.basics.projection import Points

MOST_CELLS = 25_000_000  # under the site

Window = tuple[slice, slice]


@dataclass(frozen=True)
class Grid:
    source: str  # for messages
    shape: tuple[int, int]
    crs: str | None
    # From rows of (x, y) in its system to a row of rows and one of columns, by the cells' centres.
    locate: Callable[[Points], Points]
    read: Callable[[Window], Points]  # scaled, with NaN where a value is missing
    unit: str = ""  # of the values
    label: str = ""  # what the file calls the values
    positive: Literal["up", "down"] | None = None  # if the file says

    def window(self, places: Points) -> Window:
        """The cells under these places, and two more all round."""
        first = np.floor(places.min(axis=1) - 2).clip(0, self.shape).astype(int)
        last = np.ceil(places.max(axis=1) + 3).clip(0, self.shape).astype(int)
        return slice(int(first[0]), int(last[0])), slice(int(first[1]), int(last[1]))

    def values_under(self, places: Points) -> tuple[Points, Points]:
        """The values of that window, and the row and column of its first as a column."""
        window = self.window(places)
        if not (cells := cells_in(window)):
            raise InputError(f"{self.source}: lies beside the site. Is it in other coordinates?")
        if cells > MOST_CELLS:
            raise InputError(
                f"{self.source}: has over the limit of {MOST_CELLS:,} cells under the site, "
                f"{cells:,}. Coarsen it"
            )
        return self.read(window), np.array([[part.start] for part in window], dtype=float)


def cells_in(window: Window) -> int:
    rows, columns = (int(part.stop - part.start) for part in window)
    return rows * columns


def along_axes(xs: Points, ys: Points, in_degrees: bool) -> Callable[[Points], Points]:
    """`locate` for values at these coordinates, which may rise or fall in uneven steps."""

    def index(axis: Points, at: Points) -> Points:
        axis, at = (axis, at) if axis[1] > axis[0] else (-axis, -at)
        before = (at - axis[0]).clip(max=0) / (axis[1] - axis[0])
        beyond = (at - axis[-1]).clip(min=0) / (axis[-1] - axis[-2])
        return np.asarray(np.interp(at, axis, np.arange(len(axis))) + before + beyond)

    def locate(points: Points) -> Points:
        x, y = points.T
        return np.array([index(ys, y), index(xs, wrapped(x, xs.mean()) if in_degrees else x)])

    return locate


def wrapped(longitudes: Points, middle: float) -> Points:
    """Longitudes as a raster counts them, which may be from 0 to 360."""
    return longitudes + 360 * np.round((middle - longitudes) / 360)
