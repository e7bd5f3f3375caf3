"""Moves a search for rings on to a graph with more detours."""

from collections.abc import Sequence

import numpy as np

from solvers.graph.detours import Detours
from solvers.methods.rings.recombine import merge
from solvers.methods.rings.search import Search
from solvers.rings.solutions import Tours, tours_of


def with_detours(
    search: Search, detours: Detours, kept: list[Tours], wishes: Sequence[Tours]
) -> tuple[Search, list[Tours]]:
    """The search with the detours that the wishes need, and the `kept` rings on its graph.

    The first of those is the best, and takes what is cheaper in a wish that is now valid.
    """
    links = [tours.links[tours.has_link] for tours in (kept[0], *wishes)]
    built, number = detours.added(search.built, links[0], links[1:])
    search, nodes = search.on(built), np.arange(len(built.problem.points), dtype=np.int32)
    best, *others = (tours.renumbered(nodes, number) for tours in kept)
    for wish in wishes:
        ways = [row[:size].tolist() for row, size in zip(wish.nodes, wish.size, strict=True)]
        if not (rings := search.rings(ways)).faults.any():
            best = merge(built.problem, best, tours_of(rings))
    return search, [best, *others]
