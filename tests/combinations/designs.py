"""Every way to connect a few turbines, as arrays with one row for each design."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

NONE = -1


@dataclass(frozen=True)
class Designs:
    """Nodes are numbered with the turbines first."""

    parent: np.ndarray  # by turbine
    partner: np.ndarray  # by turbine: the node across its open link, or NONE
    upstream: np.ndarray  # by node and turbine: whether the turbine's power reaches the node

    def __len__(self):
        return len(self.parent)

    def __getitem__(self, rows):
        return Designs(self.parent[rows], self.partner[rows], self.upstream[rows])

    @property
    def turbines(self):
        return self.parent.shape[1]

    @cached_property
    def behind(self):
        """By node: how many turbines' power reaches it."""
        return self.upstream.sum(axis=2)

    @cached_property
    def entering(self):
        """By node: how many links enter it."""
        return (self.parent[:, None] == np.arange(self.upstream.shape[1])[:, None]).sum(axis=2)

    @property
    def is_feeder(self):
        return self.parent >= self.turbines

    def lays(self, one, other):
        """Whether each design links the two nodes."""
        low, high = sorted((one, other))
        laid = (self.parent[:, low] == high) | (self.partner[:, low] == high)
        return laid | (self.parent[:, high] == low) if high < self.turbines else laid


@cache
def forests(turbines, substations):
    nodes = turbines + substations
    parent = np.indices((nodes,) * turbines, np.int8).reshape(turbines, -1).T
    onward = np.hstack([parent, np.tile(np.arange(turbines, nodes), (len(parent), 1))])
    rows, each = np.arange(len(parent))[:, None], np.arange(turbines)
    upstream, at = np.zeros((len(parent), nodes, turbines), bool), np.tile(each, (len(parent), 1))
    for _ in range(turbines + 1):
        upstream[rows, at, each] = True
        at = onward[rows, at]
    return Designs(parent, np.full_like(parent, NONE), upstream)[(at >= turbines).all(axis=1)]


@cache
def rings(turbines, substations):
    """Each forest of strings, with each way to pair up their last turbines."""
    trees, rows, partners = forests(turbines, substations), [], []
    entering = trees.entering[:, :turbines]
    for row in np.flatnonzero((entering <= 1).all(axis=1)):
        for pairing in _pairings(np.flatnonzero(entering[row] == 0).tolist()):
            rows.append(row)
            partners.append([pairing.get(turbine, NONE) for turbine in range(turbines)])
    partner = np.array(partners, np.int8).reshape(-1, turbines)
    return Designs(trees.parent[rows], partner, trees.upstream[rows])


def _pairings(ends):
    if not ends:
        yield {}
    for other in ends[1:]:
        for rest in _pairings([end for end in ends[1:] if end != other]):
            yield {ends[0]: other, other: ends[0], **rest}
