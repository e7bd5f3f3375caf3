"""An island's memory of good feeders, which outlives the regions that they were found in."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Ints
from solvers.core.problem import Problem
from solvers.search.pool import Pool, copy_feeders, new_pool
from solvers.search.region import Region, numbering

_FEEDERS_PER_TURBINE = 150
_MOST_FEEDERS = 400_000


@dataclass(frozen=True)
class Genes:
    """Feeders in their region's numbering, with the way back to the farm's."""

    pool: Pool
    nodes: Ints
    links: Ints

    @classmethod
    def select(cls, region: Region, pool: Pool, feeders: Ints) -> "Genes":
        problem, kept = region.problem, new_pool(region.problem, len(feeders))
        same_nodes = np.arange(len(problem.points), dtype=np.int32)
        same_links = np.arange(len(problem.ends), dtype=np.int32)
        copy_feeders(pool, feeders, kept, problem, same_nodes, same_links)
        return cls(kept, region.nodes, region.links)


class GeneBank:
    """The most recent genes, up to a number that grows with the farm."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._room = min(_FEEDERS_PER_TURBINE * problem.turbines, _MOST_FEEDERS)
        self._held = 0
        self._deposits: deque[Genes] = deque()

    def deposit(self, genes: Genes) -> None:
        self._deposits.appendleft(genes)
        self._held += int(genes.pool.size[0])
        while self._held > self._room or len(self._deposits) > self._problem.turbines:
            self._held -= int(self._deposits.pop().pool.size[0])

    def withdraw(self, region: Region, pool: Pool) -> None:
        """Copy into the region's pool the feeders that lie within the region, newest first."""
        node_number = numbering(region.nodes, len(self._problem.points))
        link_number = numbering(region.links, len(self._problem.ends))
        for genes in self._deposits:
            nodes = node_number[genes.nodes]
            if (nodes[: len(genes.pool.root)] >= 0).any():
                feeders = np.arange(genes.pool.size[0], dtype=np.int32)
                links = link_number[genes.links]
                copy_feeders(genes.pool, feeders, pool, region.problem, nodes, links)
