"""Compound moves: up to three transfers, accepted or undone as one."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Longs, wide
from solvers.core.compiled import inline, subroutine
from solvers.core.problem import NO_LINK, Problem
from solvers.search.arcs import Arcs
from solvers.search.randomness import below, random_bits
from solvers.search.transfers import (
    CUT,
    HEAD,
    LINK,
    MOVED,
    SOURCE,
    SPLICED,
    TAIL,
    TARGET,
    Transfers,
    bucket,
    link_between,
)
from solvers.search.tree import (
    CROSSING,
    Change,
    Exchange,
    Tree,
    book,
    penalised,
    price_exchange,
    relink,
)

_LONGEST = 3  # A chain has at most this many transfers, and each takes up to three exchanges.


class Chain(NamedTuple):
    """The compound move that is being tried, with what it takes to undo it."""

    transfers: Longs  # The chain's transfers, as row numbers in `Transfers`.
    # These have one entry for each exchange that has been made so far.
    added: Longs  # The link that it laid.
    undo: Longs  # The fields of the `Exchange` that undoes it.
    change: Floats  # The fields of its `Change`.


def new_chain() -> Chain:
    steps = 3 * _LONGEST
    return Chain(
        transfers=np.empty(_LONGEST, np.int64),
        added=np.empty(steps, np.int64),
        undo=np.empty((steps, len(Exchange._fields)), np.int64),
        change=np.empty((steps, len(Change._fields))),
    )


@inline
def draw_chain(
    problem: Problem, tree: Tree, found: Transfers, chain: Chain, first: int, seed: int, most: float
) -> int:
    """Draw a chain that begins with the transfer `first`, without changing the tree.

    Each further transfer takes as many turbines out of the feeder that the last one filled. The
    chain ends when it returns to the first feeder, and may end at a feeder with room to spare.

    Returns its length, or 0 if it finds no such end or is estimated to cost `most` or more.
    """
    rows, row, estimate = found.rows, first, 0.0
    source, moved = rows[first, SOURCE], rows[first, MOVED]
    for index in range(_LONGEST):
        chain.transfers[index] = row
        estimate += found.estimate[row]
        target, bits = rows[row, TARGET], random_bits(seed + index)
        fits = tree.load[target] + moved * problem.weight[rows[row, TAIL]] <= problem.capacity
        if index == 0:  # a single exchange needs no chain
            ends = target == source or (fits and rows[row, CUT] < 0 and bits >> 61 == 0)
        else:
            ends = target == source or (fits and (bits >> 62 == 0 or index == _LONGEST - 1))
        if ends:
            return index + 1 if estimate < most else 0
        onward = bucket(target, moved)
        choices = found.bucket_start[onward + 1] - found.bucket_start[onward]
        if choices == 0:
            return 0
        previous, row = (
            row,
            wide(found.order[found.bucket_start[onward] + below(bits, choices)]),
        )
        if rows[row, LINK] == rows[previous, LINK]:
            return 0
    return 0


@subroutine
def try_chain(
    problem: Problem,
    arcs: Arcs,
    tree: Tree,
    found: Transfers,
    chain: Chain,
    length: int,
    penalty: Floats,
    most: float,
) -> bool:
    """Make the chain's transfers, and keep them if the penalised cost rises by under `most`."""
    steps, possible = 0, True
    for index in range(length):
        if possible:
            steps, possible = _transfer(problem, arcs, tree, found, chain, index, steps)
    return _settle(problem, tree, chain, steps, penalty, most if possible else -np.inf)


@subroutine
def try_displacement(
    problem: Problem,
    arcs: Arcs,
    tree: Tree,
    chain: Chain,
    move: Exchange,
    penalty: Floats,
    most: float,
    bits: int,
) -> bool:
    """Make an exchange into a turbine of a string, and find a new place for that turbine's child.

    A string cannot branch, so the child moves, with the turbines behind it, to the end of another
    string or to a substation. If the child is itself the cut, the stretch from there to the tail is
    reversed instead. Returns whether the move was kept.
    """
    child, steps = wide(tree.child_sum[move.head]), wide(0)
    beyond = wide(tree.child_sum[move.tail]) if tree.entering[move.tail] == 1 else wide(-1)
    if not _exchange(problem, tree, chain, steps, move):
        return False
    steps, tail = steps + 1, child
    if child == move.cut:
        if beyond >= 0 and child != move.tail:
            rejoin = Exchange(link_between(arcs, tree, beyond, child), beyond, child, beyond)
            steps += _exchange(problem, tree, chain, steps, rejoin)
        return _settle(problem, tree, chain, steps, penalty, most)
    while bits >> 62 and tree.entering[tail] == 1:  # Mostly, attach the piece by its far end.
        tail = wide(tree.child_sum[tail])
    skip = (bits >> 60) & 3 == 0
    for arc in range(arcs.start[tail], arcs.start[tail + 1]):
        link, head = wide(arcs.table[arc, 0]), wide(arcs.table[arc, 2])
        if (head >= problem.turbines or tree.entering[head] == 0) and tree.crossed[link] <= 2:
            if not skip and _exchange(
                problem, tree, chain, steps, Exchange(link, tail, head, child)
            ):
                steps += 1
                break
            skip = False
    return _settle(problem, tree, chain, steps, penalty, most)


