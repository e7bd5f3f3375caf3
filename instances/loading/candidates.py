"""Makes the farm's candidate links of the rows or lines that a file offers."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from instances.basics.errors import InputError
from instances.basics.messages import counted, listed, warn
from instances.reading.drafts.draft import Draft
from instances.reading.drafts.nearness import nearest, usual_spacing
from instances.reading.drafts.shapes import Offer, Point
from instances.reading.files.faults import Faults
from instances.reading.meanings.names import matching_names

_END_REACH = 100.0  # metres: a route that was found on a raster ends at a cell's centre
_ALIKE = 0.01  # the share by which a link's two directions may differ
_SHORT = 0.5  # of the straight line: a list whose lengths are less has another unit


def candidate_links(offers: Draft, farm: Draft, source: object) -> list[dict[str, Any]]:
    nodes, links = _Nodes(farm, offers), dict[frozenset[str], tuple[str, dict[str, Any]]]()
    remarks: dict[str, list[str]] = defaultdict(list)
    is_priced = any(each.values.keys() - {"length"} for each in offers.offers)
    with Faults() as faults:
        for end, (first, *others) in nodes.unknown.items():
            more = f", which {counted(len(others), 'later link')} named too" * bool(others)
            faults.add(f'{first}: the farm has no node "{end[:40]}"{more}')
        for offer in offers.offers:
            if not nodes.unknown.keys().isdisjoint(offer.ends or ()):
                continue
            place = offer.place.removeprefix(f"{source}: ")
            with faults.caught():
                path = None if offer.path is None else offers.paths[offer.path]
                ends, path = nodes.joined_by(offer, path)
                if ends[0] == ends[1] or nodes.sites.issuperset(ends):
                    remarks["left out, as they join no turbine to another node"].append(place)
                    continue
                link: dict[str, Any] = {"from": ends[0], "to": ends[1], "path": path}
                link |= _figures(offer, path, is_priced)
                if "length" not in offer.values:
                    remarks["no length is given, so it is that on the map"].append(place)
                first, earlier = links.setdefault(frozenset(ends), (place, link))
                if earlier is not link and _merge(earlier, link, offer.place, first):
                    remarks["listed twice with other figures, so the higher count"].append(place)
    for remark, places in remarks.items():
        warn(source, f"{remark}: {listed(places)}")
    if not links:
        raise InputError(f"{source}: holds no links between the farm's nodes")
    if not is_priced:
        warn(source, "has no installation cost, so laying these links is free")
    found = [link for _, link in links.values()]
    straight = [math.dist(nodes.where[link["from"]], nodes.where[link["to"]]) for link in found]
    if (share := float(np.median([k["length"] for k in found] / np.array(straight)))) < _SHORT:
        warn(
            source,
            f"its lengths are about {share:.2g} times the distances between the nodes. If they "
            "are not in metres, put the unit in the heading",
        )
    return found


def _figures(offer: Offer, path: list[Point] | None, is_priced: bool) -> dict[str, float]:
    values = offer.values
    length = values.get("length", math.fsum(math.dist(*leg) for leg in pairwise(path or ())))
    if is_priced and not values.keys() - {"length"}:
        raise InputError(f"{offer.place}: has no installation cost, though other links have")
    cost = values.get("installation_cost", length * values.get("installation_rate", 0))
    if min(values.values(), default=0) < 0:
        raise InputError(f"{offer.place}: a cost must be 0 or more, not {min(values.values()):g}")
    return {"length": length, "installation_cost": cost}


def _merge(earlier: dict[str, Any], link: dict[str, Any], place: str, first: str) -> bool:
    """Give the earlier the higher of each figure. Returns whether they differed."""
    keys = ("length", "installation_cost")
    for key in keys:
        if not math.isclose(earlier[key], link[key], rel_tol=_ALIKE):
            raise InputError(
                f"{place}: {link['from']} to {link['to']} has the {key} {link[key]:,.10g}, but "
                f"{earlier[key]:,.10g} in {first}. A link is the same both ways, so keep one"
            )
    differs = not all(math.isclose(earlier[key], link[key], rel_tol=1e-6) for key in keys)
    earlier |= {key: max(earlier[key], link[key]) for key in keys}
    return differs


class _Nodes:
    def __init__(self, farm: Draft, offers: Draft) -> None:
        self.where = {node.id or "": (node.x, node.y) for node in farm.nodes}
        self.sites = {node.id for node in farm.nodes if node.kind == "substation"}
        self._ids, points = [*self.where], [*self.where.values()]
        self._tree, self._reach = KDTree(points), min(_END_REACH, usual_spacing(points) / 4)
        named = dict.fromkeys(end for offer in offers.offers for end in offer.ends or ())
        self._matches = matching_names(named, self._ids)
        self.unknown: dict[str, list[str]] = defaultdict(list)  # the places that name each
        for offer in offers.offers:
            for end in (end for end in offer.ends or () if end not in self._matches):
                self.unknown[end].append(offer.place)

    def joined_by(
        self, offer: Offer, path: list[Point] | None
    ) -> tuple[tuple[str, str], list[Point] | None]:
        """The ids at its ends, and its path from exactly the first to exactly the second."""
        if offer.ends:
            one, other = (self._matches[end] for end in offer.ends)
        else:
            assert path is not None
            one, other = (self._ids[i] for i in nearest(self._tree, np.array(path)[[0, -1]])[1])
        if path is None:
            return (one, other), None
        start, end = self.where[one], self.where[other]
        path = min(path, path[::-1], key=lambda p: math.dist(p[0], start) + math.dist(p[-1], end))
        for tip, node in ((path[0], one), (path[-1], other)):
            if (gap := math.dist(tip, self.where[node])) > self._reach:
                raise InputError(f'{offer.place}: its route ends {gap:,.0f} m from "{node}"')
        return (one, other), [start, *path[1:-1], end]
