"""What each row, cut, pricing rule and branching rule of the bound does on its own."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from ortools.util.python.solve_interrupter import SolveInterrupter

from cabling import Farm, Rules, solve
from solvers.bound import branch_and_cut, branching
from solvers.bound.capacity_cuts import capacity_cuts
from solvers.bound.floor import floor_bound
from solvers.bound.link_cuts import building_cuts, crossing, crossing_cuts
from solvers.bound.node import Node
from solvers.bound.relaxation import Support, relax
from solvers.bound.rows import arc_rows, rule_rows
from solvers.graph.building import build
from solvers.search.tree import grow_tree
from tests.farms import loads_of, named, scattered
from tests.solvers.square import CROSSED, FARM, LIMITS, PAIRS, SHARED, STRING, UNEVEN, limited

NEVER = SolveInterrupter()
NO_ARCS = np.zeros((0, 2), np.int64)
SQUARE = relax(FARM)
WITH_CANDIDATE = replace(SQUARE, build_cost=np.array([0.0, 500.0]))


def shares(*choices):
    """A solution from (load, tail, head, share)."""
    load, tail, head, share = map(np.array, zip(*choices, strict=True))
    return Support(load - 1, tail, head, share.astype(float))


def network(parents):
    loads = loads_of(dict(enumerate(parents)))
    return shares(*((loads[tail], tail, head, 1) for tail, head in enumerate(parents)))


def flat(relaxation, support):
    return np.ravel_multi_index(support[:3], relaxation.cost.shape)


def kept(relaxation, rows, support, built=None):
    """For each row, whether the solution keeps it."""
    total = rows.matrix(relaxation.cost.shape, flat(relaxation, support)) @ support.share
    slack = total + (0 if built is None else rows.built @ np.array(built)) - rows.lower
    return (slack > -1e-6) & (~rows.exact | (slack < 1e-6))


@pytest.mark.parametrize(("limits", "valid", "invalid"), LIMITS.values(), ids=LIMITS)
def test_each_limit_has_a_row(limits, valid, invalid):
    rows = rule_rows(replace(SQUARE, problem=limited(SQUARE.problem, **limits)))
    assert kept(SQUARE, rows, network(valid)).all()
    assert not kept(SQUARE, rows, network(invalid)).all()


@pytest.mark.parametrize("last", [(2, 3, 4, 0.5), (2, 3, 4, 1)], ids=["half a link", "extra load"])
def test_each_turbine_has_one_link_and_adds_one_to_the_load(last):
    support = shares((1, 0, 4, 1), (1, 1, 4, 1), (1, 2, 4, 1), last)
    assert not kept(SQUARE, rule_rows(SQUARE), support).all()


def test_along_a_string_the_load_rises_by_one():
    # Turbine 1 takes in a load of 2 half of the time, so it sends out 3 or 1, but never 2.
    into = (1, 0, 2, 1), (2, 2, 1, 0.5), (2, 2, 4, 0.5), (1, 3, 4, 1)
    rows = rule_rows(replace(SQUARE, problem=limited(SQUARE.problem, max_entering=1)))
    assert kept(SQUARE, rows, shares(*into, (1, 1, 4, 0.5), (3, 1, 4, 0.5))).all()
    assert not kept(SQUARE, rows, shares(*into, (2, 1, 4, 1))).all()


def test_a_turbine_takes_no_more_links_than_its_limit():
    rows = rule_rows(replace(SQUARE, problem=limited(SQUARE.problem, max_entering=2)))
    assert kept(SQUARE, rows, network((4, 0, 0, 1))).all()
    assert not kept(SQUARE, rows, network((4, 0, 0, 0))).all()


def test_a_required_link_has_a_row():
    rows = rule_rows(relax(FARM.with_rules(required_links=[("C", "D")])))
    met = [kept(SQUARE, rows, network(each)).all() for each in (UNEVEN, STRING, PAIRS)]
    assert met == [True, True, False]


def test_a_candidate_substation_takes_feeders_only_if_it_is_built():
    rows = rule_rows(WITH_CANDIDATE)
    assert kept(WITH_CANDIDATE, rows, network(SHARED), (0, 1)).all()
    assert not kept(WITH_CANDIDATE, rows, network(SHARED), (0, 0)).all()


@pytest.mark.parametrize(
    ("rules", "choice"),
    [
        ({"forbidden_links": [("A", "C")]}, (0, 2, 0)),
        ({"max_link_length": 1000}, (0, 3, 4)),
        ({"feeders": 2, "balanced": True}, (0, 0, 4)),
    ],
)
def test_a_rule_takes_choices_away(rules, choice):
    assert relax(FARM.with_rules(**rules)).cost[choice] == np.inf > SQUARE.cost[choice]


def test_no_choice_overloads_the_node_that_it_leads_to():
    fields = FARM.model_dump(exclude_none=True)
    fields["substations"][1]["max_turbines"] = 2
    possible = relax(Farm(**fields)).cost[:, 0] < np.inf
    assert possible.sum(axis=0).tolist() == [0, 3, 3, 3, 4, 2]


def test_the_end_of_a_string_pays_for_half_of_its_ring_s_open_link():
    extra = relax(FARM.with_rules(topology="ring")).cost[:2, 2, 4] - SQUARE.cost[:2, 2, 4]
    assert extra == pytest.approx([100 * np.hypot(1, 6) / 2, 0])


@pytest.mark.parametrize(
    ("cables", "floor"),
    [([(2, 1.0)], 200), ([(1, 1.0), (2, 2.0)], 300), ([(1, 1.0), (2, 1.5)], 250)],
)
def test_the_floor_is_exact_for_turbines_in_a_row(cables, floor):
    farm = named({"S": (0, 0), "A": (1, 0), "B": (2, 0)}, cables)
    assert floor_bound(farm) == pytest.approx(floor, rel=1e-2)


def test_the_floor_pays_for_the_cheapest_substation():
    fields = FARM.model_dump(exclude_none=True)
    for site, cost in zip(fields["substations"], (900, 700), strict=True):
        site["build_cost"] = cost
    assert floor_bound(Farm(**fields)) == pytest.approx(floor_bound(FARM) + 700)


@pytest.mark.parametrize(("beyond", "crosses"), [(0.01, False), (0.1, True)])
def test_a_link_that_may_only_touch_another_does_not_cross_it(beyond, crosses):
    points = np.array([(-100, 0), (100, 0), (0, -100), (0, beyond)])
    assert crossing(points, np.array([[0, 1]]), np.array([[2, 3]])).item() == crosses


def test_a_crossing_cut_refuses_two_arcs_that_cross():
    cuts = crossing_cuts(SQUARE, network(CROSSED), NO_ARCS)
    assert kept(SQUARE, cuts, network(CROSSED)).tolist() == [False]
    assert kept(SQUARE, cuts, network((4, 4, 0, 0))).all()


@pytest.mark.parametrize("third", [(1, 1, 2, 0.4), (1, 3, 4, 0.4)], ids=["reverse", "same tail"])
def test_a_crossing_cut_grows_by_an_arc_that_excludes_both(third):
    support = shares((1, 2, 1, 0.4), (1, 3, 0, 0.4), third)
    cuts = crossing_cuts(SQUARE, support, NO_ARCS)
    assert kept(SQUARE, cuts, support).tolist() == [False]


def test_a_crossing_cut_takes_in_spare_arcs_that_exclude_each_other():
    # All but the last exclude both crossing arcs, but the second does not exclude the first.
    spare = np.array([(0, 3), (3, 4), (1, 4)])
    arcs = crossing_cuts(SQUARE, network(CROSSED), spare).arcs.toarray().reshape(4, 6)
    assert np.argwhere(arcs).tolist() == [[0, 3], [2, 1], [3, 0]]


def test_a_building_cut_refuses_a_feeder_into_a_half_built_candidate():
    cuts = building_cuts(WITH_CANDIDATE, network(SHARED), np.array([0, 0.5]))
    assert kept(WITH_CANDIDATE, cuts, network(SHARED), (0, 0.5)).tolist() == [False]
    assert kept(WITH_CANDIDATE, cuts, network(SHARED), (0, 1)).all()


@pytest.mark.parametrize(("relaxation", "parents"), [(SQUARE, CROSSED), (WITH_CANDIDATE, SHARED)])
def test_a_round_of_cuts_has_crossing_and_building_cuts(relaxation, parents):
    support, built = network(parents), np.array([0, 0.5])
    node = SimpleNamespace(
        relaxation=relaxation, support=support, built=built, columns=flat(relaxation, support)
    )
    assert len(branch_and_cut._cuts(node, np.random.default_rng(0)).lower) == 1


@cache
def scatter():
    """A relaxation with a fractional optimum, a poor network and its cost, and the optimum."""
    rules = Rules(crossings="allow")
    farm = scattered(1, 9, cables=[(2, 10.0), (5, 15.0)], rules=rules)
    built, ids = build(farm, 3), [node.id for node in farm.nodes]
    tree, best = grow_tree(built.problem, built.guess), solve(farm, iterations=1, workers=1)
    optimum = network([ids.index(link.target) for link in best.links])
    return relax(farm), network(tree.parent.tolist()), float(tree.cost[0]), optimum, best.cost


def root(cutoff=None):
    """The root, solved unless no cutoff is given."""
    relaxation, poor, cost, *_ = scatter()
    node = Node.root(relaxation, flat(relaxation, poor), cost)
    assert cutoff is None or node.optimise(cutoff, NEVER)
    return node


@pytest.fixture
def solved(monkeypatch):
    """The root, with its pricing carried to the end."""
    monkeypatch.setattr("solvers.bound.node._NEAR", 0)
    return root(2 * scatter()[2])


def cuts_of(node, most=1000):
    return capacity_cuts(node.relaxation, node.support, most, np.random.default_rng(0))


def test_capacity_cuts_refuse_the_fractional_solution_and_keep_networks(solved):
    (relaxation, poor, _, optimum, _), cuts = scatter(), cuts_of(solved)
    assert not kept(relaxation, cuts, solved.support).any()
    assert kept(relaxation, cuts, poor).all()
    assert kept(relaxation, cuts, optimum).all()
    sizes = cuts.inside.sum(axis=1)
    assert sizes.min() == 1
    assert sizes.max() > 2


def test_mixed_integer_rounding_finds_cuts_that_plain_rounding_does_not(solved, monkeypatch):
    assert (cuts_of(solved).leaving % 1).any()
    monkeypatch.setattr("solvers.bound.capacity_cuts._ROUNDINGS_PER_ROUND", 0)
    assert not (cuts_of(solved).leaving % 1).any()


def test_capacity_cuts_are_the_deepest_and_unlike_each_other(solved):
    cuts, relaxation = cuts_of(solved, 5), solved.relaxation
    matrix = cuts.matrix(relaxation.cost.shape, flat(relaxation, solved.support)).toarray()
    norm = np.linalg.norm(matrix, axis=1)
    depth = (cuts.lower - matrix @ solved.support.share) / norm
    assert len(depth) == 5
    assert (np.diff(depth) < 1e-6).all()
    assert np.triu(matrix @ matrix.T / norm / norm[:, None], 1).max() < 0.86


def test_pricing_reaches_the_optimum_over_all_choices_from_a_few(solved, monkeypatch):
    monkeypatch.setattr("solvers.bound.node._FIRST_HEADS", 1)
    few = root(2 * scatter()[2])
    assert few.bound == pytest.approx(solved.bound)
    assert few.bound == pytest.approx(few.relaxation.cost[few.support[:3]] @ few.support.share)
    assert len(few.columns) < len(few.allowed) / 2


def test_a_round_of_pricing_takes_each_turbine_s_best_few_choices():
    node = root()
    reduced = -1.0 - np.random.default_rng(0).random(node.relaxation.cost.shape)
    entering = node._entering(reduced)
    outside = np.setdiff1d(node.allowed, node.columns)
    assert np.bincount(np.unravel_index(entering, reduced.shape)[1]).tolist() == [6] * 9
    assert outside[reduced.flat[outside].argmin()] in entering


def test_pricing_stops_early_while_the_cutoff_is_far(solved, monkeypatch):
    monkeypatch.setattr("solvers.bound.node._FIRST_HEADS", 1)
    monkeypatch.setattr("solvers.bound.node._NEAR", 0.2)
    assert root(100 * scatter()[2]).bound < 0.999 * solved.bound


def test_reduced_costs_rule_out_choices_but_none_of_the_optimum_s():
    relaxation, *_, optimum, cost = scatter()
    allowed = root(1.001 * cost).allowed
    assert len(allowed) < len(root().allowed) / 2
    assert np.isin(flat(relaxation, optimum), allowed).all()


def test_dear_columns_leave_the_program(solved, monkeypatch):
    monkeypatch.setattr("solvers.bound.node._COLUMNS_PER_TURBINE", 3)
    node = root(2 * scatter()[2])
    assert len(node.columns) < len(solved.columns) / 2
    assert node.bound == pytest.approx(solved.bound)


@pytest.mark.parametrize("lasting", [False, True])
def test_a_slack_cut_leaves_after_two_rounds_and_a_branch_stays(solved, lasting):
    node = solved.with_rows(arc_rows(solved.relaxation, [np.array([[0, 1]])], -1, -5, lasting))
    added = []
    for _ in range(2):
        node.optimise(2 * scatter()[2], NEVER)
        added.append(len(node.rows.lower) - len(solved.rows.lower))
    assert added == [1, lasting]


def test_a_node_without_networks_is_solved_and_reaches_the_cutoff(solved):
    node = solved.with_rows(arc_rows(solved.relaxation, [np.array([[0, 1]])], 1, 2))
    assert node.optimise(scatter()[2], NEVER)
    assert node.bound >= scatter()[2]


@pytest.mark.parametrize(
    ("choices", "built", "values"),
    [
        pytest.param([(1, 0, 5, 1)], 0.3, [{0.3}, set(), set()], id="substation"),
        pytest.param([(1, 0, 4, 0.3)], 0, [{0.3}, {0.3}, {0.3}], id="feeders"),
        pytest.param([(1, 0, 1, 0.3), (1, 0, 2, 0.7)], 0, [set(), {0.3, 0.7}, set()], id="link"),
        pytest.param([(1, 0, 1, 0.7), (2, 0, 1, 0.3)], 0, [set(), set(), {0.3}], id="load"),
    ],
)
def test_each_kind_of_fraction_can_be_branched_on(choices, built, values):
    node = SimpleNamespace(
        relaxation=WITH_CANDIDATE, support=shares(*choices), built=np.array([0, built])
    )
    assert [set(found) for _, found in branching._fractional_counts(node)] == values


def test_a_long_link_is_branched_on_before_a_short_one_that_is_more_in_doubt():
    support = shares((1, 0, 1, 0.5), (1, 0, 3, 0.4))
    node = SimpleNamespace(relaxation=SQUARE, support=support, built=np.zeros(2))
    assert branching._fractional_counts(node)[1][1].tolist() == [0.4, 0.5]


def test_a_split_refuses_the_fractional_solution_and_keeps_each_network_once(solved):
    relaxation, poor, _, optimum, _ = scatter()
    halves = branching.split(solved, NEVER)
    assert [half.rows.lasting[-1] for half in halves] == [True, True]
    for support, count in ((solved.support, 0), (poor, 1), (optimum, 1)):
        assert sum(kept(relaxation, half.rows, support).all() for half in halves) == count


def test_the_estimate_foresees_the_bound_of_a_branch(solved):
    half = max(branching.split(solved, NEVER), key=lambda half: half.estimate(1000, NEVER))
    estimate = half.estimate(1000, NEVER)
    half.optimise(2 * scatter()[2], NEVER)
    assert estimate == pytest.approx(half.bound)
    assert estimate > 1.0001 * solved.bound


def test_the_split_is_the_one_that_raises_both_bounds_most(solved, monkeypatch):
    rises, tried = [0.1, 0.1, 0.3, 0.3, 0.9, 0.01], []

    def estimate(half, *_):
        tried.append(half)
        return solved.bound + solved.unit * (rises.pop(0) if rises else 0)

    monkeypatch.setattr(Node, "estimate", estimate)
    assert list(map(id, branching.split(solved, NEVER))) == list(map(id, tried[2:4]))


def bounds(offer=lambda _: None):
    rng, cutoff = np.random.default_rng(0), 1.001 * scatter()[4]
    return list(branch_and_cut.rising_bounds(root(), lambda: cutoff, offer, rng, NEVER))


def test_cuts_alone_raise_the_bound(solved, monkeypatch):
    monkeypatch.setattr(branch_and_cut, "split", lambda *_: [])
    assert 1.005 * solved.bound < bounds()[-1] <= scatter()[4] * (1 + 1e-9)


def test_cutting_ends_when_it_no_longer_raises_the_bound(solved, monkeypatch):
    useless = [arc_rows(solved.relaxation, [np.array([[0, 1]])], -1, -5)] * 20
    monkeypatch.setattr(branch_and_cut, "_cuts", lambda *_: useless.pop())
    monkeypatch.setattr(branch_and_cut, "split", lambda *_: [])
    bounds()
    assert 20 - len(useless) == 4


def test_branching_alone_finds_and_proves_the_optimum(monkeypatch):
    monkeypatch.setattr(
        branch_and_cut, "_cuts", lambda node, _: arc_rows(node.relaxation, [], 1, 0)
    )
    offered, (*_, optimum, cost) = [], scatter()
    rising = bounds(lambda parents: offered.append(parents.tolist()))
    assert rising[0] < 0.995 * cost
    assert max(rising) == pytest.approx(cost)
    assert optimum.head.tolist() in offered
