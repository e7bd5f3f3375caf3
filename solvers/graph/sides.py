"""Links that run exactly through other nodes.

Such a link crosses a turbine's cables only if they leave on both of its sides, which is a rule
on three links. Giving the link one twin for each way of slipping past turns it into a rule on
pairs: the twin that passes on the left conflicts with the cables that leave to the left.
"""

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.built import NO_NODE, SidedLinks
from solvers.core.compiled import kernel
from solvers.graph.cells import Cells, index_segments
from solvers.graph.plane import ON_LINE, apart, between, cross

_WEAVE = 3  # Past up to this many nodes, a side and one exception can describe every way through.


def with_sides(points: Floats, pairs: Ints) -> tuple[Longs, SidedLinks]:
    """Make one twin of each pair for each way past the nodes that lie on its line.

    Returns the pair that each twin belongs to, and the twins.
    """
    count, passed = _passed_nodes(points, pairs, index_segments(points, pairs))
    if not count.any():
        plain = np.ones(len(pairs), np.int32), np.full(len(pairs), NO_NODE, np.int32)
        return np.arange(len(pairs)), SidedLinks(pairs, *plain)
    twins = np.where(count <= _WEAVE, 1 << np.minimum(count, _WEAVE), 2)
    pair = np.arange(len(pairs)).repeat(twins)
    twin = np.arange(len(pair)) - (np.cumsum(twins) - twins)[pair]
    exception = np.where(twin < 2, NO_NODE, passed[pair, twin // 2 - 1])
    return pair, SidedLinks(pairs[pair], (1 - 2 * (twin % 2)).astype(np.int32), exception)


@kernel
def _passed_nodes(points: Floats, pairs: Ints, index: Cells) -> tuple[Ints, Ints]:
    """How many nodes lie on each pair's segment, and the first few of them."""
    count = np.zeros(len(pairs), np.int32)
    passed = np.zeros((len(pairs), _WEAVE), np.int32)
    for node in range(len(points)):
        cell = index.of_node[node]
        for pair in index.segments[index.cell_start[cell] : index.cell_start[cell + 1]]:
            start, end = pairs[pair, 0], pairs[pair, 1]
            on_line = abs(cross(points, start, end, node)) <= ON_LINE * apart(points, start, end)
            if on_line and between(points, start, end, node):
                if count[pair] < _WEAVE:
                    passed[pair, count[pair]] = node
                count[pair] += 1
    return count, passed
