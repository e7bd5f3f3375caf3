"""Outages, against hand-worked cases, each single fault as a flow, and every choice of cables."""

import math
from itertools import product

import networkx as nx
import numpy as np
import pytest

from cabling import Farm, InputError, Link, Network, check, gradient, solve, summary
from instances.basics.validation import validate
from solvers.core.curtailment import new_circuit, size_ring, surcharge
from solvers.core.ring_sizing import sizing_of
from solvers.graph.building import build
from tests.combinations.outages import best_cables, value_of_a_megawatt

LOSSES = {"energy_price": 70, "discount_rate": 0.06, "years": 25, "loss_factor": 0.38}
OUTAGES = {"failure_rate": 0.01, "repair_hours": 1000, "capacity_factor": 0.5}
PROFILE = {"loss_factor": None, "profile": [[1, 1], [0.5, 2], [0, 1]]}
CABLES = (20, 300), (33, 400), (40, 520), (65, 700)


def farm_of(points, ratings=(10,), cables=CABLES, losses=(), outages=(), **fields):
    turbines = [
        {"id": f"T{i}", "x": x, "y": y, "rating_mw": ratings[i % len(ratings)]}
        for i, (x, y) in enumerate(np.array(points, float).tolist())
    ]
    return validate(
        Farm,
        {
            "turbines": turbines,
            "substations": [{"id": "S", "x": 0, "y": 0}],
            "cables": [
                {"name": str(mw), "rating_mw": mw, "cost": cost, "resistance": 3 / mw}
                for mw, cost in cables
            ],
            "electrical": {"voltage_kv": 66},
            "losses": LOSSES | dict(losses),
            "outages": OUTAGES | dict(outages),
            **fields,
        },
    )


