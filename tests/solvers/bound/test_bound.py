import itertools
import json
import math
import threading

import numpy as np
import pytest

import cabling
from cabling import Farm, Rules
from cabling.api.starts import if_still_best
from solvers.bound.capacity_cuts import rounded
from solvers.bound.floor import floor_bound
from solvers.bound.relaxation import relax
from solvers.bound.rows import arc_rows, joined, set_rows
from solvers.graph.building import build
from tests.farms import brute_force, named, network_of, on_grid, scattered, tiny

TO_THE_END = {"bound": True, "iterations": 400}


def with_poor_search(farm, **options):
    """The bound must not rest on a good network, or on the candidate links."""
    return cabling.solve(farm, "quick", neighbours=1, **TO_THE_END, **options)


@pytest.fixture
def no_search(monkeypatch):
    """`quick` ends with its first solution."""
    monkeypatch.setattr("solvers.core.run.Run.next_iteration", lambda *_: 0)


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_meets_brute_force(seed, no_search):
    farm = tiny(seed)
    if (best := brute_force(farm)) is None:
        with pytest.raises(cabling.CablingError):
            with_poor_search(farm)
        return
    network = with_poor_search(farm)
    assert floor_bound(farm) <= best * (1 + 1e-9)
    assert network.lower_bound <= best * (1 + 1e-9)
    if seed % 4 < 2:  # on a grid, crossings through a node are left out of the bound
        assert network.lower_bound == pytest.approx(best, rel=1e-6)
        assert network.cost == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "rules",
    [
        {"topology": "radial"},
        {"max_entering": 2},
        {"feeders": 3},
        {"balanced": True},
        {"max_link_length": 900},
        {"required_links": [("T1", "T2")]},
        {"forbidden_links": [("T1", "S1"), ("T2", "T3"), ("T4", "T5")]},
    ],
)
def test_each_rule_is_in_the_bound(rules, seed, no_search):
    farm = scattered(seed + 3, 5, rules=Rules(detours=False, **rules))
    assert with_poor_search(farm).lower_bound == pytest.approx(brute_force(farm), rel=1e-6)


def test_an_optimum_off_the_candidate_graph_is_bounded_and_found():
    row = {f"T{place}": (10 * place, 0) for place in range(5)}
    farm = named({**row, "S": (90, 40)}, crossings="allow", forbidden_links=[("T0", "T1")])
    assert [0, 2] not in build(farm, 1).problem.ends.tolist()
    best, on_graph = brute_force(farm), cabling.solve(farm, "milp", neighbours=1)
    assert on_graph.graph_bound > 1.2 * best
    network = with_poor_search(farm)
    assert (network.links[0].source, network.links[0].target) == ("T0", "T2")
    assert network.cost == pytest.approx(best)
    assert network.lower_bound == pytest.approx(best, rel=1e-6)


def test_crossing_rows_count_only_where_no_cable_may_bend():
    for seed in range(200):
        straight = scattered(seed, 6, cables=[(2, 1.0)], rules=Rules(detours=False))
        free = straight.with_rules(crossings="allow")
        cheap, dear = (cabling.solve(f, "quick").cost for f in (free, straight))
        if cheap < 0.995 * dear:
            break
    bounds = [with_poor_search(farm).lower_bound for farm in (free, straight)]
    assert bounds[0] < 0.999 * bounds[1]
    bent = with_poor_search(straight.with_rules(detours=True))
    assert bent.lower_bound == pytest.approx(bounds[0], rel=1e-6)


def test_the_bound_goes_round_an_obstacle():
    wall = [(400, -300), (600, -300), (600, 300), (400, 300)]
    farm = Farm.from_arrays([(1000, 0)], (0, 0), [(1, 1.0)], obstacles=[wall])
    assert 1195 < with_poor_search(farm).lower_bound <= 500 + 200 + 500


def valid_totals(farm):
    """The total cost of each straight tree on each choice of cables that the checker accepts."""
    ids = [node.id for node in farm.nodes]
    turbines = ids[: len(farm.turbines)]
    sized = farm.model_copy(update={"cables": (cabling.Cable(name="any", capacity=9, cost=1),)})
    for choice in itertools.product(*([n for n in ids if n != t] for t in turbines)):
        parents = dict(zip(turbines, choice, strict=True))
        try:
            tree = network_of(sized, parents)
        except TypeError:  # a cycle has no loads
            continue
        for cables in itertools.product(farm.cables, repeat=len(turbines)):
            links = [
                link.model_copy(update={"cable": cable.name})
                for link, cable in zip(tree.links, cables, strict=True)
            ]
            report = cabling.check(farm, tree.model_copy(update={"links": tuple(links)}))
            if all(fault.startswith("the stated cost") for fault in report.faults):
                yield report.total_cost


def test_with_candidate_substations_the_bound_is_on_the_total(no_search):
    farm = scattered(1, 3, 2, [(2, 10.0)], rules=Rules(detours=False))
    sites = [
        site.model_copy(update={"build_cost": cost})
        for site, cost in zip(farm.substations, (4000.0, 2500.0), strict=True)
    ]
    farm = farm.model_copy(update={"substations": tuple(sites)})
    network = with_poor_search(farm)
    assert network.lower_bound is None
    assert network.total_bound == pytest.approx(min(valid_totals(farm)), rel=1e-6)
    assert not cabling.check(farm, network.model_copy(update={"total_bound": 1e9}))


