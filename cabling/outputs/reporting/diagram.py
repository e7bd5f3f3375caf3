"""Lays out the single-line diagram: a busbar for each substation, and a row for each string.

Each row is a picture of its own at one scale, so a large farm takes more pages and no smaller type.
"""

import textwrap
from collections import defaultdict, deque
from dataclasses import dataclass, field

from cabling.outputs.reporting.tables import printed_width
from instances.model.farm import Farm
from solvers.core.network import Link, Network

WIDTH = 700  # of the page. Other lengths are in the same unit.
BUS = 30
_TAIL = 1.5  # columns at the right, for an open link or for where a row goes on
_PITCH = 44, 84  # the least and most between two turbines, unless their ids need more
_LETTER = 5.8
_LINE_OF_ID = 14  # letters


@dataclass
class Row:
    """Links in a line, from the substation outwards."""

    links: list[Link]
    column: int  # at which it begins: 0 is the busbar
    feeder: int | None = None  # its number, if it begins at the busbar
    resumes: bool = False  # it begins at a turbine of an earlier row that was full
    goes_on: bool = False
    # The columns of the upright lines, in the upper and the lower half of the row.
    above: set[int] = field(default_factory=set)
    below: set[int] = field(default_factory=set)
    tie: Link | None = None  # the open link at its last turbine
    tie_turns: int = 0  # to the next row (1) or the one before (-1); else it names its far end

    @property
    def end(self) -> int:
        return self.column + len(self.links)

    @property
    def tied_to(self) -> str:
        assert self.tie
        return self.tie.target if self.tie.source == self.links[-1].source else self.tie.source


@dataclass(frozen=True)
class Busbar:
    substation: str
    turbines: int
    feeders: int
    groups: list[list[Row]]  # each a feeder or a ring, which a page keeps together


class Diagram:
    """Of a valid network. Feeders have the numbers that they have in the schedule."""

    def __init__(self, farm: Farm, network: Network) -> None:
        self._entering: defaultdict[str, list[Link]] = defaultdict(list)
        for link in network.links:
            self._entering[link.target].append(link)
        self._ties = {end: k for k in network.open_links for end in (k.source, k.target)}
        lines = [self.lines_of(turbine.id) for turbine in farm.turbines]
        self.id_lines = max(map(len, lines))
        least = max(
            _PITCH[0], 6 + _LETTER * max(printed_width(line) for each in lines for line in each)
        )
        most, fewest = (int((WIDTH - BUS) / pitch - _TAIL) for pitch in (least, _PITCH[1]))
        self.columns = min(most, max(self._deepest(farm), fewest))
        self.pitch = (WIDTH - BUS) / (self.columns + _TAIL)
        self.busbars = [self._busbar(s.id) for s in farm.substations if self._entering[s.id]]

    def x(self, column: float) -> float:
        return round(BUS + column * self.pitch, 1)

    @staticmethod
    def lines_of(name: str) -> list[str]:
        letters = _LINE_OF_ID if printed_width(name) == len(name) else _LINE_OF_ID // 2
        return textwrap.wrap(name, letters) or [name]

    def _deepest(self, farm: Farm) -> int:
        depth, nodes = -1, [site.id for site in farm.substations]
        while nodes:
            depth, nodes = depth + 1, [k.source for node in nodes for k in self._entering[node]]
        return depth

    def _busbar(self, site: str) -> Busbar:
        roots = self._entering[site]
        feeders = [self._feeder(root, number) for number, root in enumerate(roots, 1)]
        plain = {rows[0].links[-1].source: rows for rows in feeders if len(rows) == 1}
        groups = []
        for rows in feeders:
            if (row := rows[0]).tie_turns:
                continue
            if len(rows) == 1 and row.tie and (other := plain.get(row.tied_to)):
                row.tie_turns, other[0].tie_turns = 1, -1
                rows = rows + other
            groups.append(rows)
        return Busbar(site, sum(root.load for root in roots), len(roots), groups)

    def _feeder(self, root: Link, number: int) -> list[Row]:
        rows, waiting = list[Row](), deque([root])
        while waiting:
            # Depth first, with the last branch first, so that no upright line crosses a row.
            stack: list[tuple[Link, int, int | None]] = [
                (waiting.popleft(), 1 if rows else 0, None)
            ]
            while stack:
                link, column, parent = stack.pop()
                row = Row([link], column, resumes=parent is None and bool(rows))
                if parent is not None:
                    for upper, lower in zip(rows[parent:], [*rows[parent + 1 :], row], strict=True):
                        upper.below.add(column)
                        lower.above.add(column)
                while onward := self._entering[row.links[-1].source]:
                    onward = sorted(onward, key=lambda each: -each.load)
                    if row.end == self.columns:
                        row.goes_on = True
                        waiting += onward
                        break
                    stack += [(branch, row.end, len(rows)) for branch in onward[1:]]
                    row.links.append(onward[0])
                row.tie = self._ties.get(row.links[-1].source)
                rows.append(row)
        rows[0].feeder = number
        return rows
