"""Rings on a sketch, which are written as tours such as "SABS SCDT"."""

from solvers.core.ring_sizing import sizing_of
from solvers.rings.pairs import pairs_in
from solvers.rings.solutions import new_rings, tours_of


class Sketched:
    def __init__(self, sketch, tours, for_fault=False):
        self.sketch, self.problem = sketch, sketch.problem
        self.sizing = sizing_of(sketch.built, for_fault)
        self.pairs = pairs_in(self.problem, sketch.built.is_plain)
        self.tables = self.problem, self.sizing, self.pairs
        self.rings = new_rings(*self.tables, [sketch.nodes(tour) for tour in tours.split()])

    def tours(self, rows=slice(-2)):
        return written(self.sketch, self.rings, rows)


def priced(sketch, tours):
    return tours_of(Sketched(sketch, tours).rings)


def written(sketch, rings, rows=slice(None)):
    nodes, sizes = rings.nodes[rows].tolist(), rings.size[rows].tolist()
    used = (row[:size] for row, size in zip(nodes, sizes, strict=True) if size > 2)
    return either_way(" ".join("".join(sketch.names[node] for node in row) for row in used))


def either_way(tours):
    return frozenset(min(tour, tour[::-1]) for tour in tours.split())
