"""Our own farm and network files."""

import json
from typing import Any

from instances.model.farm import Farm
from solvers.core.network import Network

# Written only when they say something.
_EXTRAS = {"obstacles", "total_bound", "graph_bound", "loss_cost", "build_cost", "open_links"}
_BASIC_RULES = {"crossings", "topology", "detours", "clearance"}
_NESTED = {"ground", "elevation", "cost_raster"}
_text = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def json_file(item: Farm | Network) -> bytes:
    """JSON that reads, and diffs, a turbine, link, zone or raster row at a time."""
    fields = item.model_dump(mode="json", by_alias=True, exclude_none=isinstance(item, Farm))
    fields = {k: v for k, v in fields.items() if k not in _EXTRAS or v not in (None, [])}
    if isinstance(item, Farm):
        fields["rules"] = item.rules.model_dump(mode="json", include=_BASIC_RULES)
        fields["rules"] |= item.rules.model_dump(mode="json", exclude_defaults=True)
    return (_spread(fields, "") + "\n").encode()


def _spread(value: Any, indent: str) -> str:
    """An object with a key on each line, or a list with an entry on each."""
    inner = indent + "  "
    if isinstance(value, list):
        lines, brackets = list(map(_text, value)), "[]"
    else:
        brackets = "{}"
        lines = [
            f"{_text(key)}: {_spread(each, inner) if _is_long(key, each) else _text(each)}"
            for key, each in value.items()
        ]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"


def _is_long(key: str, value: object) -> bool:
    return bool(value) and (isinstance(value, list) or key in _NESTED)
