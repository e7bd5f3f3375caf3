"""The repair that turns a guess into a first valid solution, and `quick`'s second descent."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.core.run import Run, Settings
from solvers.methods import quick, start
from solvers.search.region import cut_region
from tests.solvers.sketches import BROKEN, CHEAPEST, Sketch, cluster

BLAMED = {
    "capacity": "A",
    "least load": "E",
    "crossing": "BC",
    "turbines at a substation": "AE",
    "feeders at a substation": "AE",
    "most feeders": "AEF",
    "entering": "A",
}


@pytest.fixture
def regions(monkeypatch):
    """The seed and size of each region that the repair asks for."""
    asked, feeders_near = [], start.feeders_near

    def record(problem, tree, seed, size, by_cable):
        asked.append((seed, size))
        return feeders_near(problem, tree, seed, size, by_cable)

    monkeypatch.setattr(start, "feeders_near", record)
    return asked


@pytest.fixture
def schedules(monkeypatch):
    """Makes every annealing fail, and lists their schedules."""
    asked = []

    def fail(self, uplink, schedule):
        asked.append(schedule)
        assert len(asked) < 50

    monkeypatch.setattr(start.Annealer, "anneal", fail)
    return asked


def first_solution(monkeypatch, *sketches):
    """The first solution, if the graphs that are tried in turn are those of these sketches."""
    builds = [replace(sketch.built, guess=sketch.tree(CHEAPEST).uplink) for sketch in sketches]
    monkeypatch.setattr(start, "widening_builds", lambda *_: builds)
    return start.first_solution(None, Run(Settings()))


@pytest.mark.parametrize("rule", BLAMED)
def test_the_repair_begins_where_the_fault_is(rule, regions):
    sketch, rng = cluster(**BROKEN[rule][1]), np.random.default_rng(0)
    for _ in range(20):
        start._around_a_fault(sketch.problem, sketch.tree(CHEAPEST), 0, rng)
    assert {seed for seed, _ in regions} == set(sketch.nodes(BLAMED[rule]))


@pytest.mark.parametrize("rule", ["capacity", "crossing"])
def test_each_failed_repair_is_followed_by_a_larger_hotter_and_longer_one(rule, regions, schedules):
    sketch = cluster(**BROKEN[rule][1])
    start._repair(sketch.problem, sketch.tree(CHEAPEST), 3, Run(Settings()))
    assert len(schedules) == len({size for _, size in regions}) == 3
    assert regions[0][1] < regions[-1][1]
    assert schedules[0].hot < schedules[1].hot < schedules[2].hot
    assert schedules[0].stages < schedules[1].stages < schedules[2].stages


def test_a_repair_that_removes_a_fault_uses_up_no_patience(monkeypatch):
    sketch = Sketch({"A": (9, 0), "B": (9, 1), "C": (9, 2), "S": (0, 0)}, fewest_feeders=3)
    steps = iter(["CBS AS", "AS BS CS"])

    def one_step(self, uplink, schedule):
        tree = sketch.tree(next(steps))
        return cut_region(sketch.problem, tree, np.ones(3, bool)).start

    monkeypatch.setattr(start.Annealer, "anneal", one_step)
    assert not start._repair(sketch.problem, sketch.tree("CBAS"), 1, Run(Settings())).faults.any()


def test_if_repairs_fail_the_exhaustive_search_and_then_other_graphs_follow(monkeypatch, schedules):
    searches = []
    monkeypatch.setattr(start, "search_exhaustively", lambda *_: searches.append(len(schedules)))
    hopeless, easy = cluster(capacity=1), cluster()
    assert first_solution(monkeypatch, hopeless, hopeless, easy).built.problem is easy.problem
    assert searches == [4]
    assert len(schedules) == 4 + 5


@pytest.mark.parametrize("rule", BROKEN)
def test_a_guess_with_a_fault_is_repaired(rule, monkeypatch):
    sketch = cluster(**BROKEN[rule][1])
    monkeypatch.setattr(start, "search_exhaustively", lambda *_: False)
    assert not start.grow_tree(
        sketch.problem, first_solution(monkeypatch, sketch).uplink
    ).faults.any()


def test_quick_descends_again_if_it_ends_on_a_wrong_number_of_feeders():
    # A second feeder costs more than the penalty can rise to in one descent.
    nodes = {"A": (7000, 0), "B": (7001, 0), "C": (7001, 1), "S": (0, 0)}
    sketch = Sketch(nodes, fewest_feeders=2)
    region = cut_region(sketch.problem, sketch.tree("CBAS"), np.ones(3, bool))
    assert quick._descend(region.problem, region.start, Run(Settings()), quick._DESCENT).faults == 0