def scattered(count, **fields):
    grid = [(1000 * (i % 5) - 2000, 1000 * (i // 5) + 900) for i in range(count)]
    return farm_of(grid + np.random.default_rng(count).uniform(-200, 200, (count, 2)), **fields)


def square_ring(cables, /, **fields):
    """Four turbines of 10 MW, on feeders of 1 km, inner links of 1 km and an open one of 2 km."""
    farm = farm_of([(-1000, 0), (-1000, 1000), (1000, 1000), (1000, 0)], **fields)
    ends = ("T0", "S", 2), ("T1", "T0", 1), ("T1", "T2", 0), ("T2", "T3", 1), ("T3", "S", 2)
    links = [
        Link(source=source, target=target, load=load, cable=str(cable))
        for (source, target, load), cable in zip(ends, cables, strict=True)
    ]
    return farm, Network(cost=0, links=[k for k in links if k.load], open_links=links[2:3])


def locked_to(farm, network):
    links = [
        {**k.model_dump(include={"source", "target", "cable", "path"}), "open": not k.load}
        for k in network.links + network.open_links
    ]
    return validate(Farm, {**dict(farm), "locked_links": links})


def fault_by_fault(farm, network):
    """The MWh a year: cut each link, and send what can be sent before and after switching."""
    outages, limit = farm.outages, {cable.name: farm.cable_mw(cable) for cable in farm.cables}
    profile = farm.losses.profile or [(1, 1)]

    def lost(links):
        graph, made, sent = nx.Graph(), 0, 0
        graph.add_node("S")
        graph.add_edges_from((k.source, k.target, {"capacity": limit[k.cable]}) for k in links)
        graph = graph.to_directed()
        for output, time in profile:
            graph.add_edges_from(
                (0, t.id, {"capacity": output * t.rating_mw}) for t in farm.turbines
            )
            made += time * output * sum(farm.turbine_mw())
            sent += time * nx.maximum_flow_value(graph, 0, "S")
        return (1 - sent / made) * sum(farm.turbine_mw()) * outages.capacity_factor

    total = 0
    for failed in network.links + network.open_links:
        links, ties = (
            [k for k in g if k is not failed] for g in (network.links, network.open_links)
        )
        hours = outages.switching_hours, outages.repair_hours - outages.switching_hours
        mwh = hours[0] * lost(links) + hours[1] * lost(links + ties)
        total += outages.failure_rate * (failed.laid_length or failed.length) / 1000 * mwh
    return total


def test_a_string_by_hand():
    farm = farm_of([(1000, 0), (3000, 0)], rules={"feeders": 1}, installation={"slack": 0.1})
    network = solve(farm, "quick")
    assert network.outage_mwh == pytest.approx(0.01 * 1.1 * 1000 * (1 * 20 + 2 * 10) * 0.5)
    assert network.outage_cost == pytest.approx(220 * 70 * 12.783356)
    assert dict(check(farm, network).parts)["outages, present value"] == pytest.approx(196_863.68)
    assert "220 MWh a year, 0.25 % of the energy, from 0.033 faults" in summary(farm, network)
    for key in ("outage_mwh", "outage_cost"):
        (fault,) = check(farm, network.model_copy(update={key: 1.0})).faults
        assert fault.startswith(f"the stated {key} is 1.00")


@pytest.mark.parametrize(
    ("cables", "fields", "mwh"),
    [
        ([20] * 5, {}, 300),  # No spare capacity: as much as the two strings alone.
        ([40, 33, 20, 33, 40], {}, 0),
        ([40, 33, 20, 33, 40], {"outages": {"switching_hours": 10}}, 3),
        ([40, 33, 20, 33, 40], {"outages": {"switching_hours": 5000}}, 300),
        ([33, 33, 20, 33, 33], {}, 70),  # 7 MW too many, and only if a feeder fails.
        ([40, 20, 20, 20, 40], {}, 100),
        ([20] * 5, {"losses": PROFILE}, 150),  # Half the energy comes at half the power.
        ([40] * 5, {"electrical": {"voltage_kv": 66, "derating": 0.5}}, 300),
    ],
)
def test_a_ring_by_hand(cables, fields, mwh):
    assert check(*square_ring(cables, **fields)).outage_mwh == pytest.approx(mwh)


def test_a_zone_that_derates_one_feeder_curtails_the_faults_of_the_other():
    zone = {"outline": [(400, -50), (600, -50), (500, 50)], "derating": 0.75}
    farm, network = square_ring([40] * 5, rules={"topology": "ring"}, ground={"zones": [zone]})
    assert check(farm, network).outage_mwh == pytest.approx(0.01 * 1000 * 10 * 0.5)
    assert solve(locked_to(farm, network), "quick").outage_mwh == pytest.approx(50)


@pytest.mark.parametrize("losses", [{}, PROFILE], ids=["rated", "profile"])
@pytest.mark.parametrize(
    "rules",
    [{}, {"topology": "ring"}, {"topology": "ring", "ring_sizing": "fault"}],
    ids=["tree", "rings", "fault"],
)
def test_stated_figures_match_each_single_fault(rules, losses):
    outages = {"switching_hours": 8, "failure_rate": 0.006}
    farm = scattered(9, ratings=(8, 10, 12.5), rules=rules, losses=losses, outages=outages)
    network = solve(farm, "quick")
    assert network.outage_mwh == pytest.approx(fault_by_fault(farm, network))
    assert check(farm, network).outage_mwh == pytest.approx(network.outage_mwh)
    strings = network.model_copy(update={"open_links": ()})
    assert network.outage_mwh <= check(farm, strings).outage_mwh * (1 + 1e-9)

    locked = solve(locked_to(farm, network), "quick")
    assert locked.outage_mwh == pytest.approx(network.outage_mwh)
    assert locked.total_cost == pytest.approx(network.total_cost)


@pytest.mark.parametrize("seed", range(12))
def test_a_ring_gets_the_best_of_all_cables(seed):
    rng = np.random.default_rng(seed)
    outages = {"failure_rate": rng.uniform(0.004, 0.03)}
    farm = scattered(6, rules={"topology": "ring"}, outages=outages, losses={"loss_factor": 0})
    sizing, lengths = sizing_of(build(farm, 3), False), rng.uniform(500, 3000, 7)
    split = rng.integers(2, 5)
    offers = [
        tuple(cost if mw >= 10 * abs(k - split) else math.inf for mw, cost in CABLES)
        for k in range(7)
    ]
    ratings, value = tuple(mw for mw, _ in CABLES), value_of_a_megawatt(farm, 1000)
    best, cost = best_cables((10,) * 6, tuple(lengths), tuple(offers), ratings, value)
    cables, extra = size_ring(sizing, np.arange(7), lengths, split)
    assert cables.tolist() == best.tolist()
    assert extra + np.min(offers, axis=1) @ lengths == pytest.approx(cost)

    ring = new_circuit(7)._replace(before=np.arange(7), length=lengths)
    assert -1e-9 <= (surcharge(sizing, ring, 6, split) - extra) / cost < 0.01


def test_with_a_profile_no_other_cables_are_cheaper():
    fields = {"losses": PROFILE, "outages": {"failure_rate": 0.04}, "cables": CABLES[:3]}
    farm = square_ring([20] * 5, rules={"topology": "ring", "feeders": 2}, **fields)[0]
    totals = [
        check(*square_ring(cables, **fields)).total_cost
        for cables in product((20, 33, 40), (20, 33), (20, 33), (20, 33), (20, 33, 40))
    ]
    assert solve(farm, "quick").total_cost == pytest.approx(min(totals))


@pytest.mark.parametrize("topology", ["branched", "ring"])
def test_the_search_lays_more_feeders_where_faults_are_dear(topology):
    farm = scattered(14, rules={"topology": topology}, outages={"failure_rate": 0.06})
    blind, seen = solve(farm.model_copy(update={"outages": None}), "quick"), []
    network = solve(farm, "quick", progress=seen.append)
    feeders = [sum(link.target == "S" for link in each.links) for each in (blind, network)]
    assert feeders[1] > feeders[0]
    assert network.total_cost < check(farm, blind).total_cost
    assert seen[-1].cost == pytest.approx(network.total_cost, rel=1e-3)


@pytest.mark.parametrize("topology", ["branched", "ring"])
def test_the_gradient_follows_outages(topology):
    farm = scattered(9, rules={"topology": topology, "detours": False})
    network = solve(farm, "quick")
    bare = {
        key: [link.model_copy(update={"path": None}) for link in getattr(network, key)]
        for key in ("links", "open_links")
    }

    def total(y):
        moved = validate(Farm, {**dict(farm), "substations": [{"id": "S", "x": 0, "y": y}]})
        return check(moved, Network(cost=0, **bare)).total_cost

    assert gradient(farm, network)[1][0, 1] == pytest.approx(total(0.5) - total(-0.5), rel=1e-5)


def test_a_long_profile_is_merged_for_the_search_alone():
    losses = {"loss_factor": None, "profile": [[k / 40, 1 + k % 3] for k in range(41)]}
    farm = scattered(6, rules={"topology": "ring"}, losses=losses, outages={"failure_rate": 0.02})
    seen = []
    network = solve(farm, "quick", progress=seen.append)
    assert 0 < network.outage_mwh == pytest.approx(check(farm, network).outage_mwh)
    assert seen[-1].cost == pytest.approx(network.total_cost, rel=0.005)


def test_refusals():
    farm = scattered(4, rules={"topology": "ring"})
    with pytest.raises(InputError, match='outages: needs "losses"'):
        validate(Farm, {**dict(farm), "losses": None})
    with pytest.raises(InputError, match="outages on rings"):
        solve(farm, "milp")
