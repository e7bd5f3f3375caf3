"""Crossings where cables touch: through a node or a bend, or after running side by side.

A cable that passes a point can be nudged off it only if everything else that is joined there,
a node's own cables or the two halves of another passing cable, leaves on one side of it. For
cables that share a stretch, that side is a free choice, but the same one at both of its ends.
So each contact says that two yes-or-no answers are equal, and a crossing is a contradiction.

Two straight legs share one stretch at most, so there is one question for each pair of legs.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

Flags = NDArray[np.bool_]
Numbers = NDArray[np.int32]
# A question, and the answer to it that means "on the left". Geometry answers the question None.
_Side = tuple[Hashable, bool]


class _Ray(NamedTuple):
    """One stretch of a cable, seen from the point at one of its ends."""

    track: int
    leg: int
    forward: bool  # whether it points the way that its leg runs
    towards: int


class _Answers:
    """Sets of questions whose answers follow from each other."""

    def __init__(self) -> None:
        self._same_as: dict[Hashable, _Side] = {}

    def equate(self, one: _Side, other: _Side) -> bool:
        """Note that two sides are the same. Returns False if they are known to differ."""
        (question, answer), (rival, reply) = self._root(one), self._root(other)
        if question != rival:
            self._same_as[rival] = question, answer == reply
        return question != rival or answer == reply

    def _root(self, side: _Side) -> _Side:
        question, answer = side
        while step := self._same_as.get(question):
            if further := self._same_as.get(step[0]):
                step = self._same_as[question] = further[0], step[1] == further[1]
            question, answer = step[0], answer == step[1]
        return question, answer


def contact_crossings(
    points: NDArray[np.float64], owner: NDArray[np.intp], leg: Numbers, point: Numbers
) -> Iterator[tuple[int, int, int]]:
    """(track, other track, point) for each crossing.

    `owner` is each leg's track. `leg` and `point` list every point that each leg touches, in order.
    """
    answers = _Answers()
    for spot, ending, passing in _contacts(len(points), owner, leg, point):
        # Cables that go straight on side by side ask nothing new of each other.
        bundles: defaultdict[Hashable, list[list[_Ray]]] = defaultdict(list)
        for behind, ahead in passing:
            bundle = (
                frozenset((behind.towards, ahead.towards)) if behind.leg == ahead.leg else ahead
            )
            others = [cable for key in bundles if key != bundle for cable in bundles[key]]
            bundles[bundle].append([behind, ahead])
            if behind.towards == ahead.towards:  # a U-turn cuts nothing off
                continue
            for rays in [ending, *others]:
                sides = [(_side(points, spot, behind, ahead, ray), ray) for ray in rays]
                for (first, _), (second, ray) in pairwise(sides):
                    if not answers.equate(first, second):
                        yield ahead.track, ray.track, spot
                        break


def _contacts(
    points: int, owner: NDArray[np.intp], leg: Numbers, point: Numbers
) -> Iterator[tuple[int, list[_Ray], list[tuple[_Ray, _Ray]]]]:
    """Each point that may decide something, with the rays that end there and those that pass."""
    goes_on = np.append(leg[1:] == leg[:-1], False)
    arrives, new_track = np.roll(goes_on, 1), np.diff(owner.astype(np.int32)[leg], prepend=-1) != 0
    ends, bends = new_track | np.roll(new_track, -1), ~arrives & ~new_track
    inner = goes_on & arrives
    if not (inner.any() or bends.any()):
        return

    name, idle = _along_rows(points, leg, point, inner, ends, bends)
    passed = np.bincount(point[inner | bends], minlength=points) > 0
    places = np.flatnonzero((passed & ~idle)[point] & (inner | bends | ends))
    places = places[np.argsort(point[places], kind="stable")]

    def rays(here: NDArray[np.intp], step: NDArray[np.intp]) -> list[_Ray]:
        columns = owner[leg[here]], name[leg[here]], step > 0, point[here + step]
        return list(map(_Ray, *(column.tolist() for column in columns)))

    for here in np.split(places, np.flatnonzero(np.diff(point[places])) + 1):
        if len(here) > 1:
            stops, passes = here[ends[here]], here[~ends[here]]
            onward = np.ones(len(passes), np.intp)
            # A bend is listed twice: as the end of one leg, and here as the start of the next.
            passing = zip(rays(passes - bends[passes], -onward), rays(passes, onward), strict=True)
            yield int(point[here[0]]), rays(stops, np.where(goes_on[stops], 1, -1)), list(passing)


def _along_rows(
    points: int, leg: Numbers, point: Numbers, inner: Flags, ends: Flags, bends: Flags
) -> tuple[NDArray[np.intp], Flags]:
    """A name for each leg in questions, and the points that then decide nothing.

    At such a point all that passes is one bundle. Either one cable at most ends there, or two that
    lead along the bundle to the next point each way and end there too. Whatever passes has those
    two on the same side, so they share a name. Such names are the highest, and so a question never
    depends on their heading.
    """
    place = np.flatnonzero(inner)
    spot, neighbours = point[place], np.sort([point[place - 1], point[place + 1]], axis=0)
    usual = np.full((2, points), -1, np.int32)
    usual[:, spot] = neighbours
    bundled = usual[0] >= 0
    bundled[spot[(usual[:, spot] != neighbours).any(axis=0)]] = bundled[point[bends]] = False

    short = np.flatnonzero(ends[:-1] & ends[1:] & (leg[:-1] == leg[1:]))
    here, there = point[np.append(short, short + 1)], point[np.append(short + 1, short)]
    either_way = np.full((2, points), -1)
    for way in range(2):
        leads = usual[way, here] == there
        either_way[way, here[leads]] = np.tile(leg[short], 2)[leads]
    stops = np.bincount(point[ends], minlength=points)
    joint = bundled & (stops == 2) & (either_way >= 0).all(axis=0)

    name = np.arange(count := int(leg[-1]) + 1)
    if joint.any():
        one, other = either_way[:, joint]
        chains = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
        name[leg[short]] = count + connected_components(chains, directed=False)[1][leg[short]]
    return name, joint | (bundled & (stops < 2))


def _side(points: NDArray[np.float64], point: int, behind: _Ray, ahead: _Ray, ray: _Ray) -> _Side:
    """On which side of the cable through the point the ray leaves it."""
    for own in (behind, ahead):
        if ray.towards == own.towards:
            # The question: heading along the lower of the two legs, is the higher on the left?
            if own.leg < ray.leg:
                return (own.leg, ray.leg), True
            return (ray.leg, own.leg), own.forward != ray.forward

    def bearing(other: _Ray) -> float:
        dx, dy = points[other.towards] - points[point]
        return math.atan2(dy, dx)

    turn = (bearing(ray) - bearing(ahead)) % math.tau
    return None, turn < (bearing(behind) - bearing(ahead)) % math.tau
