"""Loading and saving farm and network files."""

import json
from pathlib import Path
from typing import Any

from cabling.outputs import DATA_SUFFIXES, StrPath, require_writable, write_atomically
from instances.errors import InputError
from instances.farm import Farm
from instances.readers.farm_json import read_farm
from instances.readers.intake import read_json
from instances.validation import validate
from solvers.network import Network

# Written only when they say something.
_EXTRAS = {"obstacles", "graph_bound", "loss_cost", "build_cost", "open_links"}
_BASIC_RULES = {"crossings", "topology", "detours", "clearance"}


def load(path: StrPath) -> Farm:
    """Read a farm file. An InputError names the place and cause of each fault."""
    return read_farm(Path(path))


def load_network(path: StrPath) -> Network:
    """Read a network file. It is not checked against any farm: that is `check`."""
    data = read_json(Path(path))
    if isinstance(data, dict) and "turbines" in data and "links" not in data:
        raise InputError(f"{path}: is a farm file, but a network file is needed here")
    return validate(Network, data, str(path))


def save(item: Farm | Network, path: StrPath) -> None:
    """Write a farm or network file, atomically."""
    if not isinstance(item, Farm | Network):
        raise InputError(f"item: must be a Farm or a Network, not {type(item).__name__}")
    require_writable(Path(path), DATA_SUFFIXES)
    fields = item.model_dump(mode="json", by_alias=True, exclude_none=isinstance(item, Farm))
    fields = {k: v for k, v in fields.items() if k not in _EXTRAS or v not in (None, [])}
    if isinstance(item, Farm):
        fields["rules"] = item.rules.model_dump(mode="json", include=_BASIC_RULES)
        fields["rules"] |= item.rules.model_dump(mode="json", exclude_defaults=True)
    write_atomically(Path(path), _one_entry_a_line(fields).encode())


def _one_entry_a_line(fields: dict[str, Any]) -> str:
    """JSON that reads, and diffs, a turbine or a link at a time."""
    text = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def block(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(text, value)) + "\n  ]"
        return text(value)

    lines = [f"  {text(key)}: {block(value)}" for key, value in fields.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"
