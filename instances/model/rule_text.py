"""Rules as they are typed on a command line or into a form."""

import json
import re
from collections.abc import Iterable

from instances.basics.errors import InputError

_LISTS = ("required_links", "forbidden_links")
_LIFTED = dict.fromkeys(("clearance", "buffer", "cable_spacing"), "0")  # these cannot be null


def parse_rules(items: Iterable[str]) -> dict[str, object]:
    """The rules in `KEY=VALUE` items. The value `none` lifts a rule.

    Links are written `A1:A2,A3:OSS`, or in JSON if their ids hold those marks. A list that is
    given twice grows; any other rule may have one value only.
    """
    rules: dict[str, object] = {}
    for item in items:
        key, equals, text = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f'--rule: must be KEY=VALUE, not "{item}"')
        key = key.replace("-", "_")
        if key in _LISTS:
            earlier = rules.get(key)
            rules[key] = [*(earlier if isinstance(earlier, list) else []), *_links(key, text)]
            continue
        if key == "max_voltage_rise":
            text = text.removesuffix("%").rstrip()
        value = _LIFTED.get(key) if text.lower() == "none" else text
        if rules.setdefault(key, value) != value:
            raise InputError(f"--rule: {key} is given twice, as {rules[key]} and {text}")
    return rules


def _links(key: str, text: str) -> list[object]:
    if text.lower() in ("none", ""):
        return []
    try:
        links = json.loads(text)
    except (ValueError, RecursionError):
        # A shell takes the quotation marks out of JSON, which leaves [[A1,A2],[A3,OSS]].
        pairs = re.findall(r"[\[(]([^\[\]()]*)[\])]", text) if text[0] in "[(" else []
        ends = [pair.split(",") for pair in pairs] or [link.split(":") for link in text.split(",")]
        links = [[end.strip(" '\"") for end in link] for link in ends]
    if isinstance(links, list) and all(isinstance(k, list) and len(k) == 2 for k in links):
        return links
    raise InputError(
        f'--rule: {key} must be links such as A1:A2,A3:OSS or [["A1", "A2"]], not "{text[:80]}"'
    )
