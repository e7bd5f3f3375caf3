"""An existing design as a network: its cables pointed at the substations, loaded and priced."""

import math
from dataclasses import replace
from itertools import pairwise

from cabling.api.matching import fitted_to
from cabling.checker.costs import price
from cabling.checker.given import ends_of
from cabling.checker.power import Meter
from cabling.checker.routes import trace_routes
from cabling.checker.structure import follow_links
from cabling.checker.terrain import missing_data_faults
from instances.basics.messages import listed, warn
from instances.model.farm import Farm
from instances.reading.drafts.draft import Edge
from solvers.core.network import Link, Network

_SHORE = 0  # a node behind all substations; ids are text, so it is none of them


def existing_network(farm: Farm, edges: list[Edge], source: object) -> Network:
    """A link of no known type gets the cheapest that carries it. One that closes a loop is open.

    Where the file has no route or type for a candidate or locked link, the farm's own counts.
    """
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    edges = _with_open_links(farm, _as_given(farm, fitted_to(farm, edges, source)))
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
    ties, unmarked = [], []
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
        if carries:
            links[link.source] = link
        else:
            ties.append(link)
            unmarked += [str(link)] * (not edge.is_open and ends[0] in parent)
    if unmarked:
        warn(source, f"read as normally open, as each closes a loop: {listed(unmarked)}")

    ordered = tuple(links[turbine.id] for turbine in farm.turbines if turbine.id in links)
    return priced(farm, Network(cost=0, links=ordered, open_links=tuple(ties)), source)


def priced(farm: Farm, network: Network, source: object) -> Network:
    """The network with the costs that its links, as they run, have on this farm."""
    routes, closed = trace_routes(farm, network), len(network.links)
    # A warning, since a farm must still load whose file holds such a design.
    if faults := list(missing_data_faults(farm, routes)):
        warn(source, f"the design's cost is incomplete: {listed(faults, 2)}")
    costs = price(farm, network, routes, follow_links(farm, network, Meter(farm).output).loads)
    links = [
        route.link.model_copy(update={"laid_length": laid}) if farm.has_laid_lengths else route.link
        for route, laid in zip(routes, costs.laid.total.tolist(), strict=True)
    ]
    return Network(
        cost=costs.cable_cost,
        length=math.fsum(link.length or 0 for link in links),
        installation_cost=costs.installation_cost if farm.charges_installation else None,
        loss_cost=costs.loss_cost if farm.losses else None,
        outage_mwh=costs.outage_mwh if farm.outages else None,
        outage_cost=costs.outage_cost if farm.outages else None,
        build_cost=costs.build_cost or None,
        export_cost=costs.export_cost if farm.export_cable else None,
        links=tuple(links[:closed]),
        open_links=tuple(links[closed:]),
    )


def _as_given(farm: Farm, edges: list[Edge]) -> list[Edge]:
    given = farm.candidate_links + farm.locked_links
    drawn = {ends_of(link): link for link in given if link.path}
    cables = {ends_of(link): link.cable for link in farm.locked_links}
    completed = []
    for edge in edges:
        pair, bends = frozenset((str(edge.one), str(edge.other))), edge.bends
        if not bends and (link := drawn.get(pair)) and link.path:
            bends = link.path[1:-1][:: 1 if link.source == edge.one else -1]
        completed.append(replace(edge, bends=bends, cable=edge.cable or cables.get(pair)))
    return completed


def _parents(farm: Farm, edges: list[Edge]) -> dict[str, object]:
    """Each reached node's next on the way of fewest links to a substation, nearest nodes first."""
    import networkx as nx  # slow to import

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
