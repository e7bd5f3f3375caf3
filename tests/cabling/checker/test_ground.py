"""Laid lengths and installation costs, against hand-worked cases and the referee."""

import math

import numpy as np
import pytest
from pytest import approx

from cabling import Farm, InputError, Network, check
from cabling.checker.costs import costs_of
from tests.farms import named, network_of, random_parents, scattered

ONE = named({"A": (10, 0), "S": (0, 0)})
FITTING = {"slack": 0.02, "end_length": 25, "termination_cost": 400, "feeder_bay_cost": 3000}


def having(farm, **keys):
    return Farm(**{**dict(farm), **keys})


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def raster(value, step=100, low=-500, high=1500):
    x, y = np.meshgrid(*[np.arange(low, high + 1, step, dtype=float)] * 2)
    return {"x": low, "y": low, "step": step, "values": value(x, y) + 0 * x}


def link_on(bends=(), farm=ONE, **ground):
    """The farm with this ground, and its one link from x = 1000 to x = 0."""
    farm = having(farm, ground=ground)
    return farm, network_of(farm, {"A": "S"}, {"A": bends})


def faults(farm, network):
    """Those of the rules, as these networks state the costs of flat ground."""
    return [fault for fault in check(farm, network).faults if "stated" not in fault]


def seabed(seed, turbines=8):
    """A farm with every priced key that the referee knows, and a network of wild routes."""
    rng = np.random.default_rng(seed)
    farm, size = scattered(seed, turbines, 2, [(turbines, 3.0)]), 600 * math.sqrt(turbines)
    zones = [
        {"outline": rng.uniform(0, size, (3, 2)).tolist(), "cost": rng.uniform(0, 9)}
        for _ in range(6)
    ]
    lines = [
        {"path": rng.uniform(0, size, (4, 2)).tolist(), "crossing_cost": rng.uniform(100, 900)}
        for _ in range(2)
    ]
    depth = raster(lambda x, y: rng.uniform(-60, 20, x.shape), 170, -200, size + 400)
    ground = {"cost": 4, "zones": zones, "lines": lines, "elevation": depth}
    farm = having(farm, ground=ground, installation=FITTING).with_rules(crossings="allow")
    bends = {t.id: rng.uniform(0, size / 100, (rng.integers(3), 2)) for t in farm.turbines}
    return farm, network_of(farm, random_parents(farm, rng), bends)


def with_losses(farm):
    return having(
        farm,
        cables=[dict(cable) | {"resistance": 0.01} for cable in farm.cables],
        electrical={"turbine_mw": 8, "voltage_kv": 66},
        losses={"energy_price": 65, "discount_rate": 0.06, "years": 25, "loss_factor": 0.4},
    )


def restated(farm, network):
    report = check(farm, network)
    figures = {"cost": report.cost, "installation_cost": report.installation_cost}
    return network.model_copy(update=figures)


def test_the_laid_length_has_slope_slack_risers_and_allowances():
    sloping = raster(lambda x, y: 0.75 * x - 40)  # only the substation stands in water
    farm, network = link_on(farm=having(ONE, installation=FITTING), elevation=sloping)
    costs = costs_of(farm, network)
    assert np.ravel(costs.laid) == approx([1000, 250, 25, 40, 50, 0])
    assert costs.parts == approx({"cables": 1365, "terminations": 800, "feeder bays": 3000})


def test_the_last_zone_counts_and_holes_and_strips_have_their_shapes():
    zones = [
        {"name": "rock", "outline": box(100, -90, 700, 90), "holes": [box(200, -9, 250, 9)]},
        {"outline": box(600, -90, 800, 90), "cost": 1},
        {"name": "road", "path": [(900, -50), (900, 50)], "width": 20, "cost": 0},
    ]
    zones[0]["cost"] = 7
    charges = costs_of(*link_on(cost=2, zones=zones)).charges
    metres = {"outside the zones": 330, "rock": 450, "zones[1]": 200, "road": 20}
    assert {charge.name: charge.quantity for charge in charges} == approx(metres)
    assert [charge.cost for charge in charges] == approx([660, 3150, 200, 0])


@pytest.mark.parametrize(
    ("rate", "edge", "cost"), [(9, 0, 2000), (1, 0, 1600), (9, -0.02, 4800), (1, 0.02, 2000)]
)
def test_on_an_edge_the_cheaper_side_counts(rate, edge, cost):
    zones = [{"outline": box(100, edge, 500, 90), "cost": rate}]
    assert check(*link_on(cost=2, zones=zones)).installation_cost == approx(cost)


def test_a_cost_raster_is_integrated_exactly_outside_the_zones():
    prices = raster(lambda x, y: (x + 500) * (y + 500) / 1e4, step=250)
    diagonal = named({"A": (10, 10), "S": (0, 0)})
    zones = [{"outline": box(700, 0, 1200, 1200), "cost": 3}]
    report = check(*link_on(farm=diagonal, cost_raster=prices, zones=zones))
    assert report.installation_cost == approx(math.sqrt(2) * ((1200**3 - 500**3) / 3e4 + 900), 1e-4)


