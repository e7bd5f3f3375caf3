"""Turns the places where a bundle did not fit into gates."""

import numpy as np

from solvers.core.arrays import Floats, Longs
from solvers.drawing.contacts import Contacts, cross, dot, position, size
from solvers.graph.gates import Gate
from solvers.routing.paths import Paths

_LEAST_WIDTH = 2.0  # metres that stand in for the spacing, where there is none
_TOGETHER = 1.3  # Cables within this many spacings of each other are one bundle.
_SAME_PLACE = 8  # spacings


def gates_at(
    paths: Paths, narrow: Contacts, spacing: float, rank: Floats, ids: list[str]
) -> list[Gate]:
    """A gate across each pinched bundle, for as many of its cables as fit: the highest in rank."""
    width, owner = max(spacing, _LEAST_WIDTH), paths.owners()
    order = np.argsort(narrow.gap - narrow.need, kind="stable")
    spots, cables = position(paths, narrow.places[:, 0]), owner[narrow.places.astype(int)]
    gates, evicted = list[Gate](), set[int]()
    done = np.zeros(len(order), bool)
    for contact in order.tolist():
        if done[contact] or evicted.intersection(cables[contact].tolist()):
            continue
        done |= size(spots - spots[contact]) < _SAME_PLACE * width
        spot, across = spots[contact], narrow.directions[contact, 1]
        bundle, offsets = _bundle(paths, spot, across, width, abs(narrow.gap[contact]))
        bundle = np.union1d(bundle, cables[contact])
        fitting = min(len(bundle) - 1, int(np.ptp(offsets) / width) + 1)
        out, kept = np.split(bundle[np.argsort(rank[bundle], kind="stable")], [-fitting])
        evicted.update(out.tolist())
        ends = spot + np.outer([offsets.min() - width / 2, offsets.max() + width / 2], across)
        pairs = tuple((ids[one], ids[other]) for one, other in paths.ends[kept].tolist())
        shut = tuple((ids[one], ids[other]) for one, other in paths.ends[out].tolist())
        gates.append(Gate(tuple(ends.ravel().tolist()), pairs, shut))
    return gates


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
