"""Which of a farm's `candidate_links` break a rule of the site, wherever the others lie.

The checker decides this, so that the search and the bound have exactly the links that it accepts.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from cabling.checker import single_faults
from cabling.checker.crossings import crossing_faults
from cabling.checker.routes import Route, lines_of, trace_routes
from instances.basics.errors import InfeasibleError
from instances.basics.messages import counted, listed, warn
from instances.model.farm import Farm
from instances.model.remainder import Remainder
from solvers.core.network import Link, Network

_CHUNK = 20_000  # links that are traced at once


@dataclass
class _Numbered(Route):
    """A route whose faults begin with its place in the list."""

    number: int

    def __str__(self) -> str:
        return f"<{self.number}>"


def screened(farm: Farm) -> Farm:
    """The farm with such links forbidden. One warning names them."""
    if not farm.candidate_links or isinstance(farm, Remainder):
        return farm
    links, faults = farm.candidate_links, dict[int, str]()
    for fault in _faults(farm):
        if found := re.match(r"<(\d+)>", fault):
            faults.setdefault(int(found[1]), fault.replace(found[0], str(links[int(found[1])])))
    if not faults:
        return farm
    numbers, required = sorted(faults), set(map(frozenset, farm.rules.required_links))
    for number in numbers:
        if links[number].pair in required:
            raise InfeasibleError(f"a required link breaks the rules: {faults[number]}")
    warn(
        "candidate_links",
        f"left out {counted(len(numbers), 'link')} against the rules: "
        f"{listed([str(links[number]) for number in numbers], 10)} ({faults[numbers[0]]})",
    )
    pairs = farm.rules.forbidden_links + tuple((links[n].source, links[n].target) for n in numbers)
    return farm.model_copy(
        update={"rules": farm.rules.model_copy(update={"forbidden_links": pairs})}
    )


def _faults(farm: Farm) -> Iterator[str]:
    rules, links = farm.rules, farm.candidate_links
    skipped = {*map(frozenset, rules.forbidden_links), *(link.pair for link in farm.locked_links)}
    every, forbids = farm.has_site_rules, rules.crossings == "forbid"
    numbers = [
        number
        for number, link in enumerate(links)
        if (every or (forbids and link.path)) and link.pair not in skipped
    ]
    for first in range(0, len(numbers), _CHUNK):
        some = numbers[first : first + _CHUNK]
        drafts = [
            Link.model_construct(source=k.source, target=k.target, cable="", load=0, path=k.path)
            for k in map(links.__getitem__, some)
        ]
        traced = trace_routes(farm, Network.model_construct(cost=0, links=tuple(drafts)))
        routes: list[Route] = [
            _Numbered(**vars(route), number=n) for n, route in zip(some, traced, strict=True)
        ]
        yield from single_faults(farm, routes)
        for index in np.flatnonzero(~shapely.is_simple(lines_of(routes))) if forbids else ():
            yield from crossing_faults(farm, [routes[index]])
