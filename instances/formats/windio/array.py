"""The cable catalogue and the existing design of one windIO farm."""

import math
import re
from dataclasses import replace

import numpy as np

from instances.basics.messages import warn
from instances.formats.windio.layout import label, ratings_of
from instances.reading.drafts.draft import Draft, Edge, Node
from instances.reading.drafts.nearness import usual_spacing
from instances.reading.files.entries import Entry
from instances.reading.meanings import quantities as q
from instances.reading.meanings.numbers import to_number

_MOST_TURBINES_A_CABLE = 99  # a larger capacity is in amperes
_MOST_AMPERES = 5_000
_MOST_MEGAWATTS = 300
_FEWEST_LINKS_TO_JUDGE = 8
_SIZE_IN = {"turbines": "capacity", "MW": "rating_mw", "A": "rating_a"}
# The schema has no place for these, but files add them.
_ELECTRICAL = {
    "resistance": ("resistance", replace(q.RESISTANCE, low=0.002, slips=("Ω/m", "mΩ/km"))),
    "reactance": ("reactance", q.REACTANCE),
    "inductance": ("inductance", q.INDUCTANCE),
    "capacitance": ("capacitance", q.CAPACITANCE),
    **dict.fromkeys(("withstand", "withstand_ka"), ("withstand_ka", q.WITHSTAND)),
    **dict.fromkeys(("frequency", "frequency_hz"), ("frequency_hz", q.FREQUENCY)),
}
_USUAL = "turbines from 0, and substations up to −1"


def read_array(array: Entry, part: Draft) -> None:
    """Add the cables and edges to a draft that has the farm's nodes."""
    cables = array["cables"]
    names = [label(entry) or "" for entry in cables["cable_type"]]
    if cables:
        _add_cables(cables, names, part)
    if array["edges"]:
        _add_edges(array["edges"], names, part)


def counts_turbines(capacity: float, turbine_mw: float) -> bool:
    """Whether a capacity without a unit is a likely number of such turbines on one cable."""
    small = capacity <= _MOST_TURBINES_A_CABLE and capacity * turbine_mw <= _MOST_MEGAWATTS
    return small and capacity == int(capacity)


def _add_cables(cables: Entry, names: list[str], part: Draft) -> None:
    units = {"turbines_supplied": "turbines", "capacity": None, "current_capacity": "A"}
    key = next((key for key in units if cables[key]), "capacity")
    sizes, costs = cables[key], [entry.number() for entry in cables["cost"]]
    if not (sizes and costs):
        warn(cables.place, f'is no catalogue, as it has no "{"cost" if sizes else "capacity"}"')
        return
    amounts = [_amount(entry) for entry in sizes]
    if not len(names) == len(amounts) == len(costs):
        raise cables.error("its lists of types, capacities and costs differ in length")
    bare = [amount for amount, unit in amounts if not unit]
    if not (default := units[key] or _unit_of(bare, sizes, part)):
        return
    part.cables = [
        {"name": name, _SIZE_IN[unit or default]: amount, "cost": cost}
        for name, (amount, unit), cost in zip(names, amounts, costs, strict=True)
    ]
    for key, (field, quantity) in _ELECTRICAL.items():
        if cables[key]:
            for cable, value in zip(
                part.cables, _data(cables[key], quantity, len(names)), strict=True
            ):
                cable |= {} if value is None else {field: value}


def _data(given: Entry, quantity: q.Quantity, count: int) -> list[float | None]:
    """A value for each cable, from a list or from one for all. Each may have a unit."""
    entries = list(given) if isinstance(given.value, list) else [given] * count
    if len(entries) != count:
        raise given.error(f"has {len(entries)} values, but there are {count} cable types")
    values: list[float | None] = []
    is_bare = False
    for entry in entries:
        if not (text := entry.text()):
            values.append(None)
            continue
        number, unit = q.read_amount(text, entry.place, quantity, None, ".")
        if unit and not quantity.accepts(unit):
            raise entry.error(f"{text[:40]!r} is no {quantity.name}. Use {quantity.examples}")
        is_bare |= unit is None and quantity is not q.FREQUENCY
        values.append(
            quantity.require_plausible(quantity.convert(number, unit), entry.place, number)
        )
    if is_bare:
        warn(given.place, f"has no unit, so it is read in {quantity.base}")
    return values


def _amount(entry: Entry) -> tuple[float, str | None]:
    if found := re.fullmatch(rf"(.*\d) ?({'|'.join(_SIZE_IN)})", entry.text() or ""):
        return to_number(found[1], entry.place), found[2]
    return entry.number(), None


