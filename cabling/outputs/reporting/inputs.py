"""What the report says of a design's inputs, and of what its figures assume."""

from collections import Counter

from cabling.outputs.reporting.tables import NONE, Table, as_given, money, number
from cabling.outputs.understanding import topics
from instances.model.farm import Farm
from solvers.core.network import Network


def facts(farm: Farm) -> dict[str, list[str]]:
    """Lines by topic. A topic that the farm leaves out says what follows from that."""
    found = topics(farm)
    del found["Cables"]  # they have a table
    found["Power"] = [*found["Power"], *_grid(farm)] or ["no ratings: cables count turbines"]
    found["Ground"] = found["Ground"] or ["not given: flat, and no installation is priced on it"]
    found["Laying"] = found["Laying"] or ["not given: no slack, and no price for terminations"]
    found["Export"] = found["Export"] or ["not priced"]
    if farm.substation_areas or farm.substation_clearance:
        found["Siting"] = [
            "the substations' areas and clearance guide placing, and are not checked"
        ]
    found |= {"Losses": _losses(farm), "Outages": _outages(farm), "Rules": _rules(farm)}
    return {topic: lines for topic, lines in found.items() if lines}


def catalogue(farm: Farm) -> Table:
    headings = [
        *("<Cable", money(farm, "Price", "per m"), "Turbines", "Rating (MW)", "Rating (A)"),
        *("R (Ω/km)", "X (Ω/km)", "C (nF/km)", "Withstand (kA, 1 s)"),
    ]
    rows = []
    for cable in farm.cables:
        sizes = cable.capacity, cable.rating_mw, cable.rating_a
        data = cable.resistance, cable.reactance, cable.capacitance, cable.withstand_ka
        rows.append([cable.name, *map(as_given, (cable.cost, *sizes, *data))])
    return Table(headings, rows).without_empty_columns()


def substations(farm: Farm, network: Network) -> Table:
    feeders, turbines = Counter(link.target for link in network.links), Counter[str]()
    for link in network.links:
        turbines[link.target] += link.load
    optional = {site.id for site in farm.substations if site.build_cost is not None}
    if farm.rules.substations_built is not None:
        optional = {site.id for site in farm.candidate_substations}
    rows = [
        [
            site.id,
            *(number(site.x, 1), number(site.y, 1), str(turbines[site.id]), str(feeders[site.id])),
            number(site.build_cost, 2),
            ("built" if feeders[site.id] else "not built") if site.id in optional else NONE,
        ]
        for site in farm.substations
    ]
    headings = ["<Substation", "x (m)", "y (m)", "Turbines", "Feeders"]
    return Table([*headings, money(farm, "Build cost"), "<Candidate"], rows).without_empty_columns()


def _grid(farm: Farm) -> list[str]:
    if not (system := farm.electrical):
        return []
    given = {
        "cables derated to {} of their rating": system.derating,
        "short-circuit power {} MVA": system.short_circuit_mva,
        "faults cleared in {} s": system.clearing_seconds,
    }
    parts = [text.format(as_given(value)) for text, value in given.items() if value]
    return [", ".join(parts)] if parts else []


def _losses(farm: Farm) -> list[str]:
    if not (losses := farm.losses):
        return ["not priced"]
    price = f"{as_given(losses.energy_price)} {farm.currency or ''}".strip()
    return [
        f"{price} per MWh over {losses.years} years, discounted at "
        f"{as_given(100 * losses.discount_rate)} % from each year's end",
        f"by a profile of {len(losses.profile):,} levels of power"
        if losses.profile
        else f"loss factor {as_given(losses.loss_factor)}",
        "priced as 3 I² R at the nominal voltage, over the laid length",
    ]


def _outages(farm: Farm) -> list[str]:
    if not (outages := farm.outages):
        return ["not priced"]
    return [
        f"{as_given(outages.failure_rate)} faults per km and year, "
        f"{as_given(outages.repair_hours)} h to repair, "
        f"{as_given(outages.switching_hours)} h to switch a ring, "
        f"capacity factor {as_given(outages.capacity_factor)}"
    ]


def _rules(farm: Farm) -> list[str]:
    rules = farm.rules
    parts = [f"{rules.topology} topology"]
    if rules.topology == "ring":
        parts.append(f"sized for {'any one fault' if rules.sized_for_fault else 'normal running'}")
    parts.append("cables may cross" if rules.crossings == "allow" else "no crossings")
    return [", ".join(parts)]
