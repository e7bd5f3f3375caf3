"""Rings at rest, which can be cut apart and put together, and the way to and from `Rings`."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel
from solvers.core.curtailment import new_circuit
from solvers.core.problem import NO_LINK, Problem, required_count
from solvers.core.ring_sizing import Sizing
from solvers.rings.pairs import Pairs
from solvers.rings.tours import (
    FAULT_KINDS,
    FEEDERS,
    MISSING,
    Rings,
    adopt_draft,
    count_ring,
    lay_ring,
    price_ring,
)


@dataclass(frozen=True)
class Tours:
    """Priced rings, with the fields of `Rings`, but without unused rows or totals."""

    nodes: Ints
    links: Ints
    size: Longs
    split: Longs
    cost: Floats
    overload: Longs
    missing: Longs

    @property
    def total(self) -> float:
        return float(self.cost.sum())

    @property
    def has_link(self) -> Flags:
        """Marks the entries of `links` that are in use."""
        return np.arange(self.links.shape[1]) < self.size[:, None] - 1

    @property
    def has_turbine(self) -> Flags:
        """Marks the entries of `nodes` that are turbines."""
        return self.has_link & (np.arange(self.links.shape[1]) > 0)

    @property
    def sites(self) -> Ints:
        """The nodes at the two ends of each ring."""
        last = self.nodes[np.arange(len(self.size)), self.size - 1]
        return np.column_stack([self.nodes[:, 0], last])

    @property
    def intake(self) -> Longs:
        """How many turbines feed each of those ends."""
        return np.column_stack([self.split, self.size - 2 - self.split])

    def take(self, rows: Longs | Flags) -> "Tours":
        return Tours(**{name: column[rows] for name, column in vars(self).items()})

    def renumbered(self, nodes: Ints, links: Ints) -> "Tours":
        """The same rings, after node k has become nodes[k] and link k has become links[k]."""
        laid = self.has_link & (self.links != NO_LINK)
        new_links = np.where(laid, links.take(self.links, mode="clip"), NO_LINK)
        return replace(self, nodes=nodes.take(self.nodes, mode="clip"), links=new_links)

    def joined(self, other: "Tours") -> "Tours":
        width = int(np.append(self.size, other.size).max(initial=2))
        one, two = vars(self._fitted(width)), vars(other._fitted(width))
        return Tours(**{name: np.concatenate([one[name], two[name]]) for name in one})

    def _fitted(self, width: int) -> "Tours":
        places = np.arange(width).clip(max=self.nodes.shape[1] - 1)
        return replace(self, nodes=self.nodes[:, places], links=self.links[:, places])

    def strings(self) -> tuple[Ints, Ints]:
        """Each turbine's link towards its substation, and the open links."""
        row, place = np.nonzero(self.has_turbine)
        uplink = np.empty(len(row), np.int32)
        uplink[self.nodes[row, place]] = self.links[row, place - (place <= self.split[row])]
        return uplink, self.links[np.arange(len(self.size)), self.split]


def tours_of(rings: Rings) -> Tours:
    """A copy of the rings that are in use."""
    return Tours(*rings[:7]).take(np.flatnonzero(rings.size[:-2] > 2))


def faulty(rings: Rings) -> Flags:
    """Mark the rows whose ring is overloaded, lacks a link or is crossed."""
    in_use = Tours(*rings[:7]).has_link & (rings.size > 2)[:, None]
    at_fault = (rings.links == NO_LINK) | (rings.crossed.take(rings.links, mode="clip") > 0)
    return np.asarray((rings.overload > 0) | (in_use & at_fault).any(axis=1))


def new_rings(problem: Problem, sizing: Sizing, pairs: Pairs, tours: list[list[int]]) -> Rings:
    """Choose the links of the given tours, and price and count them."""
    rings = _unused_rings(problem, len(tours), max(map(len, tours)))
    for row, tour in enumerate(tours):
        rings.nodes[row, : len(tour)], rings.size[row] = tour, len(tour)
    _price_all(problem, sizing, pairs, rings, len(tours))
    return rings


def laid_out(problem: Problem, tours: Tours) -> Rings:
    """Count priced rings, which keep their links and their rows."""
    used, longest = len(tours.size), int(tours.size.max())
    rings = _unused_rings(problem, used, longest)
    rings.nodes[:used, :longest] = tours.nodes[:, :longest]
    rings.links[:used, :longest] = tours.links[:, :longest]
    for name in ("size", "split", "cost", "overload", "missing"):
        getattr(rings, name)[:used] = getattr(tours, name)
    _count_all(problem, rings, wide(0), used)
    return rings


@hot_kernel
def _price_all(problem: Problem, sizing: Sizing, pairs: Pairs, rings: Rings, used: int) -> None:
    for row in range(used):
        one = rings.nodes[row, 0] - problem.turbines
        other = rings.nodes[row, rings.size[row] - 1] - problem.turbines
        room = (
            problem.max_turbines[one] - rings.turbines[one],
            problem.max_turbines[other] - rings.turbines[other],
        )
        price_ring(problem, sizing, pairs, rings, row, wide(NO_LINK), room)
        _count_all(problem, rings, row, row + 1)


@hot_kernel
def _count_all(problem: Problem, rings: Rings, first: int, last: int) -> None:
    for row in range(first, last):
        adopt_draft(rings, row, row)
        count_ring(problem, rings, row, wide(1))
        lay_ring(problem, rings, row, wide(1))


def _unused_rings(problem: Problem, used: int, longest: int) -> Rings:
    """Rows for so many rings, and more in which moves can open new ones."""
    used, sites = max(used, problem.fewest_feeders // 2), len(problem.max_feeders)
    rows = used + max(4, used // 2) + 2
    on_a_cable = problem.capacity // int(problem.weight.min())
    width = max(min(problem.turbines, 2 * on_a_cable + 3) + 2, longest)
    faults = np.zeros(FAULT_KINDS, np.int64)
    faults[[FEEDERS, MISSING]] = problem.fewest_feeders, required_count(problem)
    return Rings(
        nodes=np.full((rows, width), problem.turbines, np.int32),
        links=np.zeros((rows, width), np.int32),
        size=np.full(rows, 2),
        split=np.zeros(rows, np.int64),
        cost=np.zeros(rows),
        overload=np.zeros(rows, np.int64),
        missing=np.zeros(rows, np.int64),
        ring=np.zeros(problem.turbines, np.int32),
        place=np.zeros(problem.turbines, np.int32),
        laid=np.zeros(len(problem.ends), np.int32),
        crossed=problem.blocked.copy(),
        turbines=np.zeros(sites, np.int64),
        feeders=np.zeros(sites + 1, np.int64),
        faults=faults,
        **new_circuit(width)._asdict(),
    )
