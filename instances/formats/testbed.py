"""Fischetti and Pisinger's files: `x y kind` lines in a .turb, `capacity price usage` in a .cbl."""

import re
from pathlib import Path

from instances.basics.errors import InputError
from instances.reading.drafts.draft import Draft, Node
from instances.reading.meanings.numbers import to_number


def is_testbed(text: str, path: Path, for_cables: bool) -> bool:
    """Other lists of three numbers are positions, with a number or a height."""
    rows = [line.split() for line in text[:100_000].split("\n")[:200] if line.strip()]
    if not rows or len(rows[0]) != 3 or not all(re.fullmatch(r"[-+\d.eE]+", c) for c in rows[0]):
        return False
    if for_cables or path.suffix.lower() in (".turb", ".cbl"):
        return True
    kinds = [row[-1] for row in rows]
    are_small = all(
        re.fullmatch(r"\d{1,3}", row[0]) and re.fullmatch(r"\d{1,4}", row[-1]) for row in rows
    )
    return 2 * sum(kind in ("1", "-1") for kind in kinds) > len(rows) or (
        are_small and len({*kinds}) == 1
    )


def read_testbed(text: str, source: object) -> Draft:
    rows = {}
    for number, line in enumerate(text.split("\n"), 1):
        if cells := line.split():
            place = f"{source}: line {number}"
            if len(cells) != 3:
                raise InputError(f"{place}: must hold three numbers, not {len(cells)}")
            rows[place] = [to_number(cell, place) for cell in cells]

    draft = Draft()
    if all(0 < size < 1000 and size == int(size) and usage > 1 for size, _, usage in rows.values()):
        for size, cost, _ in rows.values():
            twins = sum(cable["capacity"] == size for cable in draft.cables)
            name = f"c{size:g}" + f"-{twins + 1}" * bool(twins)
            draft.cables.append({"name": name, "capacity": size, "cost": cost})
        return draft
    for place, (x, y, kind) in rows.items():
        if abs(kind) != 1:
            raise InputError(f"{place}: the kind must be 1 for a turbine or -1 for a substation")
        draft.nodes.append(Node(place, x, y, kind="turbine" if kind > 0 else "substation"))
    return draft
