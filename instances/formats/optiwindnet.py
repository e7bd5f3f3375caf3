"""OptiWindNet's location files: blocks of `[label] latitude longitude` or `[label] x y`."""

import re

from instances.reading.drafts.draft import Draft, Node
from instances.reading.files.entries import Entry
from instances.reading.meanings.kinds import Kind
from instances.reading.meanings.numbers import to_degrees, to_number


def is_optiwindnet(document: Entry) -> bool:
    return "turbines" in document and "cables" not in document


def read_optiwindnet(document: Entry) -> Draft:
    form = (document["COORDINATE_FORMAT"].text() or "latlon").lower()
    if form not in ("latlon", "planar"):
        raise document["COORDINATE_FORMAT"].error(f'must be "latlon" or "planar", not "{form}"')
    planar = form == "planar"
    draft = Draft(unit="m" if planar else "deg", crs=None if planar else "EPSG:4326")
    turbines = _nodes(document["TURBINES"], planar, "turbine")
    draft.nodes = turbines + _nodes(document["SUBSTATIONS"], planar, "substation")
    obstacles = document["OBSTACLES"]
    for outlines, blocks in ((draft.borders, [document["EXTENTS"]]), (draft.obstacles, obstacles)):
        outlines += [
            [(n.x, n.y) for n in _nodes(block, planar, "border")] for block in blocks if block
        ]

    left = turbines
    for model in document["TURBINE"]:
        if prefix := model["prefix"].text():
            rated = [node for node in turbines if (node.id or "").startswith(prefix)]
        else:
            count = int(model["qty"].number()) if model["qty"] else len(left)
            rated, left = left[:count], left[count:]
        for node in rated if model["power_MW"] else ():
            node.fields["rating_mw"] = model["power_MW"].number()
    return draft


def _nodes(block: Entry, planar: bool, kind: Kind) -> list[Node]:
    if isinstance(block.value, str):
        lines = [re.findall(r"[^\s,;()\[\]]+", line) for line in block.value.split("\n")]
    else:
        lines = [[cell.text() or "" for cell in row] for row in block]
    nodes = []
    for number, cells in enumerate(lines, 1):
        if not cells or cells[0].startswith("#"):
            continue
        place = f"{block.place}, entry {number}"
        if len(cells) not in (2, 3):
            raise Entry(None, place).error(
                f"must be two coordinates after an optional label: {cells}"
            )
        *label, first, second = cells
        if planar:
            x, y = to_number(first, place), to_number(second, place)
        else:
            y, x = to_degrees(first, place, "NS"), to_degrees(second, place, "EW")
        nodes.append(Node(place, x, y, label[0] if label else None, kind))
    return nodes
