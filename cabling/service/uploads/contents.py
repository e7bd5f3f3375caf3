"""What one file holds, as far as that decides what it is good for."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from instances.basics.errors import InputError
from instances.formats.detect import read_any
from instances.reading.drafts.draft import Draft, Hints, Node
from instances.reading.meanings.kinds import kind_in, kind_of_layer

_ADDABLE_KEYS = {"format", "name", "crs", "cables", "substations", "border", "obstacles"}


@dataclass(frozen=True)
class Contents:
    turbines: int = 0
    substations: int = 0
    points: int = 0  # that do not say what they are
    outlines: bool = False
    cables: bool = False
    settings: list[str] = field(default_factory=list)  # keys that only the farm's file can have
    fault: str | None = None  # why it cannot be read


def contents_of(path: Path, hints: Hints) -> Contents:
    """The hints may be meant for another file, so it is also tried without the choices in them."""
    faults = []
    for tried in (hints, replace(hints, sheet=None, farm=None)):
        try:
            found = read_any(path, tried)
        except InputError as error:
            faults.append(str(error))
        else:
            return _of_draft(found) if isinstance(found, Draft) else _of_value(found)
    return Contents(fault=faults[-1])


def _of_draft(draft: Draft) -> Contents:
    kinds = Counter(map(_kind_of, draft.nodes))
    outlines = bool(draft.borders or draft.obstacles or draft.areas)
    return Contents(
        kinds["turbine"], kinds["substation"], kinds[None], outlines, bool(draft.cables)
    )


def _kind_of(node: Node) -> str | None:
    kind = node.kind or kind_in(node.id) or kind_of_layer(node.layer) or kind_in(node.label)
    return None if kind in ("border", "obstacle") else kind


def _of_value(value: object) -> Contents:
    """Our own farm file or some of its keys, or a bare list of cables."""
    if not isinstance(value, dict):
        return Contents(cables=isinstance(value, list) and bool(value))
    turbines, substations = (
        len(entries) if isinstance(entries := value.get(key), list) else 0
        for key in ("turbines", "substations")
    )
    return Contents(
        turbines,
        substations,
        outlines=bool(value.get("border") or value.get("obstacles")),
        cables=bool(value.get("cables")),
        settings=[key for key in value if value[key] and key not in _ADDABLE_KEYS],
    )