def test_each_crossing_has_its_place_angle_and_price():
    gas = {"name": "gas", "path": [(200, -100), (200, 100), (400, -100)], "crossing_cost": 50}
    costs = costs_of(*link_on(lines=[gas]))
    found = [(*crossing.point, crossing.angle) for crossing in costs.crossings]
    assert found == [approx((300, 0, 45)), approx((200, 0, 90))]
    assert [(c.kind, c.name, c.quantity, c.cost) for c in costs.charges] == [
        ("crossings", "gas", 2, 100)
    ]


def test_a_crossing_at_a_vertex_of_both_is_paid_once():
    gas = {"path": [(500, -100), (500, 100), (500, 100), (520, 300)], "crossing_cost": 50}
    assert check(*link_on([(5, 1)], lines=[gas])).installation_cost == 50


@pytest.mark.parametrize("seed", range(12))
def test_the_referee_agrees_on_random_routes(seed, referee, monkeypatch):
    farm, network = seabed(seed)
    network = restated(farm, network)
    assert check(farm, network).valid
    assert not referee(farm, network)
    # It accepts 0.1 %, but names its own figures where the stated ones are far off.
    complaints = referee(farm, network.model_copy(update={"cost": 0, "installation_cost": 0}))
    cost, installation = (float(complaint.split()[-1]) for complaint in complaints)
    assert cost == approx(network.cost, abs=0.01)
    assert installation == approx(network.installation_cost, rel=1e-4)
    # The referee changes rate where the route itself meets an edge, and that is all the difference.
    monkeypatch.setattr("cabling.checker.rates.BESIDE", 1e-6)
    assert installation == approx(check(farm, network).installation_cost, abs=0.01)


def test_every_stated_figure_is_verified():
    farm, flat = link_on(farm=having(ONE, installation=FITTING), cost=2)
    assert check(farm, flat).faults == (
        "the stated cost is 1,000.00, but the links cost 1,070.00",
        "no installation_cost is stated, but it comes to 5,800.00",
    )
    link = flat.links[0].model_copy(update={"laid_length": 1000})
    wrong = Network(cost=1070, installation_cost=5799, total_bound=6871, links=[link])
    assert check(farm, wrong).faults == (
        "the total_bound, 6,871.00, is above the total cost, 6,870.00",
        "A → S states laid_length 1000.00 m, but needs 1070.00 m",
        "the stated installation_cost is 5,799.00, but it comes to 5,800.00",
    )
    assert str(check(farm, restated(farm, flat))).splitlines() == [
        "priced on this farm:",
        "  1,070.00  cables",
        "  2,000.00  ground",
        "    800.00  terminations",
        "  3,000.00  feeder bays",
        "valid: cost 1,070.00, length 1,000.0 m, laid length 1,070.0 m, total cost 6,870.00",
    ]


@pytest.mark.parametrize(
    ("ground", "leeway"),
    [
        ({"cost": 500}, 1e-6),
        ({"zones": [{"outline": box(-9, -9, 1009, 9), "cost": 500}]}, 1e-4),
        ({"cost_raster": raster(lambda x, y: 500)}, 1e-3),
    ],
)
def test_a_stated_installation_cost_has_the_leeway_of_its_ground(ground, leeway):
    farm, network = link_on(**ground)
    for share, valid in ((0.9, True), (1.1, False)):
        stated = {"installation_cost": 5e5 * (1 + share * leeway)}
        assert check(farm, network.model_copy(update=stated)).valid == valid


@pytest.mark.parametrize("key", ["elevation", "cost_raster"])
def test_a_route_without_data_is_a_fault_and_has_no_price(key):
    holed = {key: raster(lambda x, y: np.where((x == 500) & (y == 300), np.nan, 5))}
    along_the_gap = link_on([(7, 2.00009), (3, 2.00009)], **holed)
    assert not faults(*along_the_gap)
    flat = check(*link_on([(7, 2.00009), (3, 2.00009)], **{key: raster(lambda x, y: 5)}))
    assert check(*along_the_gap).total_cost == approx(flat.total_cost)
    for bends, fault in (
        ([(7, 2.0002), (3, 2.0002)], f"enters missing data of ground.{key} at (599.9, 200.0)"),
        ([(5, 5), (5, 1)], f"enters missing data of ground.{key}"),  # between two such cells
        ([(5, -1e6)], f"leaves ground.{key}"),
    ):
        report = check(*link_on(bends, **holed))
        assert report.faults[0].startswith(f"A → S {fault}")
        assert report.total_cost is None
        with pytest.raises(InputError, match="cannot be priced: A → S"):
            costs_of(*link_on(bends, **holed))


def test_no_route_enters_a_steep_cell():
    hill = {"elevation": raster(lambda x, y: 100.0 * ((x == 500) & (y == 0))), "max_slope": 30}
    assert faults(*link_on(**hill)) == [
        "A → S meets a slope of 54.7° at (599.9, 0.0), but max_slope is 30°"
    ]
    assert not faults(*link_on([(6, 1), (4, 1)], **hill))
    assert faults(*link_on([(6, 0.999), (4, 1)], **hill))


def test_a_network_without_links_is_judged_on_any_ground():
    farm, _ = seabed(0)
    ground = {**dict(farm.ground), "cost": 0, "cost_raster": raster(lambda x, y: 1, high=3000)}
    farm = having(farm, ground={**ground, "max_slope": 80}).with_rules(cable_spacing=50)
    assert check(farm, Network(cost=0, links=[])).total_cost == 0
