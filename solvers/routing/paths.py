"""Many paths in two arrays, as kernels take them, and as the routes of a problem."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.core.built import NO_NODE, Routes, SidedLinks

_JITTER = 3e-4  # metres


class Paths(NamedTuple):
    ends: Ints  # The two nodes of each path, in its direction.
    start: Longs  # Path k is points[start[k] : start[k + 1]].
    points: Floats

    @classmethod
    def pack(cls, ends: Ints, paths: Sequence[Floats]) -> Self:
        start = np.cumsum([0, *map(len, paths)])
        ends = np.ascontiguousarray(ends, np.int32).reshape(-1, 2)
        return cls(ends, start, np.concatenate([np.empty((0, 2)), *paths]))

    @classmethod
    def join(cls, *parts: Self) -> Self:
        start = np.cumsum(np.concatenate([[0], *(np.diff(part.start) for part in parts)]))
        return cls(np.vstack([p.ends for p in parts]), start, np.vstack([p.points for p in parts]))

    @classmethod
    def of_routes(cls, routes: Routes) -> Self:
        legs = routes.legs.ends
        track = np.insert(legs[:, 1], routes.start[:-1], legs[routes.start[:-1], 0])
        return cls(routes.ends, routes.start + np.arange(len(routes.start)), routes.points[track])

    def unpack(self) -> list[Floats]:
        return np.split(self.points, self.start[1:])[:-1]

    def take(self, paths: Longs | Flags) -> Self:
        counts = np.diff(self.start)[paths]
        start = np.append(0, np.cumsum(counts))
        points = np.arange(start[-1]) + (self.start[:-1][paths] - start[:-1]).repeat(counts)
        return self._replace(ends=self.ends[paths], start=start, points=self.points[points])

    def leaving(self, tails: Ints | Longs) -> Self:
        """Each path in the direction in which it starts at its tail."""
        turned, owner, place = self.ends[:, 0] != tails, self.owners(), np.arange(len(self.points))
        mirrored = self.start[owner] + self.start[owner + 1] - 1 - place
        ends = np.where(turned[:, None], self.ends[:, ::-1], self.ends)
        return self._replace(
            ends=ends, points=self.points[np.where(turned[owner], mirrored, place)]
        )

    def tracks(self, nodes: int) -> Ints:
        """The number of each point, where the bends are numbered after so many nodes."""
        bends, track = self.bends(), np.empty(len(self.points), np.int32)
        track[self.start[:-1]], track[self.start[1:] - 1] = self.ends.T
        track[bends] = nodes + np.arange(len(bends))
        return track

    def routes(self, nodes: Floats) -> Routes:
        ends, bends = self.tracks(len(nodes))[self.legs()[:, None] + np.array([0, 1])], self.bends()
        sides = np.ones(len(ends), np.int32), np.full(len(ends), NO_NODE, np.int32)
        start = self.start - np.arange(len(self.start))
        return Routes(np.vstack([nodes, self.points[bends]]), start, SidedLinks(ends, *sides))

    def owners(self) -> Longs:
        """For each point, the path that it belongs to."""
        return np.arange(len(self.ends)).repeat(np.diff(self.start))

    def legs(self) -> Longs:
        """The points at which a leg begins."""
        return np.delete(np.arange(len(self.points)), self.start[1:] - 1)

    def bends(self) -> Longs:
        return np.delete(
            np.arange(len(self.points)), np.append(self.start[:-1], self.start[1:] - 1)
        )

    def lengths(self) -> Floats:
        legs = self.legs()
        each = np.hypot(*(self.points[legs + 1] - self.points[legs]).T)
        return np.asarray(np.bincount(self.owners()[legs], each, len(self.ends)), dtype=float)

    def jittered(self) -> Self:
        """With each bend moved by a hair, so that paths which touched now cross or stay apart."""
        points, bends = self.points.copy(), self.bends()
        points[bends] += np.random.default_rng(0).uniform(-_JITTER, _JITTER, (len(bends), 2))
        return self._replace(points=points)
