"""Positions for nodes that have only links, such that cheap ways between them are short."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from solvers.core.arrays import Floats, Ints

_LANDMARKS = 40
_JITTER = 1e-3  # of a typical link, which keeps nodes with free links off one spot


def embedded(nodes: int, ends: Ints, metres: Floats) -> Floats:
    """A point in the plane for each node, by multidimensional scaling from a few landmarks."""
    jitter = _JITTER * (float(np.median(metres[metres > 0])) if (metres > 0).any() else 1.0)
    graph = coo_array((metres.clip(min=jitter), tuple(ends.T)), shape=(nodes, nodes)).tocsr()
    rng = np.random.default_rng(0)
    landmarks = rng.permutation(nodes)[:_LANDMARKS]
    ways = dijkstra(graph, directed=False, indices=landmarks)
    # Nodes that are far off, or not connected at all, must not take up the whole picture.
    squares = ways.clip(max=2 * np.quantile(ways[ways < np.inf], 0.9) + jitter) ** 2
    squares -= squares[:, landmarks].mean(axis=1, keepdims=True)
    squares -= squares.mean(axis=0)
    values, vectors = np.linalg.eigh(-squares[:, landmarks] / 2)
    axes = vectors[:, -2:] / np.sqrt(values[-2:].clip(min=jitter**2))
    return np.asarray(-squares.T @ axes / 2 + rng.uniform(-jitter, jitter, (nodes, 2)))