def _unit_of(amounts: list[float], sizes: Entry, part: Draft) -> str | None:
    """What capacities without a unit are in, which the schema does not say. None if in doubt."""
    largest, rating = max(amounts, default=0), min(ratings_of(part), default=0)
    if _MOST_TURBINES_A_CABLE < largest <= _MOST_AMPERES:
        warn(sizes.place, "is read as amperes, since no cable carries that many turbines")
        return "A"
    if all(counts_turbines(amount, rating) for amount in amounts):
        return "turbines"
    warn(
        sizes.place,
        "the catalogue is left out, as these are no likely numbers of turbines or amperes. Write "
        f'each with its unit, as "{largest:g} MW", "{largest:g} A" or "{largest:.0f} turbines"',
    )
    return None


def _add_edges(edges: Entry, names: list[str], part: Draft) -> None:
    rows = [[label(cell) or "" for cell in edge] for edge in edges]
    if any(len(row) not in (2, 3) for row in rows):
        raise edges.error("each must be [from, to, cable type]")
    if not (nodes := _numbering(rows, edges, part)):
        warn(edges.place, "left out: they name nodes that the farm does not have")
        return
    types = {row[2] for row in rows if len(row) == 3}
    by_place = {} if types <= set(names) else {str(i): name for i, name in enumerate(names)}
    for one, other, *cable in rows:
        name = by_place.get(cable[0], cable[0]) if cable else None
        part.edges.append(Edge(nodes[one], nodes[other], name or None))


def _numbering(rows: list[list[str]], edges: Entry, part: Draft) -> dict[str, Node] | None:
    """The nodes by what the edges call them. The schema does not say, and files differ."""
    turbines, sites = ([n for n in part.nodes if n.kind == k] for k in ("turbine", "substation"))
    numberings = {
        _USUAL: _numbered(sites + turbines, -len(sites)),
        "turbines from 0, and substations down from −1": _numbered(
            sites[::-1] + turbines, -len(sites)
        ),
        "nodes by their identifiers": {
            **_numbered(sites, -len(sites)),
            **{node.id: node for node in sites + turbines if node.id},
        },
        "substations from 0, then turbines": _numbered(sites + turbines, 0),
        "turbines from 0, then substations": _numbered(turbines + sites, 0),
        "substations from 1, then turbines": _numbered(sites + turbines, 1),
        "turbines from 1, then substations": _numbered(turbines + sites, 1),
    }
    ends = sorted({end for row in rows for end in row[:2]})
    fitting = {way: nodes for way, nodes in numberings.items() if nodes.keys() >= set(ends)}
    # We write a link from each turbine in turn, and our own network need not be the shortest.
    in_turn = [row[0] for row in rows[: len(turbines)]] == [*map(str, range(len(turbines)))]
    if in_turn and _USUAL in fitting and any(end.startswith("-") for end in ends):
        return fitting[_USUAL]

    def length(way: str) -> float:
        nodes = fitting[way]
        return sum(
            math.hypot(nodes[a].x - nodes[b].x, nodes[a].y - nodes[b].y) for a, b, *_ in rows
        )

    if not fitting:
        return None
    way = min(fitting, key=length)
    if any(nodes[end] is not fitting[way][end] for nodes in fitting.values() for end in ends):
        warn(edges.place, f"numbered as {way}, which gives the shortest cables")
    _warn_if_jumbled(rows, fitting[way], turbines, edges)
    return fitting[way]


def _warn_if_jumbled(
    rows: list[list[str]], nodes: dict[str, Node], turbines: list[Node], edges: Entry
) -> None:
    """Published files have edges that were made for another order of the turbines."""
    pairs = [(nodes[one], nodes[other]) for one, other, *_ in rows]
    lengths = [math.hypot(a.x - b.x, a.y - b.y) for a, b in pairs if a.kind == b.kind == "turbine"]
    if len(lengths) < _FEWEST_LINKS_TO_JUDGE:
        return
    spacing = usual_spacing([(node.x, node.y) for node in turbines])
    if (usual := float(np.median(lengths))) > 2.5 * spacing > 0:
        warn(
            edges.place,
            f"the usual link is {usual / spacing:.1f} times as long as the way to the nearest "
            "turbine, so they seem made for another layout. Do not trust this design's cost",
        )


def _numbered(nodes: list[Node], first: int) -> dict[str, Node]:
    return {str(number): node for number, node in enumerate(nodes, first)}
