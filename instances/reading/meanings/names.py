"""Finds a farm's ids and names as another file has them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable


def matching_names(names: Iterable[str], known: list[str]) -> dict[str, str]:
    """Each name as it is known: exactly, or else in the first form that only one shares with it."""
    exact = set(known)
    found = {name: name for name in names if name in exact}
    for form in (tidied, _without_underscores, _as_a_spreadsheet_has_it):
        alike = defaultdict(list)
        for name in known:
            alike[form(name)].append(name)
        found |= {
            n: alike[form(n)][0] for n in names if n not in found and len(alike[form(n)]) == 1
        }
    return found


def tidied(name: str) -> str:
    """Composed too, since a Mac may save Å as an A and a ring."""
    text = unicodedata.normalize("NFC", " ".join(name.split()))
    return "".join(filter(str.isprintable, text)).lstrip("'")


def _without_underscores(name: str) -> str:
    """Our ORBIT file adds them to the ids that ORBIT cannot read."""
    return tidied(name).rstrip("_")


def _as_a_spreadsheet_has_it(name: str) -> str:
    """A spreadsheet makes 7 of 007, and TRUE of true."""
    text = tidied(name).casefold()
    if re.fullmatch(r"[0-9]+([.,][0-9]*)?(e[+-]?[0-9]+)?", text):
        return repr(float(text.replace(",", ".")))
    return text
