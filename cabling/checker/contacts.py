"""Crossings where cables touch: through a node or a bend, or after running side by side.

A cable that passes a point can be nudged off it only if everything else that is joined there,
a node's own cables or the two halves of another passing cable, leaves on one side of it. For
cables that share a stretch, that side is a free choice, but the same one at both of its ends.
So each contact says that two yes-or-no answers are equal, and a crossing is a contradiction.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A question, and the answer to it that means "on the left". Geometry answers the question None.
_Side = tuple[Hashable, bool]


class _Classes:
    """Sides that are known to be equal. networkx has this too, but takes long to import."""

    def __init__(self) -> None:
        self._above: dict[_Side, _Side] = {}

    def __getitem__(self, side: _Side) -> _Side:
        while (above := self._above.get(side, side)) != side:
            self._above[side] = self._above.get(above, above)
            side = self._above[side]
        return side

    def union(self, one: _Side, other: _Side) -> None:
        self._above[self[one]] = self[other]


class _Ray(NamedTuple):
    """One stretch of a cable, seen from the point at one of its ends."""

    track: int
    stretch: int
    towards: int


def contact_crossings(
    points: NDArray[np.float64], tracks: list[list[int]]
) -> Iterator[tuple[int, int, int]]:
    """(track, other track, point) for each crossing. A track lists every point that it touches."""
    passing: defaultdict[int, list[list[_Ray]]] = defaultdict(list)
    ending: defaultdict[int, list[_Ray]] = defaultdict(list)
    for number, track in enumerate(tracks):
        if len(track) > 1:
            ending[track[0]].append(_Ray(number, 0, track[1]))
            ending[track[-1]].append(_Ray(number, len(track) - 2, track[-2]))
        for place in range(1, len(track) - 1):
            behind = _Ray(number, place - 1, track[place - 1])
            passing[track[place]].append([behind, _Ray(number, place, track[place + 1])])

    equal = _Classes()
    for point, cables in passing.items():
        for index, (behind, ahead) in enumerate(cables):
            if behind.towards == ahead.towards:  # a U-turn cuts nothing off
                continue
            for rays in [ending[point], *cables[:index]]:
                sides = [(_side(points, point, behind, ahead, ray), ray) for ray in rays]
                for (first, _), (second, ray) in pairwise(sides):
                    if equal[first] == equal[_opposite(second)]:
                        yield ahead.track, ray.track, point
                        break
                    equal.union(first, second)
                    equal.union(_opposite(first), _opposite(second))


def _opposite(side: _Side) -> _Side:
    return side[0], not side[1]


def _side(points: NDArray[np.float64], point: int, behind: _Ray, ahead: _Ray, ray: _Ray) -> _Side:
    """On which side of the cable through the point the ray leaves it."""
    for own, ascending in ((behind, behind.towards < point), (ahead, point < ahead.towards)):
        if ray.towards == own.towards:
            # The question: heading for the higher point, is the later of the two on the left?
            pair = sorted([own[:2], ray[:2]])
            return tuple(pair), ascending == (ray[:2] == pair[1])

    def bearing(other: _Ray) -> float:
        dx, dy = points[other.towards] - points[point]
        return math.atan2(dy, dx)

    turn = (bearing(ray) - bearing(ahead)) % math.tau
    return None, turn < (bearing(behind) - bearing(ahead)) % math.tau
