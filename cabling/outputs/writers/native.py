"""Our own farm and network files."""

import json

from instances.model.farm import Farm
from solvers.core.network import Network

# Written only when they say something.
_EXTRAS = {"obstacles", "total_bound", "graph_bound", "loss_cost", "build_cost", "open_links"}
_BASIC_RULES = {"crossings", "topology", "detours", "clearance"}


def json_file(item: Farm | Network) -> bytes:
    """JSON that reads, and diffs, a turbine or a link at a time."""
    fields = item.model_dump(mode="json", by_alias=True, exclude_none=isinstance(item, Farm))
    fields = {k: v for k, v in fields.items() if k not in _EXTRAS or v not in (None, [])}
    if isinstance(item, Farm):
        fields["rules"] = item.rules.model_dump(mode="json", include=_BASIC_RULES)
        fields["rules"] |= item.rules.model_dump(mode="json", exclude_defaults=True)
    text = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def block(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(text, value)) + "\n  ]"
        return text(value)

    lines = [f"  {text(key)}: {block(value)}" for key, value in fields.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()
