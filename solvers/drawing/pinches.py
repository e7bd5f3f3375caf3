"""Turns the places where a bundle did not fit into gates."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Longs
from solvers.core.vectors import cross, dot
from solvers.drawing.contacts import Contacts, position
from solvers.graph.gates import Gate
from solvers.routing.paths import Paths

_LEAST_WIDTH = 2.0  # metres that stand in for the spacing, where there is none
_TOGETHER = 1.3  # Cables within this many spacings of each other are one bundle.


class Pinch(NamedTuple):
    cut: Floats  # the two ends of a segment across the bundle
    cables: Longs
    room: int  # for so many of them


def gates_at(pinches: Iterable[Pinch], paths: Paths, rank: Floats, ids: list[str]) -> list[Gate]:
    """A gate at each pinch that the others do not relieve, open to the cables of highest rank."""
    gates, evicted = list[Gate](), np.zeros(len(rank), bool)
    for cut, cables, room in pinches:
        if (~evicted[cables]).sum() <= room:
            continue
        order = cables[np.lexsort((rank[cables], ~evicted[cables]))]
        evicted[order[:-room]] = True
        shut, kept = (
            tuple((ids[one], ids[other]) for one, other in paths.ends[some].tolist())
            for some in np.split(order, [-room])
        )
        passing = paths.take(order[-room:])
        routes = passing.leaving(passing.ends.min(axis=1))
        gates.append(Gate(tuple(cut.ravel().tolist()), kept, shut, routes))
    return gates


def pinches_at(paths: Paths, narrow: Contacts, spacing: float) -> Iterator[Pinch]:
    """The bundles at the contacts that spreading could not open, the narrowest first."""
    width, owner = max(spacing, _LEAST_WIDTH), paths.owners()
    spots, done = position(paths, narrow.places[:, 0]), np.zeros(len(narrow.gap), bool)
    for contact in np.argsort(narrow.gap - narrow.need, kind="stable").tolist():
        if done[contact]:
            continue
        spot, across = spots[contact], narrow.directions[contact, 1] * np.sign(narrow.gap[contact])
        bundle, offsets = _bundle(paths, spot, across, width, abs(narrow.gap[contact]))
        bundle = np.union1d(bundle, owner[narrow.places[contact].astype(int)])
        # The rest of this bundle's trouble may have spread from here.
        done |= np.isin(owner[narrow.places.astype(int)], bundle).any(axis=1)
        cut = spot + np.outer([offsets.min() - width / 2, offsets.max() + width / 2], across)
        yield Pinch(cut, bundle, min(len(bundle) - 1, int(np.ptp(offsets) / width) + 1))


def _bundle(
    paths: Paths, spot: Floats, across: Floats, width: float, gap: float
) -> tuple[Longs, Floats]:
    """The cables that a line through the spot meets one after another, and how far along it."""
    legs = paths.legs()
    start, end = paths.points[legs] - spot, paths.points[legs + 1] - spot
    before, after = cross(across, start), cross(across, end)
    met = np.flatnonzero((before > 0) != (after > 0))
    share = (before[met] / (before[met] - after[met]))[:, None]
    offsets = np.append(dot(start[met] + share * (end[met] - start[met]), across), [0.0, gap])
    order = np.argsort(offsets)
    group = np.empty(len(order), int)
    group[order] = np.cumsum(np.diff(offsets[order], prepend=-np.inf) > _TOGETHER * width)
    together = group == group[-2]
    return paths.owners()[legs[met[together[:-2]]]], offsets[together]
