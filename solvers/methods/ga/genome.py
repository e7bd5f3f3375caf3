"""How a network is stored as a genome, and how a link is added to one.

In the thesis, a genome is a matrix with a row and a column for each node. An *entry* is a link,
and its value is the cable type. Repair keeps a genome free of cycles, so it is enough to store one
entry for each turbine: the link to its parent. Turbines that reach no substation form a *loose*
piece, whose root has no parent. All substations count as one node, so a path between two of them
is a cycle too.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.core.problem import Problem
from solvers.graph.plane import apart

LOOSE = -1  # as a parent: the turbine is the root of a piece that reaches no substation
OFF_GRAPH = -1  # as a link: the two nodes have no candidate link


class Genomes(NamedTuple):
    """Several genomes. Each array has a row for each genome and a column for each turbine."""

    parent: Ints
    link: Ints
    cable: Ints  # the type's number, rising with its capacity
    length: Floats  # with the link's fixed cost, as metres of the lightest cable
    seen: Longs  # by node: the last call of `add_entry` to pass it; then the count of calls


class Entry(NamedTuple):
    """A link between two nodes, with its number in the candidate graph and its cable type."""

    one: int
    other: int
    link: int
    cable: int


def new_genomes(problem: Problem, count: int) -> Genomes:
    shape = (count, problem.turbines)
    return Genomes(
        parent=np.full(shape, LOOSE, np.int32),
        link=np.full(shape, OFF_GRAPH, np.int32),
        cable=np.zeros(shape, np.int32),
        length=np.zeros(shape),
        seen=np.zeros(len(problem.points) + 1, np.int64),
    )


@inline
def copy_genome(genomes: Genomes, source: int, target: int) -> None:
    for turbine in range(genomes.parent.shape[1]):
        genomes.parent[target, turbine] = genomes.parent[source, turbine]
        genomes.link[target, turbine] = genomes.link[source, turbine]
        genomes.cable[target, turbine] = genomes.cable[source, turbine]
        genomes.length[target, turbine] = genomes.length[source, turbine]


@inline
def entry_of(genomes: Genomes, row: int, turbine: int) -> Entry:
    parent, link = wide(genomes.parent[row, turbine]), wide(genomes.link[row, turbine])
    return Entry(wide(turbine), parent, link, wide(genomes.cable[row, turbine]))


@hot_kernel
def add_entry(problem: Problem, genomes: Genomes, row: int, entry: Entry) -> None:
    """Add a link to the genome in `row`, and repair the cycle if it closes one.

    Repair drops the dearest of the cycle's links with the smallest cable type, which may be the new
    link itself.
    """
    turbines, parent, seen = problem.turbines, genomes.parent[row], genomes.seen
    if entry.one == entry.other or min(entry.one, entry.other) >= turbines:
        return
    length = apart(problem.points, entry.one, entry.other)
    if entry.link != OFF_GRAPH:
        length = problem.length[entry.link] + problem.fixed[entry.link] / problem.price[1]

    seen[-1] += 1
    top = entry.one
    seen[top] = seen[-1]
    while top < turbines and parent[top] != LOOSE:
        top = wide(parent[top])
        seen[top] = seen[-1]
    meeting = entry.other
    while seen[meeting] != seen[-1] and meeting < turbines and parent[meeting] != LOOSE:
        meeting = wide(parent[meeting])

    tail = entry.one if top < turbines else entry.other
    if seen[meeting] == seen[-1] or min(top, meeting) >= turbines:
        weakest, cable, longest = LOOSE, entry.cable, length
        for end in (entry.one, entry.other):
            node = end
            while node != meeting and node < turbines:
                own_cable, own_length = genomes.cable[row, node], genomes.length[row, node]
                if own_cable < cable or (own_cable == cable and own_length >= longest):
                    weakest, cable, longest, tail = node, wide(own_cable), own_length, end
                node = wide(parent[node])
        if weakest == LOOSE:
            return
        parent[weakest] = LOOSE

    # `tail` is the new link's end in the loose piece. The links from there to the piece's old root
    # now point the wrong way, so they are reversed.
    above, link, cable = entry.one + entry.other - tail, entry.link, entry.cable
    while tail != LOOSE:
        turned, turned_length = entry_of(genomes, row, tail), genomes.length[row, tail]
        parent[tail], genomes.link[row, tail] = above, link
        genomes.cable[row, tail], genomes.length[row, tail] = cable, length
        above, tail, link, cable = turned
        length = turned_length
