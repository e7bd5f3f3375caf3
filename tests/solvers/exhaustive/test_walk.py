"""Each rule by which the exhaustive search prunes: it cuts what it should, and nothing else."""

from itertools import product

import numpy as np
import pytest

from solvers.core.problem import NO_LINK, parents_of, required_count
from solvers.core.ring_sizing import sizing_of
from solvers.exhaustive.walk import _has_room, advance, new_walk
from solvers.rings.pairs import pairs_in
from solvers.rings.solutions import new_rings
from solvers.search.arcs import list_arcs
from solvers.search.tree import grow_tree
from tests.solvers.sketches import BROKEN, Sketch, cluster, parents, square

STAR = {"A": (1, 0), "B": (0, 2), "C": (-3, 0), "D": (0, -4), "S": (0, 0)}


def begin(sketch, record=np.inf, rings=False, for_fault=False):
    """The arguments of `advance`, with the turbines in their own order."""
    problem, arcs = sketch.problem, list_arcs(sketch.problem)
    order = np.tile(np.arange(problem.turbines), 1 + rings)
    walk = new_walk(problem, arcs, order, sketch.built.build_cost, required_count(problem), record)
    return problem, arcs, sizing_of(sketch.built, for_fault), walk


def finished(sketch, **options):
    *_, walk = state = begin(sketch, **options)
    steps = 20_000
    while steps and walk.level[0] >= 0:
        steps = advance(*state, steps)
    assert walk.level[0] == -1
    return walk


def branches(sketch, **options):
    """The parents that are decided in each branch that the walk enters."""
    *_, walk = state = begin(sketch, **options)
    entered = set()
    while walk.level[0] >= 0:
        entered.add("".join(sketch.names[node] for node in walk.parent[: walk.level[0]]))
        advance(*state, 1)
    return entered - {""}


def cheapest_by_trying_all(problem):
    arcs, costs = list_arcs(problem), []
    for choice in product(*np.split(arcs.table[:, 0], arcs.start[1:-1])):
        uplink = np.array(choice, np.int32)
        above = np.append(parents_of(problem, uplink), range(problem.turbines, len(problem.points)))
        for _ in range(3):
            above = above[above]
        if (above >= problem.turbines).all() and not (
            tree := grow_tree(problem, uplink)
        ).faults.any():
            costs.append(tree.cost[0])
    return min(costs)


def test_no_link_may_close_a_cycle():
    problem, *_, walk = begin(Sketch(STAR))
    walk.parent[:2] = 1, 2
    assert [_has_room(problem, walk, 2, head) for head in (0, 1, 3)] == [False, False, True]


@pytest.mark.parametrize("rule", BROKEN)
def test_it_finds_the_cheapest_network_that_keeps_a_rule(rule):
    sketch = cluster(**BROKEN[rule][1])
    assert finished(sketch).record[0] == pytest.approx(cheapest_by_trying_all(sketch.problem))


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_on_cost_never_cuts_off_the_cheapest_network(seed):
    points = np.random.default_rng(seed).uniform(0, 9, (5, 2))
    sketch = Sketch(dict(zip("ABCDS", points, strict=True)), cables=[(1, 1.0), (3, 1.7)])
    walk = finished(sketch)
    assert walk.record[0] == pytest.approx(cheapest_by_trying_all(sketch.problem))
    assert walk.record[0] == pytest.approx(grow_tree(sketch.problem, walk.best).cost[0])


def test_the_bound_counts_the_shortest_link_of_each_undecided_turbine():
    assert branches(Sketch(STAR), record=10.01) == {"S", "SS", "SSS"}
    assert branches(Sketch(STAR), record=9.99) == set()


def test_each_network_found_tightens_the_bound():
    assert branches(Sketch(STAR)) == {"S", "SS", "SSS"}


def test_a_branch_ends_at_the_first_feeder_too_many():
    assert max(branch.count("S") for branch in branches(Sketch(STAR, most_feeders=1))) == 1


def test_a_branch_ends_once_too_few_turbines_are_left_for_the_feeders():
    assert branches(square(fewest_feeders=4, max_feeders=[4, 0])) == {"S", "SS", "SSS"}


def test_a_network_without_a_required_link_does_not_count():
    sketch = Sketch(STAR, required="CD")
    assert sketch.parents(finished(sketch).best) == parents("AS BS DCS")


def test_a_substation_costs_only_if_it_is_used():
    sketch = Sketch({"A": (1, 0), "S": (0, 0), "T": (5, 0)})
    sketch.built.build_cost[:] = 9, 2
    assert finished(sketch).record[0] == pytest.approx(4 + 2)


@pytest.mark.parametrize(
    ("rules", "for_fault", "tours"),
    [
        ({}, False, "SABCDS"),
        ({"crossing": "AB CD"}, False, "SACBDS"),
        ({"cables": [(2, 1.0), (4, 1.5)]}, True, "SABCDS"),
        ({"cables": [(2, 1.0), (4, 5.0)]}, True, "SABS SCDS"),
        ({"cables": [(2, 1.0)]}, True, "SABS SCDS"),
    ],
    ids=["plain", "crossing", "larger cables", "dear larger cables", "no larger cables"],
)
def test_open_links_pair_the_ends_of_strings_into_the_cheapest_rings(rules, for_fault, tours):
    sketch = square("SA SB SC SD AB BC CD AC BD", max_entering=1, **rules)
    problem, walk = sketch.problem, finished(sketch, rings=True, for_fault=for_fault)
    uplink, ties = np.split(walk.best, 2)
    ends = sorted(problem.ends[ties[ties != NO_LINK]].ravel())
    assert ends == sorted({0, 1, 2, 3} - set(parents_of(problem, uplink)))
    rows = [sketch.nodes(tour) for tour in tours.split()]
    rings = new_rings(problem, sizing_of(sketch.built, for_fault), pairs_in(problem, True), rows)
    assert walk.record[0] == pytest.approx(rings.cost[:-2].sum())
