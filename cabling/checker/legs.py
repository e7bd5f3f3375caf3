"""Straight pieces of routes and outlines in arrays, and the geometry that is done on them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from cabling.checker.routes import Point

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_BATCH = 500_000  # points that are held in memory at once


class Legs(NamedTuple):
    """Segments from `a` to `b`. Each lies on the path `owner`, `start` metres along it."""

    owner: Indices
    a: Floats
    b: Floats
    start: Floats

    @property
    def lengths(self) -> Floats:
        return np.asarray(np.hypot(*(self.b - self.a).T))

    @property
    def headings(self) -> Floats:
        return (self.b - self.a) / self.lengths[:, None]

    @property
    def normals(self) -> Floats:
        """Unit vectors to the left."""
        return np.asarray(self.headings[:, ::-1] * (-1, 1))

    def lines(self) -> NDArray[np.object_]:
        return np.asarray(shapely.linestrings(np.stack([self.a, self.b], axis=1)))

    def take(self, which: Indices | NDArray[np.bool_] | slice) -> "Legs":
        return Legs(self.owner[which], self.a[which], self.b[which], self.start[which])

    def at(self, share: Floats | float) -> Floats:
        """The point that lies this share of the way along each leg."""
        return np.asarray(self.a + np.reshape(share, (-1, 1)) * (self.b - self.a))

    def between(self, low: Floats, high: Floats) -> "Legs":
        return Legs(self.owner, self.at(low), self.at(high), self.start + low * self.lengths)

    def left_of(self, points: Floats) -> Floats:
        """How far each point lies to the left of the line through its leg."""
        return cross(self.b - self.a, points - self.a) / self.lengths

    def cut(self, leg: Indices, share: Floats) -> tuple[Indices, "Legs"]:
        """The pieces between these cuts, in order, each with the number of its leg."""
        every = np.arange(len(self.owner))
        leg = np.concatenate([every, leg, every])
        share = np.concatenate([np.zeros(len(every)), share.clip(0, 1), np.ones(len(every))])
        order = np.lexsort((share, leg))
        leg, share = leg[order], share[order]
        first = np.flatnonzero((leg[:-1] == leg[1:]) & (share[:-1] < share[1:]))
        pieces = self.take(leg[first]).between(share[first], share[first + 1])
        has_length = pieces.lengths > 0
        return leg[first][has_length], pieces.take(has_length)


def legs_of(paths: Sequence[Sequence[Point]] | Sequence[Floats]) -> Legs:
    """The legs of the paths, but for any of no length."""
    points = np.array([point for path in paths for point in path], dtype=float).reshape(-1, 2)
    owner = np.arange(len(paths)).repeat([len(path) for path in paths])
    first = np.flatnonzero((owner[:-1] == owner[1:]) & (points[:-1] != points[1:]).any(axis=1))
    owner, a, b = owner[first], points[first], points[first + 1]
    lengths = np.hypot(*(b - a).T)
    before = np.cumsum(lengths) - lengths
    return Legs(owner, a, b, before - before[np.searchsorted(owner, owner)])


def cross(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])


def sums(owner: Indices, values: Floats, count: int) -> Floats:
    return np.bincount(owner, values, count).astype(float)


def count_off(counts: Indices) -> tuple[Indices, Indices]:
    """The pairs (i, k) for every k below `counts[i]`."""
    which = np.arange(len(counts)).repeat(counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def batches(sizes: Floats | Indices) -> Iterator[slice]:
    """Runs of items whose sizes add up to what fits in memory."""
    firsts = np.flatnonzero(np.diff(np.cumsum(sizes) // _BATCH, prepend=-1))
    return (slice(*ends) for ends in pairwise([*firsts.tolist(), len(sizes)]))


def in_disc(legs: Legs, centres: Floats, radius: Floats | float) -> tuple[Floats, Floats]:
    """The shares between which each leg's line is within its disc; (inf, -inf) if it misses."""
    along = ((centres - legs.a) * legs.headings).sum(axis=1)
    square = radius**2 - legs.left_of(centres) ** 2
    half = np.where(square > 0, np.sqrt(np.abs(square)), -np.inf)
    return (along - half) / legs.lengths, (along + half) / legs.lengths


def in_reach(legs: Legs, others: Legs, reach: Floats | float) -> tuple[Floats, Floats]:
    """The shares between which each leg is within reach of its other; low > high if it is not."""
    lows, highs = [], []
    for axis, least, most in (
        (others.headings, 0, others.lengths),
        (others.normals, -reach, reach),
    ):
        start, rate = (((end - legs.a) * axis).sum(axis=1) for end in (others.a, legs.b))
        rate = np.where(np.abs(rate) < 1e-12, 1e-12, rate)
        ends = (start + least) / rate, (start + most) / rate
        lows.append(np.minimum(*ends))
        highs.append(np.maximum(*ends))
    low, high = np.maximum(*lows), np.minimum(*highs)
    low, high = np.where(low < high, low, np.inf), np.where(low < high, high, -np.inf)
    # What is within reach is convex: the band beside the other leg, and a disc at each end.
    for centres in (others.a, others.b):
        enters, leaves = in_disc(legs, centres, reach)
        low, high = np.minimum(low, enters), np.maximum(high, leaves)
    return low.clip(min=0), high.clip(max=1)


def merged(group: Indices, low: Floats, high: Floats, gap: float) -> tuple[Indices, Floats, Floats]:
    """The union of each group's intervals. Those that are at most `gap` apart become one."""
    ends, steps = np.concatenate([low, high + gap]), np.repeat([1, -1], len(low))
    group = np.tile(group, 2)
    order = np.lexsort((-steps, ends, group))
    depth = np.cumsum(steps[order])
    opening, closing = order[(depth == 1) & (steps[order] == 1)], order[depth == 0]
    return group[opening], ends[opening], ends[closing] - gap
