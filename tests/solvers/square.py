"""A farm of four turbines, and networks on it that each break one limit.

    2     3
    0     1
       4        5      (4 and 5 are the substations)

A network is given as each turbine's parent.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from solvers.core.problem import uplinks_for
from solvers.graph.building import build
from tests.farms import named

NODES = {"A": (-4, 5), "B": (3, 6), "C": (-3, 11), "D": (4, 14), "S": (0, 0), "S2": (12, 1)}
FARM = named(NODES, cables=((2, 1.0), (4, 1.5)), detours=False)

STAR = (4, 4, 4, 4)
PAIRS = (4, 4, 0, 1)
SHARED = (4, 5, 0, 1)  # a pair for each substation
UNEVEN = (4, 4, 0, 2)  # feeders of three turbines and of one
STRING = (4, 0, 3, 1)
FORK = (4, 0, 0, 1)
CROSSED = (4, 4, 1, 0)
CYCLE = (4, 2, 3, 1)

# Fields of a problem, a network that keeps them, and one that does not.
LIMITS = {
    "feeders of a substation": ({"max_feeders": [2, 2]}, PAIRS, STAR),
    "turbines of a substation": ({"max_turbines": [3, 3]}, SHARED, PAIRS),
    "links into a turbine": ({"max_entering": 1}, STRING, FORK),
    "fewest feeders": ({"fewest_feeders": 2, "most_feeders": 3}, PAIRS, STRING),
    "most feeders": ({"fewest_feeders": 2, "most_feeders": 3}, PAIRS, STAR),
    "exact feeders": ({"fewest_feeders": 2, "most_feeders": 2}, PAIRS, STAR),
}


@cache
def _built():
    return build(FARM, 12)


def limited(problem, **limits):
    """The problem with other values in these fields."""
    arrays = {key: np.int32(value) for key, value in limits.items() if isinstance(value, list)}
    return problem._replace(**limits | arrays)


def square(**limits):
    """The farm, built with links between all nodes and with these limits."""
    return replace(_built(), problem=limited(_built().problem, **limits))


def uplink_of(problem, parents):
    return uplinks_for(problem, np.array(parents, np.int32))
