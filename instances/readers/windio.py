"""windIO plant files, 1.x and 2.x: a system, a wind farm or a site."""

import math

from instances.readers.draft import Draft, Edge, Hints, Node, Point
from instances.readers.entries import Entry
from instances.readers.intake import warn

_CIRCLE_SIDES = 72
_MOST_TURBINES_A_CABLE = 99  # a larger capacity is in amperes


def is_windio(document: Entry) -> bool:
    return any(key in document for key in ("wind_farm", "layouts", "boundaries"))


def read_windio(document: Entry, hints: Hints) -> Draft:
    farms = list(document["wind_farm"] or document)
    if len(farms) > 1:
        raise document["wind_farm"].error(
            f"holds {len(farms)} farms, but one can be cabled at a time"
        )
    farm, site = farms[0], document["site"] or document
    draft = Draft(name=(document["name"] or farm["name"]).text(), unit="m")
    draft.borders = _outlines(site["boundaries"], draft)
    draft.circles = list(range(len(list(site["boundaries"]["polygons"])), len(draft.borders)))
    draft.obstacles = _outlines(site["exclusions"], draft)

    turbines = _turbines(farm, draft)
    array, sites = farm["electrical_collection_array"], []
    for entry in farm["electrical_substations"] or array["electrical_substations"]:
        station = entry["electrical_substation"] or entry
        fields = {"capacity_mw": station["capacity"].number()} if station["capacity"] else {}
        points = _points(station["coordinates"], draft)
        sites += [Node(station.place, x, y, None, "substation", dict(fields)) for x, y in points]
    draft.nodes = turbines + sites
    names = _add_cables(array["cables"], draft)
    if array["edges"]:
        _add_edges(array["edges"], turbines, sites, names, draft)
    return draft


def _points(coordinates: Entry, draft: Draft) -> list[Point]:
    xs, ys = ([entry.number() for entry in coordinates[axis]] for axis in "xy")
    if len(xs) != len(ys) or not xs:
        raise coordinates.error(f"has {len(xs)} values for x and {len(ys)} for y")
    if crs := coordinates["crs"].text():
        if draft.crs not in (None, crs):
            raise coordinates["crs"].error("differs from the other coordinates' system")
        draft.crs, draft.unit = crs, None
    return list(zip(xs, ys, strict=True))


def _outlines(area: Entry, draft: Draft) -> list[list[Point]]:
    outlines = [_points(polygon, draft) for polygon in area["polygons"]]
    for circle in area["circle"]:
        ((x, y),) = _points(circle["center"], draft)
        # The polygon lies outside the circle, so that turbines on a round border are inside.
        radius = circle["radius"].number() / math.cos(math.pi / _CIRCLE_SIDES)
        angles = [math.tau * side / _CIRCLE_SIDES for side in range(_CIRCLE_SIDES)]
        outlines.append([(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles])
    return outlines


def _turbines(farm: Entry, draft: Draft) -> list[Node]:
    layouts = farm["layouts"]
    if "initial_layout" in layouts:
        layouts = layouts["initial_layout"]
    if not layouts:
        return []
    layout, *others = layouts
    if others:
        warn(layouts.place, f"holds {len(others) + 1} layouts, of which the first is read")
    points = _points(layout["coordinates"], draft)
    nodes = [
        Node(f"{layout.place}: turbine {i}", x, y, None, "turbine")
        for i, (x, y) in enumerate(points)
    ]
    ids, types = layout["turbine_identifiers"] or layout["identifiers"], layout["turbine_types"]
    for column in filter(None, (ids, types)):
        if (count := len(list(column))) != len(nodes):
            raise column.error(f"has {count} values for {len(nodes)} turbines")
    for node, entry in zip(nodes, ids, strict=False):
        node.id = entry.text()
    kinds = [entry.text() or "" for entry in types]
    ratings = {kind: _megawatts(farm["turbine_types"][kind]) for kind in set(kinds)}
    for node, kind in zip(nodes, kinds, strict=False):
        node.fields = {"rating_mw": ratings[kind]} if ratings[kind] else {}
    if rating := _megawatts(farm["turbines"]):
        draft.electrical["turbine_mw"] = rating
    return nodes


def _megawatts(turbine: Entry) -> float | None:
    rated = turbine["performance"]["rated_power"] or turbine["rated_power"]
    watts = [
        entry.number() for entry in rated or turbine["performance"]["power_curve"]["power_values"]
    ]
    return max(watts) / 1e6 if watts else None


def _add_cables(cables: Entry, draft: Draft) -> list[str]:
    """Returns the types' names, also if the list lacks what a catalogue needs."""
    names = [entry.text() or "" for entry in cables["cable_type"]]
    sizes = cables["turbines_supplied"] or cables["capacity"] or cables["current_capacity"]
    if sizes and cables["cost"]:
        amounts, costs = (
            [entry.number() for entry in column] for column in (sizes, cables["cost"])
        )
        if not len(names) == len(amounts) == len(costs):
            raise cables.error("its lists of types, capacities and costs differ in length")
        key = "rating_a" if max(amounts) > _MOST_TURBINES_A_CABLE else "capacity"
        if key == "rating_a":
            warn(sizes.place, "is read as amperes, since no cable carries that many turbines")
        rows = zip(names, amounts, costs, strict=True)
        draft.cables = [{"name": name, key: amount, "cost": cost} for name, amount, cost in rows]
    return names


def _add_edges(
    edges: Entry, turbines: list[Node], sites: list[Node], names: list[str], draft: Draft
) -> None:
    rows = [[cell.text() or "" for cell in edge] for edge in edges]
    if any(len(row) not in (2, 3) for row in rows):
        raise edges.error("each must be [from, to, cable type]")
    # The schema does not say how nodes are numbered, and files differ.
    numberings = {
        "turbines from 0, and substations negative": _numbered(sites + turbines, -len(sites)),
        "turbines by their identifiers": {
            **_numbered(sites, -len(sites)),
            **{node.id: node for node in turbines if node.id},
        },
        "substations from 0, then turbines": _numbered(sites + turbines, 0),
        "turbines from 0, then substations": _numbered(turbines + sites, 0),
        "substations from 1, then turbines": _numbered(sites + turbines, 1),
        "turbines from 1, then substations": _numbered(turbines + sites, 1),
    }
    ends = {end for row in rows for end in row[:2]}

    def length(nodes: dict[str, Node]) -> float:
        return sum(
            math.hypot(nodes[a].x - nodes[b].x, nodes[a].y - nodes[b].y) for a, b, *_ in rows
        )

    fitting = {way: length(nodes) for way, nodes in numberings.items() if ends <= nodes.keys()}
    if not fitting:
        warn(edges.place, "left out: they name nodes that the farm does not have")
        return
    way = min(fitting, key=fitting.__getitem__)
    if len(fitting) > 1:
        warn(edges.place, f"numbered as {way}, which gives the shortest cables")
    types = {row[2] for row in rows if len(row) == 3}
    by_place = {} if types <= set(names) else {str(i): name for i, name in enumerate(names)}
    for one, other, *cable in rows:
        name = by_place.get(cable[0], cable[0]) if cable else None
        draft.edges.append(Edge(numberings[way][one], numberings[way][other], name))


def _numbered(nodes: list[Node], first: int) -> dict[str, Node]:
    return {str(number): node for number, node in enumerate(nodes, first)}
