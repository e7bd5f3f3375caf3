"""The report's tables of costs, cables and rules, as text."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cabling.checker.cents import in_cents
from cabling.checker.costs import Costs
from cabling.checker.margins import Margin
from cabling.outputs.billing import CableUse, items_of, rounded_parts
from instances.model.farm import Farm
from solvers.core.network import Link, Network

NONE = "\N{EN DASH}"
_LETTERS_A_LINE = 100


@dataclass(frozen=True)
class Table:
    """A heading that starts with "<" stands over text, and any other over numbers."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()

    @property
    def crowded(self) -> bool:
        """Whether its text must wrap to fit the page."""
        longest_words = [max(heading.split(), key=len) for heading in self.headings]
        columns = zip(longest_words, *self.rows, *filter(None, [self.total]), strict=True)
        return sum(2 + max(map(printed_width, column)) for column in columns) > _LETTERS_A_LINE

    def without_empty_columns(self) -> "Table":
        kept = [i for i in range(len(self.headings)) if any(row[i] != NONE for row in self.rows)]
        headings, *rows = ([row[i] for i in kept] for row in (self.headings, *self.rows))
        return Table(headings, rows, [self.total[i] for i in kept] if self.total else ())


def number(value: float | None, decimals: int = 0) -> str:
    return NONE if value is None else f"{value:z,.{decimals}f}"


def as_given(value: float | None) -> str:
    """An input, with all its digits but for those that arithmetic has added."""
    return NONE if value is None else f"{value:z,.12g}"


def printed_width(text: str) -> int:
    """In letters, of which a Chinese, Japanese or Korean one counts twice."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def money(farm: Farm, heading: str, per: str = "") -> str:
    unit = f"{farm.currency or ''} {per}".strip()
    return f"{heading} ({unit})" if unit else heading


def breakdown(farm: Farm, costs: Costs) -> Table:
    total = costs.total_cost
    rows = [
        [sentence(part), number(cost, 2), number(100 * cost / total if total else 0, 1)]
        for part, cost in rounded_parts(costs).items()
    ]
    return Table(["<Part", money(farm, "Cost"), "Share (%)"], rows, ["Total", number(total, 2), ""])


def bill(farm: Farm, costs: Costs, uses: list[CableUse]) -> Table:
    rows = [
        [
            sentence(item.kind),
            item.name,
            "" if item.quantity is None else number(item.quantity, 1 if item.unit == "m" else 0),
            item.unit,
            "" if item.price is None else number(item.price, 2),
            number(item.cost, 2),
        ]
        for item in items_of(costs, uses)
    ]
    headings = ["<Item", "<Name", "Quantity", "<Unit", money(farm, "Price"), money(farm, "Cost")]
    return Table(headings, rows, ["Total", "", "", "", "", number(costs.total_cost, 2)])


def cables_to_buy(uses: list[CableUse]) -> Table:
    def figures(some: list[CableUse]) -> list[str]:
        links = sum(len(use.routes) for use in some)
        metres = (
            math.fsum(use.length for use in some),
            math.fsum(use.laid_length for use in some),
            max(use.laid.total.max() for use in some),
        )
        return [number(links), number(2 * links), *(number(each, 1) for each in metres)]

    lengths = "On the map (m)", "Laid (m)", "Longest piece (m)"
    return Table(
        ["<Type", "<Cable", "Links", "Terminations", *lengths],
        [[f"#{rank}", use.cable.name, *figures([use])] for rank, use in enumerate(uses, 1)],
        ["Total", "", *figures(uses)],
    )


def by_feeder(farm: Farm, network: Network) -> list[tuple[str, int, Link]]:
    """Each link with its substation and its feeder's number, from the substation outwards."""
    entering: dict[str, list[Link]] = {}
    for link in network.links:
        entering.setdefault(link.target, []).append(link)
    ordered = []
    for site in farm.substations:
        for feeder, root in enumerate(entering.get(site.id, []), 1):
            stack = [root]
            while stack:
                ordered.append((site.id, feeder, link := stack.pop()))
                stack += entering.get(link.source, [])
    return ordered


def schedule(farm: Farm, network: Network, costs: Costs) -> Table:
    cents, laid = in_cents(costs.cables, rounded_parts(costs)["cables"]), costs.laid.total
    place = {id(route.link): index for index, route in enumerate(costs.routes)}
    links = [(site, str(feeder), link) for site, feeder, link in by_feeder(farm, network)]
    rows = []
    for site, feeder, link in links + [("", "open", link) for link in network.open_links]:
        at = place[id(link)]
        figures = number(costs.routes[at].length, 1), number(laid[at], 1), number(cents[at], 2)
        rows.append([site, feeder, link.source, link.target, link.cable, str(link.load), *figures])
    lengths = math.fsum(route.length for route in costs.routes), math.fsum(laid)
    return Table(
        [
            *("<Substation", "<Feeder", "<From", "<To", "<Cable", "Turbines"),
            *("On the map (m)", "Laid (m)", money(farm, "Cable cost")),
        ],
        rows,
        ["Total", *[""] * 5, *(number(metres, 1) for metres in lengths), number(sum(cents), 2)],
    )


def rules(margins: Iterable[Margin]) -> Table:
    def amount(value: float | None, unit: str) -> str:
        if value is None:
            return NONE
        decimals = {"%": 3, "MW": 2, "kA": 2, "m": 2, "A": 1, "°": 1}.get(unit, 0)
        if not decimals and not math.isclose(value, round(value), abs_tol=1e-6):
            decimals = 2  # a derated number of turbines
        unit = "turbine" if unit == "turbines" and number(value, decimals) == "1" else unit
        return f"{number(value, decimals)}{' ' * (unit != '°')}{unit}".strip()

    rows = [
        [
            each.rule,
            f"{each.sense} {amount(each.limit, each.unit)}",
            *(amount(value, each.unit) for value in (each.reached, each.margin)),
            each.where,
        ]
        for each in margins
    ]
    return Table(["<Rule", "Limit", "Reached", "Margin", "<Where"], rows)
