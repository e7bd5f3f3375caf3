"""Farms with the data for a load flow."""

import cabling
from tests.farms import named, network_of

CABLE = {"resistance": 0.06, "reactance": 0.12, "capacitance": 260}
PRICE = {"energy_price": 60, "discount_rate": 0.05, "years": 25}


def wired(farm, cable=CABLE, more=None, **electrical):
    fields = farm.model_dump(exclude_none=True)
    fields["electrical"] = {"turbine_mw": 8, "voltage_kv": 66, "frequency_hz": 50, **electrical}
    fields["cables"] = [{**each, **cable} for each in fields["cables"]]
    return cabling.Farm(**fields | (more or {}))


def ring(**options):
    """A, B and C feed S1, and E and D feed S2. C to E is open, and F is a string of its own."""
    nodes = {"S1": (0, 0), "A": (60, 0), "B": (90, 10), "C": (120, 0), "F": (0, 30)}
    nodes |= {"S2": (120, 60), "D": (120, 45), "E": (120, 20)}
    farm = named(nodes, cables=((2, 1.0), (3, 2.0)))
    network = network_of(farm, {"A": "S1", "B": "A", "C": "B", "D": "S2", "E": "D", "F": "S1"})
    tie = cabling.Link(source="C", target="E", cable="c2", load=0)
    network = network.model_copy(update={"open_links": (tie,), "cost": network.cost + 2000})
    return wired(farm, **options), network


def single(cable=CABLE, km=10, **options):
    """One turbine at the end of one cable."""
    farm = named({"S": (0, 0), "A": (10 * km, 0)}, cables=((1, 1.0),))
    return wired(farm, cable, **options), network_of(farm, {"A": "S"})
