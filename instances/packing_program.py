"""The fewest feeders of a packing, by an integer program, for where arithmetic cannot tell.

Mixed ratings make this bin packing, and so do rings that are sized for a fault and share
substations with limits. The program chooses how many cables carry each mix of ratings, how rings
are parted into two feeders, and how many feeders of each size go to each substation.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from instances.packing import Packing

_MOST_COLUMNS = 10_000
_MOST_NODES = 200  # not a time limit, so that solver and checker get the same answer
_SOLVED, _INFEASIBLE = 0, 2

_Column = dict[Hashable, int]  # its coefficients, by the name of the row
_Limits = dict[Hashable, tuple[float, float]]  # by row; any other must sum to 0


class Fewest(NamedTuple):
    found: int | None  # the fewest feeders of any packing that was found
    proven: bool  # that no packing has fewer or, if none was found, that there is none


def fewest_by_program(packing: Packing, counts: range) -> Fewest:
    """The fewest feeders among `counts`, unless the program is too large or too hard."""
    if not (columns := _columns(packing)):
        return Fewest(None, False)
    limits: _Limits = {"feeders": (counts[0], counts[-1])}
    limits |= {("rating", r): (n, n) for r, n in Counter(packing.ratings).items()}
    limits |= {("turbines", s): (0, most) for s, most in enumerate(packing.max_turbines)}
    limits |= {("bays", s): (0, most) for s, most in enumerate(packing.max_feeders)}

    number = {name: row for row, name in enumerate(limits)}
    row, column, value = zip(
        *(
            (number.setdefault(name, len(number)), index, value)
            for index, entries in enumerate(columns)
            for name, value in entries.items()
        ),
        strict=True,
    )
    places = np.array(row, np.int32), np.array(column, np.int32)
    matrix = coo_array((np.array(value, float), places), shape=(len(number), len(columns)))
    lower, upper = np.array([limits.get(name, (0, 0)) for name in number], float).T
    result = milp(
        np.array([entries.get("feeders", 0) for entries in columns], float),
        integrality=np.ones(len(columns), np.int32),
        bounds=Bounds(0, packing.turbines),
        constraints=LinearConstraint(matrix.tocsc(), lower, upper),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 0},
    )
    found = None if result.x is None or result.fun is None else round(result.fun)
    return Fewest(found, result.status in (_SOLVED, _INFEASIBLE))


def _columns(packing: Packing) -> list[_Column]:
    """None at all if there would be too many."""
    sizes = range(1, packing.feeder_turbines + 1)
    sites = [site for site, bays in enumerate(packing.max_feeders) if bays]
    partings = len(sizes) ** 2 // 4 if packing.for_fault else 0
    if not (mixes := _mixes(packing, _MOST_COLUMNS - partings - len(sites) * len(sizes))):
        return []

    unit = "ring" if packing.for_fault else "feeder"
    columns: list[_Column] = [
        {(unit, sum(mix.values())): 1, **{("rating", r): n for r, n in mix.items()}}
        for mix in mixes
    ]
    for one in sizes if packing.for_fault else ():
        for other in range(one, packing.cable_turbines - one + 1):
            parting: _Column = defaultdict(int, {("ring", one + other): -1})
            parting["feeder", one] += 1
            parting["feeder", other] += 1
            columns.append(parting)
    columns += [
        {("feeder", size): -1, ("turbines", site): size, ("bays", site): 1, "uncounted": 1}
        for site in sites
        for size in sizes
    ]
    at_once = 2 if packing.rings else 1
    return [*columns, {"uncounted": -at_once, "feeders": at_once}]


def _mixes(packing: Packing, most: int) -> list[dict[float, int]]:
    """Every mix of ratings that a cable carries, or none if there are more than `most`."""
    mixes: list[tuple[float, dict[float, int]]] = [(0.0, {})]
    for rating, turbines in Counter(packing.ratings).items():
        mixes += [
            (load + count * rating, {**mix, rating: count})
            for load, mix in mixes
            for count in range(1, min(turbines, math.floor((packing.cable - load) / rating)) + 1)
        ]
        if len(mixes) > most:
            return []
    return [mix for _, mix in mixes[1:]]
