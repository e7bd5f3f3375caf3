"""Detours that are added during the search, against hand-worked lengths and the checker."""

import math

import numpy as np
import pytest

import cabling
from solvers.core.problem import parents_of, uplinks_for
from solvers.core.run import Solution
from solvers.graph import links
from solvers.graph.building import build
from solvers.graph.detours import Detours
from solvers.methods.hybrid import islands
from solvers.methods.result import to_network
from solvers.methods.rings import islands as ring_islands
from solvers.search.tree import grow_tree
from tests.farms import named, on_grid, scattered

# Three strings stand across the way of F's feeder, and each is best passed at its near end.
SLALOM = {"A": (20, 1), "a": (22, -30), "B": (40, -1), "b": (42, 30), "C": (60, 1), "c": (62, -30)}
PARENTS = {"A": "a", "a": "S", "B": "b", "b": "S", "C": "c", "c": "S", "F": "S"}


def with_detours(farm, parents):
    """The network of these parents on a graph without detours, and on one with those it needs."""
    built, ids = build(farm, 12, detours=0), [node.id for node in farm.nodes]
    parent = np.array([ids.index(parents[turbine.id]) for turbine in farm.turbines], np.int32)
    wish = uplinks_for(built.problem, parent)
    grown, number = Detours(farm, built).added(built, wish, [wish])
    assert np.array_equal(parents_of(grown.problem, number[wish]), parent)
    return [
        to_network(farm, Solution(each, uplinks_for(each.problem, parent), 0))
        for each in (built, grown)
    ]


def feeder_of(network, turbine):
    return next(link for link in network.links if link.source == turbine)


@pytest.mark.parametrize("clearance", [0, 30])
def test_a_feeder_weaves_past_three_strings_by_the_shortest_way(clearance):
    farm = named(SLALOM | {"F": (80, 0), "S": (0, 0)}, clearance=clearance)
    straight, woven = with_detours(farm, PARENTS)
    radius = max(1, clearance) / 100
    pegs = [(0, 0), (20, 1 + radius), (40, -1 - radius), (60, 1 + radius), (80, 0)]
    by_hand = 100 * sum(map(math.dist, pegs, pegs[1:]))
    assert feeder_of(straight, "F").length == 8000
    assert feeder_of(woven, "F").length == pytest.approx(by_hand, abs=0.3 + 0.05 * clearance)


def test_a_detour_keeps_to_the_site_and_to_the_longest_link():
    farm = named(SLALOM | {"F": (80, 0), "S": (0, 0)})
    rock = ((2900, 20), (3300, 20), (3300, 400), (2500, 400), (2500, 20))
    for barred in (
        farm.model_copy(update={"obstacles": (rock,)}),
        farm.with_rules(max_link_length=8005),
    ):
        path = np.array(feeder_of(with_detours(barred, PARENTS)[1], "F").path)
        assert path[:, 1].max() < 20


@pytest.mark.parametrize("seed", range(6))
def test_added_detours_conflict_exactly_when_the_checker_finds_a_crossing(seed):
    farm = on_grid(seed, 40, shape=(7, 7)) if seed % 2 else scattered(seed, 40)
    loose = cabling.solve(farm.with_rules(crossings="allow"), "quick", seed=seed)
    built, ids = build(farm, 12, start=loose, detours=0), [node.id for node in farm.nodes]
    parent = np.array([ids.index(link.target) for link in loose.links], np.int32)
    grown, _ = Detours(farm, built).added(built, built.guess, [built.guess])
    assert len(grown.problem.ends) > len(built.problem.ends)
    uplink = uplinks_for(grown.problem, parent)
    valid = cabling.check(farm, to_network(farm, Solution(grown, uplink, 0))).valid
    assert valid == (not grow_tree(grown.problem, uplink).faults.any())


def test_hybrid_lays_detours_where_the_first_graph_has_none(monkeypatch):
    monkeypatch.setattr(links, "_MOST_DETOURS", 0)
    monkeypatch.setattr(islands, "_FIRST_DETOURS", 1)
    farm = scattered(3, 50, cables=[(3, 1.0)])
    network = cabling.solve(farm, iterations=5, workers=1)
    assert any(len(link.path) > 2 for link in network.links)
    assert (
        network.cost < cabling.solve(farm.with_rules(detours=False), iterations=5, workers=1).cost
    )


def test_rings_gain_detours_too(monkeypatch):
    monkeypatch.setattr(links, "_MOST_DETOURS", 0)
    monkeypatch.setattr(ring_islands, "_FULL_EFFORT", 400)
    farm, costs = scattered(3, 36, cables=[(2, 1.0)]).with_rules(topology="ring"), []
    for first in (np.inf, 2):
        monkeypatch.setattr(ring_islands, "_FIRST_DETOURS", first)
        costs.append(cabling.solve(farm, iterations=5, workers=1).cost)
    assert costs[1] < 0.999 * costs[0]