@pytest.mark.parametrize("ratings", [(4, 8, 6), (4.001, 7.999, 5.0003)])
def test_mixed_ratings_give_a_bound_that_holds(ratings):
    fields = scattered(2, 3).model_dump(exclude_none=True)
    for turbine, rating in zip(fields["turbines"], ratings, strict=True):
        turbine["rating_mw"] = rating
    fields["cables"] = [
        {"name": "thin", "rating_mw": 8, "cost": 10},
        {"name": "thick", "rating_mw": 12, "cost": 13},
    ]
    farm = Farm(**{**fields, "rules": Rules(detours=False)})
    best = min(valid_totals(farm))
    assert 0.7 * best < with_poor_search(farm).lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_rings_give_a_bound_that_holds(seed):
    farm = scattered(seed, 8, rules=Rules(topology="ring"))
    best = cabling.solve(farm, iterations=20, workers=1).cost
    assert 0.7 * best < with_poor_search(farm).lower_bound < best


@pytest.mark.parametrize("seed", [0, 2])
def test_branch_and_cut_agrees_with_the_milp(seed, no_search):
    farm = scattered(seed, 11, 2, [(2, 10.0), (5, 16.0)], max_turbines=6, max_feeders=2)
    farm = farm.with_rules(detours=False)
    exact = cabling.solve(farm, "milp", neighbours=12, time_limit=100)
    assert exact.lower_bound == pytest.approx(exact.cost)
    assert with_poor_search(farm).lower_bound == pytest.approx(exact.cost, rel=1e-6)


def test_rounding_is_subadditive_which_makes_the_cuts_valid():
    values = np.arange(-12, 13)
    for denominator in range(2, 9):
        for numerator, step in itertools.product(range(1, denominator), repeat=2):
            each = rounded(values, numerator, denominator, step)
            of_sum = rounded(values + values[:, None], numerator, denominator, step)
            assert (each + each[:, None] >= of_sum - 1e-12).all()


def test_pricing_every_choice_agrees_with_the_matrix():
    rng, relaxation = np.random.default_rng(0), relax(scattered(0, 6, 2))
    shape = relaxation.cost.shape
    sets = set_rows(relaxation, rng.random((5, 8)) < 0.4, *rng.normal(size=(2, 5, 4)), 0)
    rows = joined([sets, arc_rows(relaxation, [np.array([[0, 1], [2, 7]])], -1, -1)])
    duals, choices = rng.normal(size=6), np.flatnonzero(relaxation.cost < np.inf)
    assert rows.worth(shape, duals).flat[choices] == pytest.approx(
        duals @ rows.matrix(shape, choices)
    )


def test_a_farm_too_large_for_the_relaxation_gets_the_floor(monkeypatch):
    monkeypatch.setattr("solvers.bound.relaxation.MOST_CHOICES", 10)
    farm = scattered(0, 40)
    network = with_poor_search(farm)
    assert 0.6 * network.cost < network.lower_bound == floor_bound(farm) < network.cost


def test_the_search_stops_at_the_gap():
    seen = []
    network = cabling.solve(scattered(1, 60), gap=3, time_limit=1e4, progress=seen.append)
    assert network.cost <= 1.03 * network.lower_bound * (1 + 1e-9)
    assert seen[-1].bound


def test_cancelling_keeps_the_bound_so_far():
    cancel = threading.Event()
    farm = on_grid(0, 120, shape=(11, 11), cables=[(7, 1.0), (13, 1.6)])

    def watch(progress):
        if (progress.bound or 0) > floor_bound(farm):
            cancel.set()

    network = cabling.solve(farm, bound=True, time_limit=1e4, progress=watch, cancel=cancel)
    assert floor_bound(farm) < network.lower_bound < network.cost


def test_hybrid_ends_by_itself_once_it_has_a_proof():
    farm = scattered(0, 14, rules=Rules(detours=False))
    first, again = (cabling.solve(farm, iterations=10**6, workers=2) for _ in range(2))
    assert first == again
    assert first.lower_bound == pytest.approx(first.cost, rel=1e-6)


def test_a_kept_start_loses_its_stale_bound():
    farm = scattered(0, 6)
    start = cabling.solve(farm, iterations=2)
    dearer = if_still_best(farm, start.model_copy(update={"lower_bound": 1}), None)
    assert dearer.lower_bound is None


def test_the_command_prints_the_gap_and_stores_the_bound(run, tmp_path):
    cabling.save(scattered(0, 12, rules=Rules(detours=False)), tmp_path / "farm.json")
    result = run("solve", "farm.json", "--bound", "-o", "network.json")
    assert "at most 0.000 % above optimal\nStatus  optimal" in result.stdout
    stored = json.loads((tmp_path / "network.json").read_text())
    assert math.isclose(stored["lower_bound"], stored["cost"], rel_tol=1e-6)
    refused = run("solve", "farm.json", "--gap", "-1")
    assert refused.returncode == 2
    assert "gap" in refused.stderr


def test_the_testbed_s_optimum_is_proven(data):
    network = cabling.solve(cabling.load(data / "testbed" / "fp16.json"), "quick", **TO_THE_END)
    assert network.lower_bound == pytest.approx(8_054_844.90, rel=1e-6)
