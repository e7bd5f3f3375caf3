"""How a node with a fractional solution is split in two."""

import numpy as np
from ortools.util.python.solve_interrupter import SolveInterrupter
from scipy.sparse import csr_array

from solvers.bound.node import Node
from solvers.bound.rows import Rows, arc_rows, both_ways, joined, set_rows
from solvers.core.arrays import Floats

_WHOLE = 1e-5
_TRIED = 3  # of each kind of count
_PIVOTS = 60


def split(node: Node, interrupter: SolveInterrupter) -> list[Node]:
    """Return two nodes that share out the node's networks, or none if its solution is whole.

    One half has a fractional count rounded down, and the other has it rounded up. Several counts
    are tried for a few pivots each, and the one that raises both bounds most is taken.
    """
    best: list[Node] = []
    most = -np.inf
    for counts, values in _fractional_counts(node):
        for index, value in enumerate(values):
            above = counts.take(np.array([index]))._replace(lower=np.ceil([value]))
            below = above._replace(
                leaving=-above.leaving,
                entering=-above.entering,
                arcs=-above.arcs,
                built=-above.built,
                lower=-np.floor([value]),
            )
            halves = [node.with_rows(below), node.with_rows(above)]
            rises = [half.estimate(_PIVOTS, interrupter) - node.bound for half in halves]
            if (score := np.prod(np.clip(rises, 1e-4 * node.unit, node.unit))) > most:
                best, most = halves, score
    return best


def _fractional_counts(node: Node) -> list[tuple[Rows, Floats]]:
    """Return the most fractional counts of each kind, as rows together with their present values.

    The first kind counts whether a substation is built, and its feeders of at least some load. The
    second is whether a link is laid, and the third whether a turbine carries at least some load.
    """
    relaxation, support = node.relaxation, node.support
    loads, turbines, nodes = relaxation.cost.shape
    at_least = np.triu(np.ones((loads, loads)))  # row d counts the loads above d
    each_node = np.eye(nodes, dtype=bool)

    candidates = np.flatnonzero(relaxation.build_cost)
    built = set_rows(relaxation, np.zeros((len(candidates), nodes)), 0, 0, 0)
    built = built._replace(built=csr_array(np.eye(nodes - turbines)[candidates]))
    sites = each_node[turbines:]
    sets = np.vstack([sites, sites.any(axis=0)])[len(sites) == 1 :]
    feeders = set_rows(
        relaxation, sets.repeat(loads, axis=0), 0, np.tile(at_least, (len(sets), 1)), 0
    )
    pairs = np.unique(np.sort(np.column_stack([support.tail, support.head]), axis=1), axis=0)
    links = arc_rows(relaxation, list(map(both_ways, pairs)), 1, 0)
    carried = set_rows(relaxation, each_node[support.tail], at_least[support.load], 0, 0)
    ends = relaxation.problem.points[pairs]
    # A long link, or a heavy load, moves more cost.
    kinds = (
        (joined([built, feeders]), 1.0),
        (links, np.hypot(*(ends[:, 0] - ends[:, 1]).T)),
        (carried, support.load),
    )

    found, choices = [], np.ravel_multi_index(support[:3], relaxation.cost.shape)
    for counts, weight in kinds:
        on_links = counts.matrix(relaxation.cost.shape, choices) @ support.share
        values = np.asarray(on_links + counts.built @ node.built)
        doubt = np.abs(values - np.rint(values))
        order = np.argsort(-doubt * weight, kind="stable")
        order = order[doubt[order] > _WHOLE][:_TRIED]
        lasting = np.ones(len(order), dtype=bool)
        found.append((counts.take(order)._replace(lasting=lasting), values[order]))
    return found
