"""The fewest feeders of a packing, by an integer program, for where arithmetic cannot tell.

Mixed ratings make this bin packing, and so do rings that are sized for a fault and share
substations with limits. The program chooses how many cables carry each mix of ratings, how rings
are parted into two feeders, and how many feeders of each size go to each substation.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from instances.model.packing import Feeder, Packing, Plan

_MOST_COLUMNS = 10_000
_MOST_NODES = 200  # not a time limit, so that solver and checker get the same answer
_SOLVED, _INFEASIBLE = 0, 2

_Limits = dict[Hashable, tuple[float, float]]  # by row; any other must sum to 0


class _Column(NamedTuple):
    """Something to choose a number of, with its coefficients by the name of the row."""

    entries: dict[Hashable, int]
    mix: tuple[float, ...] = ()  # the ratings on one cable
    parting: tuple[int, int] | None = None  # the turbines on the two feeders of a ring
    home: tuple[int, int] | None = None  # a feeder's turbines, and its substation


class Fewest(NamedTuple):
    plan: Plan | None  # with the fewest feeders that were found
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
            for index, choice in enumerate(columns)
            for name, value in choice.entries.items()
        ),
        strict=True,
    )
    places = np.array(row, np.int32), np.array(column, np.int32)
    matrix = coo_array((np.array(value, float), places), shape=(len(number), len(columns)))
    lower, upper = np.array([limits.get(name, (0, 0)) for name in number], float).T
    result = milp(
        np.array([choice.entries.get("feeders", 0) for choice in columns], float),
        integrality=np.ones(len(columns), np.int32),
        bounds=Bounds(0, packing.turbines),
        constraints=LinearConstraint(matrix.tocsc(), lower, upper),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 0},
    )
    proven = result.status in (_SOLVED, _INFEASIBLE)
    if result.x is None:
        return Fewest(None, proven)
    chosen = np.arange(len(columns)).repeat(np.rint(result.x).astype(int))
    return Fewest(_plan([columns[index] for index in chosen]), proven)


def _columns(packing: Packing) -> list[_Column]:
    """None at all if there would be too many."""
    sizes = range(1, packing.feeder_turbines + 1)
    sites = [site for site, bays in enumerate(packing.max_feeders) if bays]
    partings = len(sizes) ** 2 // 4 if packing.for_fault else 0
    if not (mixes := _mixes(packing, _MOST_COLUMNS - partings - len(sites) * len(sizes))):
        return []

    unit = "ring" if packing.for_fault else "feeder"
    columns = [
        _Column(Counter([(unit, len(mix)), *(("rating", rating) for rating in mix)]), mix=mix)
        for mix in mixes
    ]
    for one in sizes if packing.for_fault else ():
        for other in range(one, packing.cable_turbines - one + 1):
            entries = Counter[Hashable]([("feeder", one), ("feeder", other)])
            columns.append(_Column({**entries, ("ring", one + other): -1}, parting=(one, other)))
    for site, size in product(sites, sizes):
        taken: dict[Hashable, int] = {("turbines", site): size, ("bays", site): 1, "laid": 1}
        columns.append(_Column({**taken, ("feeder", size): -1}, home=(size, site)))
    at_once = 2 if packing.rings else 1
    return [*columns, _Column({"laid": -at_once, "feeders": at_once})]


def _mixes(packing: Packing, most: int) -> list[tuple[float, ...]]:
    """Every mix of ratings that a cable carries, or none if there are more than `most`."""
    mixes: list[tuple[float, ...]] = [()]
    for rating, turbines in Counter(packing.ratings).items():
        for mix in mixes[:]:
            room = math.floor((packing.cable - sum(mix)) / rating)
            mixes += [mix + (rating,) * count for count in range(1, min(turbines, room) + 1)]
            if len(mixes) > most:
                return []
    return mixes[1:]


def _plan(chosen: list[_Column]) -> Plan:
    """Match the mixes with partings and with substations, by their numbers of turbines."""
    mixes = sorted((choice.mix for choice in chosen if choice.mix), key=len)
    if partings := sorted((choice.parting for choice in chosen if choice.parting), key=sum):
        rings = zip(mixes, partings, strict=True)
        mixes = [half for mix, (first, _) in rings for half in (mix[:first], mix[first:])]
    homes = defaultdict(list)
    for size, site in (choice.home for choice in chosen if choice.home):
        homes[size].append(site)
    return tuple(Feeder(homes[len(mix)].pop(), mix) for mix in mixes)
