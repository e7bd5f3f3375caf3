"""Contacts as rows of a linear program, and the geometry that measures them."""

from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from solvers.core.arrays import Flags, Floats, Longs
from solvers.core.vectors import dot
from solvers.routing.paths import Paths

FIXED = -1.0  # the place of something that does not move


class Contacts(NamedTuple):
    """Each is a gap between two places, which grows as they move along their directions.

    A place is the number of a point of the paths, plus the share of the leg that begins there.
    """

    places: Floats  # two for each contact
    directions: Floats  # two vectors for each
    gap: Floats  # It is negative where a cable lies on the wrong side.
    need: Floats

    @classmethod
    def join(cls, *parts: Self) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, chosen: Flags | Longs) -> Self:
        return type(self)(*(column[chosen] for column in self))


def nearest_on(start: Floats, run: Floats, points: Floats) -> tuple[Floats, Floats]:
    """The share of each segment that is nearest to its point, and the way to the point."""
    share = (dot(points - start, run) / dot(run, run).clip(min=1e-18)).clip(0, 1)
    return share, points - start - share[..., None] * run


def position(paths: Paths, places: Floats) -> Floats:
    first = places.astype(int)
    ahead = np.minimum(first + 1, len(paths.points) - 1)
    run = paths.points[ahead] - paths.points[first]
    return np.asarray(paths.points[first] + (places - first)[..., None] * run)


def leg_lines(paths: Paths) -> NDArray[np.object_]:
    return np.asarray(shapely.linestrings(paths.points[paths.legs()[:, None] + np.array([0, 1])]))
