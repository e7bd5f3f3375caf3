"""Tiny problems that are written out by hand, so that a test can allow exactly one way forward."""

import math
from itertools import combinations, pairwise

import numpy as np

from solvers.core.built import Built
from solvers.core.pricing import Catalogue
from solvers.core.problem import Problem, parents_of
from solvers.graph.routes import straight_routes
from solvers.search.tree import BRANCHING, CROSSING, FEEDERS, INTAKE, OVERLOAD, grow_tree


class Sketch:
    """A problem whose nodes are letters. S and T are substations, and must come last.

    "AB" names a link and "AB'" its twin. Without `links`, every pair has one. Only the two links
    in `crossing` cross, whatever the positions. `limits` replace fields of the problem.
    """

    def __init__(
        self, nodes, links="", crossing="", required="", cables=((9, 1.0),), weight=1, **limits
    ):
        self.names = "".join(nodes)
        turbines = len(self.names.rstrip("ST"))
        sites, points = len(nodes) - turbines, np.array(list(nodes.values()), float)
        every = [a + b for a, b in combinations(nodes, 2) if a not in "ST"]
        self._links = sorted(map(self._key, links.split() or every))
        ends = np.array([key[:2] for key in self._links], np.int32)
        crossed = sorted(map(self.link, crossing.split()))
        weights = np.full(turbines, weight, np.int32)
        capacity, cost = map(np.array, zip(*cables, strict=True))
        capacity = capacity.clip(max=weights.sum())
        catalogue = Catalogue(weights, weights, 1.0 * weights, capacity, cost, 0 * cost)
        loads = np.arange(weights.sum() + 1)
        self.problem = Problem(
            turbines=turbines,
            capacity=catalogue.largest,
            least_load=0,
            max_entering=turbines,
            fewest_feeders=0,
            most_feeders=turbines,
            points=points,
            weight=weights,
            price=catalogue.choose(loads, loads)[1],
            max_turbines=np.full(sites, turbines, np.int32),
            max_feeders=np.full(sites, turbines, np.int32),
            ends=ends,
            length=np.array([math.dist(*points[pair]) for pair in ends]),
            fixed=np.zeros(len(ends)),
            pinned=np.isin(np.arange(len(ends)), [self.link(name) for name in required.split()]),
            blocked=np.zeros(len(ends), np.int32),
            conflict_start=np.searchsorted(crossed, np.arange(len(ends) + 1)),
            conflicts=np.array(crossed[::-1], np.int32),
        )._replace(**{k: np.int32(v) if isinstance(v, list) else v for k, v in limits.items()})
        routes = straight_routes(points, ends)
        self.built = Built(self.problem, None, None, None, catalogue, np.zeros(sites), routes, None)

    def _key(self, name):
        return (*sorted(self.nodes(name[:2])), name[2:])

    def nodes(self, letters):
        return [self.names.index(letter) for letter in letters]

    def link(self, name):
        return self._links.index(self._key(name))

    def tree(self, paths):
        """The tree for paths towards the substations, such as "CBS AB"."""
        parent = parents(paths)
        uplink = [self.link(name + parent[name]) for name in self.names[: self.problem.turbines]]
        return grow_tree(self.problem, np.array(uplink, np.int32))

    def parents(self, uplink):
        return {
            self.names[t]: self.names[p] for t, p in enumerate(parents_of(self.problem, uplink))
        }


def parents(paths):
    return dict(pair for path in paths.split() for pair in pairwise(path))


# The cheapest network of `cluster()`. Each rule in BROKEN forbids it, and costs some 100 to keep.
CHEAPEST = "BAS CA DA ES GFT"
BROKEN = {
    "capacity": (OVERLOAD, {"capacity": 3}),
    "capacity in small units": (OVERLOAD, {"weight": 100, "cables": [(300, 1.0)]}),
    "least load": (OVERLOAD, {"least_load": 2}),
    "crossing": (CROSSING, {"crossing": "BA CA"}),
    "turbines at a substation": (INTAKE, {"max_turbines": [4, 7]}),
    "feeders at a substation": (FEEDERS, {"max_feeders": [1, 7]}),
    "most feeders": (FEEDERS, {"most_feeders": 2}),
    "fewest feeders": (FEEDERS, {"fewest_feeders": 4}),
    "entering": (BRANCHING, {"max_entering": 2, "links": "AS BA CA DA ES FT GF BE"}),
}


def cluster(links="AS BA CA DA ES FT GF BE BS BT", **rules):
    nodes = {"A": (100, 0), "B": (101, 1), "C": (101, -1), "D": (102, 0), "E": (-100, 0)}
    nodes |= {"F": (301, 0), "G": (302, 0), "S": (0, 0), "T": (300, 0)}
    return Sketch(nodes, links, **rules)


def square(links="", **rules):
    """Four turbines whose cheapest ring is SABCDS."""
    nodes = {"A": (10, -1), "B": (12, -1), "C": (12, 1), "D": (10, 1), "S": (0, 0), "T": (40, 0)}
    return Sketch(nodes, links, **rules)
