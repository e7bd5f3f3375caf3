"""Proofs that a farm's `candidate_links` allow no valid network."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from instances.basics.errors import InfeasibleError
from instances.basics.messages import counted, listed
from instances.model.farm import Farm
from instances.model.feeders import packing_of


def require_listed(farm: Farm) -> None:
    """Raise InfeasibleError if the links that may be laid cannot serve every turbine."""
    if not (links := farm.candidate_links):
        return
    rules, turbines, nodes = farm.rules, len(farm.turbines), farm.nodes
    if required := set(map(frozenset, rules.required_links)):
        for pair in sorted(map(sorted, required - {link.pair for link in links}))[:1]:
            raise InfeasibleError(
                f'the required link "{pair[0]}" to "{pair[1]}" is not among the candidate_links'
            )
    closed = {site.id for site in farm.substations if 0 in (site.max_turbines, site.max_feeders)}
    if (forbidden := set(map(frozenset, rules.forbidden_links))) or closed:
        links = tuple(k for k in links if k.pair not in forbidden and closed.isdisjoint(k.pair))
    kind = (
        "candidate_links" if len(links) == len(farm.candidate_links) else "usable candidate_links"
    )
    number = {node.id: index for index, node in enumerate(nodes)}
    ends = [number[link.source] for link in links], [number[link.target] for link in links]
    low, high = np.sort(np.array(ends, np.int32), axis=0)

    def names(marked: np.ndarray) -> str:
        return listed([f'"{nodes[turbine].id}"' for turbine in np.flatnonzero(marked)])

    inner = high < turbines
    graph = coo_array((np.ones(inner.sum()), (low[inner], high[inner])), shape=(turbines,) * 2)
    count, piece = connected_components(graph, directed=False)
    feeders = np.bincount(piece[np.unique(low[~inner])], minlength=count)
    if not feeders.all():
        raise InfeasibleError(f"no {kind} lead from {names(feeders[piece] == 0)} to a substation")
    degree = np.bincount(np.append(low, high))[:turbines]
    if rules.topology == "ring" and (degree < 2).any():
        raise InfeasibleError(
            f"a turbine in a ring has two links, but the {kind} give {names(degree < 2)} one"
        )
    sizes, most = np.bincount(piece), packing_of(farm).cable_turbines
    for full in np.flatnonzero(sizes > feeders * most)[:1]:
        raise InfeasibleError(
            f"the {kind} give {counted(int(sizes[full]), 'turbine')} ({names(piece == full)}) only "
            f"{counted(int(feeders[full]), 'feeder')}, and a cable carries {most}"
        )
