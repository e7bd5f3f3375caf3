"""An existing design as a network: its cables pointed at the substations, loaded and priced."""

import math
from dataclasses import replace
from itertools import pairwise

import networkx as nx

from cabling.api.matching import fitted_to
from cabling.checker.power import Meter
from instances.basics.messages import listed, warn
from instances.model.farm import Farm
from instances.reading.drafts.draft import Edge
from solvers.core.network import Link, Network

_SHORE = 0  # a node behind all substations; ids are text, so it is none of them


def existing_network(farm: Farm, edges: list[Edge], source: object) -> Network:
    """A link of no known type gets the cheapest that carries it. One that closes a loop is open."""
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    edges = _with_open_links(farm, fitted_to(farm, edges, source))
    parent = _parents(farm, [edge for edge in edges if not edge.is_open])

    meter = Meter(farm)
    count, power = dict.fromkeys(parent, 0), dict.fromkeys(parent, 0.0)
    for node in reversed(parent):
        if (above := parent[node]) != _SHORE:
            count[node], power[node] = count[node] + 1, power[node] + meter.output[node]
            count[str(above)] += count[node]
            power[str(above)] += power[node]

    cables = {cable.name: cable for cable in farm.cables}
    links: dict[str, Link] = {}
    ties, unmarked, cost, losses = [], [], 0.0, 0.0
    for edge in edges:
        ends, bends = (str(edge.one), str(edge.other)), edge.bends
        if parent.get(ends[1]) == ends[0]:
            ends, bends = ends[::-1], bends[::-1]
        carries = not edge.is_open and parent.get(ends[0]) == ends[1] and ends[0] not in links
        load, path = power[ends[0]] if carries else 0.0, (where[ends[0]], *bends, where[ends[1]])
        length = math.fsum(math.dist(*leg) for leg in pairwise(path))
        fields = {"source": ends[0], "target": ends[1], "length": length, "path": path}
        options = [
            Link.model_validate({**fields, "cable": name, "load": count[ends[0]] if carries else 0})
            for name in ([edge.cable] if edge.cable else cables)
        ]
        fitting = [link for link in options if not meter.overload(link, load)]
        largest = max(options, key=lambda link: farm.cable_capacity(cables[link.cable]))
        link = min(
            fitting or [largest], key=lambda k: cables[k.cable].cost + meter.loss_per_metre(k, load)
        )
        cost += length * cables[link.cable].cost
        losses += length * meter.loss_per_metre(link, load)
        if carries:
            links[link.source] = link
        else:
            ties.append(link)
            unmarked += [str(link)] * (not edge.is_open and ends[0] in parent)
    if unmarked:
        warn(source, f"read as normally open, as each closes a loop: {listed(unmarked)}")

    ordered = tuple(links[turbine.id] for turbine in farm.turbines if turbine.id in links)
    return Network(
        cost=cost,
        length=math.fsum(link.length or 0 for link in (*ordered, *ties)),
        loss_cost=losses if farm.losses else None,
        build_cost=sum(site.build_cost or 0 for site in farm.substations if count[site.id]) or None,
        links=ordered,
        open_links=tuple(ties),
    )


def _parents(farm: Farm, edges: list[Edge]) -> dict[str, object]:
    """Each reached node's next on the way of fewest links to a substation, nearest nodes first."""
    graph: nx.Graph[object] = nx.Graph((_SHORE, site.id) for site in farm.substations)
    graph.add_edges_from((edge.one, edge.other) for edge in edges)
    return {str(node): above for node, above in nx.bfs_predecessors(graph, _SHORE)}


def _with_open_links(farm: Farm, edges: list[Edge]) -> list[Edge]:
    """Mark the open links in a file that has no marks, if its order shows them.

    It does if a link from each turbine towards its substation comes first, and the rest join the
    ends of strings.
    """
    first, rest = edges[: len(farm.turbines)], edges[len(farm.turbines) :]
    if not rest or any(edge.is_open for edge in edges):
        return edges
    parent = _parents(farm, first)
    last = {turbine.id for turbine in farm.turbines} - {str(edge.other) for edge in first}
    leaving = {str(edge.one) for edge in first if parent.get(str(edge.one)) == edge.other}
    if len(leaving) == len(first) and all({edge.one, edge.other} <= last for edge in rest):
        return first + [replace(edge, is_open=True) for edge in rest]
    return edges