@subroutine
def _settle(
    problem: Problem, tree: Tree, chain: Chain, steps: int, penalty: Floats, most: float
) -> bool:
    """Keep the chain's exchanges if the penalised cost rises by under `most`, or undo them."""
    rise = 0.0
    for step in range(steps):
        rise += penalised(_change(chain, step, 1), penalty)
    crossings = tree.faults[CROSSING]
    if rise - penalty[CROSSING] * crossings < most:
        for step in range(steps):
            book(problem, tree, chain.added[step], chain.undo[step, 0], _change(chain, step, 1))
        if rise + penalty[CROSSING] * (tree.faults[CROSSING] - crossings) < most:
            return True
        for step in range(steps - 1, -1, -1):
            book(problem, tree, chain.undo[step, 0], chain.added[step], _change(chain, step, -1))
    undo = chain.undo
    for step in range(steps - 1, -1, -1):
        relink(problem, tree, Exchange(undo[step, 0], undo[step, 1], undo[step, 2], undo[step, 3]))
    return False


@inline
def _change(chain: Chain, step: int, sign: int) -> Change:
    """The recorded change of one exchange or, with a sign of −1, that of undoing it."""
    change = chain.change
    return Change(
        sign * change[step, 0],
        sign * int(change[step, 1]),
        sign * int(change[step, 2]),
        sign * int(change[step, 3]),
        sign * int(change[step, 4]),
    )


@inline
def _transfer(
    problem: Problem, arcs: Arcs, tree: Tree, found: Transfers, chain: Chain, index: int, steps: int
) -> tuple[int, bool]:
    """Make one transfer. Returns the exchanges made so far, and whether it was possible."""
    rows, row = found.rows, chain.transfers[index]
    link, cut = wide(rows[row, LINK]), wide(rows[row, CUT])
    tail, head = wide(rows[row, TAIL]), wide(rows[row, HEAD])
    if cut < 0 and tree.entering[tail] == 1:
        child, above = wide(tree.child_sum[tail]), wide(tree.parent[tail])
        bypass = Exchange(link_between(arcs, tree, child, above), child, above, child)
        if not _exchange(problem, tree, chain, steps, bypass):
            return steps, False
        steps += 1
    if cut == SPLICED:
        above = wide(tree.parent[head])
        onward = Exchange(link_between(arcs, tree, tail, above), tail, above, tail)
        if not _exchange(problem, tree, chain, steps, onward):
            return steps, False
        steps += 1
        tail, head = head, tail
    if _exchange(problem, tree, chain, steps, Exchange(link, tail, head, tail if cut < 0 else cut)):
        return steps + 1, True
    return steps, False


@subroutine
def _exchange(problem: Problem, tree: Tree, chain: Chain, step: int, move: Exchange) -> bool:
    """Make one exchange of a chain, record how to undo it, and return whether it was possible.

    Transfers are listed once in a stage, so later moves may have made one impossible.
    """
    node = move.tail
    while node != move.cut and node < problem.turbines:
        node = wide(tree.parent[node])
    if node != move.cut or move.link == NO_LINK:
        return False
    change = price_exchange(problem, tree, move)
    if change.cost == np.inf:
        return False
    undo = relink(problem, tree, move)
    chain.added[step] = move.link
    chain.undo[step, 0], chain.undo[step, 1], chain.undo[step, 2], chain.undo[step, 3] = undo
    chain.change[step, 0], chain.change[step, 1] = change.cost, change.overload
    chain.change[step, 2], chain.change[step, 3] = change.intake, change.feeders
    chain.change[step, 4] = change.branching
    return True
