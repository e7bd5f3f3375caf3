"""Every search minimises length × price + fixed, whatever the two have to do with the map."""

from dataclasses import replace

import numpy as np
import pytest

from cabling import Farm
from solvers.core.problem import uplinks_for
from solvers.core.run import Run, Settings
from solvers.exhaustive import search
from solvers.graph import building
from solvers.methods import rings, start
from solvers.methods.hybrid import islands
from solvers.methods.registry import SOLVERS
from solvers.rings.pairs import pairs_in, stand_in
from solvers.search.arcs import list_arcs, typical_link_cost
from tests.combinations import designs
from tests.solvers.sketches import Sketch, square

NODES = [(0, 700), (650, 800), (1400, 600), (100, 1500), (800, 1450), (1500, 1300), (700, 0)]
PRICE = np.array([1, 1, 1, 1.5, 1.5, np.inf, np.inf])  # by load


def scrambled(monkeypatch, seed, topology):
    """A farm whose links get random costs, some of them 0, and the optimum by brute force."""
    rng = np.random.default_rng(seed)
    length, fixed = np.triu(rng.integers(-20, 100, (2, 7, 7)).clip(0), 1).astype(float)
    build = building.build

    def build_with_costs(*arguments, **options):
        built = build(*arguments, **options)
        ends = tuple(built.problem.ends.T)
        return replace(
            built, problem=built.problem._replace(length=length[ends], fixed=fixed[ends])
        )

    for module in ("graph.building", "exhaustive.search", "methods.ga.solver"):
        monkeypatch.setattr(f"solvers.{module}.build", build_with_costs)
    farm = Farm.from_arrays(NODES[:6], NODES[6], [(2, 1.0), (4, 1.5)])
    farm = Farm(**{**dict(farm), "installation": {}})
    every = (designs.rings if topology == "ring" else designs.forests)(6, 1)
    if topology == "radial":
        every = every[every.entering[:, :6].max(axis=1) <= 1]
    metres, money, each = length + length.T, fixed + fixed.T, np.arange(6)
    every = every[every.behind[:, :6].max(axis=1) <= 4]
    costs = metres[each, every.parent] * PRICE[every.behind[:, :6]] + money[each, every.parent]
    costs += (metres + money)[each, every.partner] * (every.partner > each)
    return farm.with_rules(topology=topology, crossings="allow"), costs.sum(axis=1).min()


@pytest.mark.parametrize("topology", ["branched", "radial", "ring"])
@pytest.mark.parametrize("seed", range(4))
def test_annealing_and_the_walk_each_reach_the_optimum(monkeypatch, seed, topology):
    farm, optimum = scrambled(monkeypatch, seed, topology)
    assert search.search_exhaustively(farm, walk := Run(Settings()))
    assert walk.best.cost == pytest.approx(optimum)

    for module in (islands, start, rings.islands, rings.start):
        monkeypatch.setattr(module, "search_exhaustively", lambda *_: False)
    hybrid = SOLVERS["hybrid"]
    hybrid.solve(farm, run := Run(Settings(iterations=4)), hybrid.options())
    assert run.best.cost == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("name", "topology", "options"),
    [("ga", "branched", {}), ("milp", "branched", {"model": "flow"}), ("milp", "ring", {})],
)
def test_the_baselines_reach_the_optimum(monkeypatch, name, topology, options):
    farm, optimum = scrambled(monkeypatch, 0, topology)
    solver = SOLVERS[name]
    solver.solve(farm, run := Run(Settings(iterations=500)), solver.options(**options))
    assert run.best.cost == pytest.approx(optimum)


def typical(problem):
    return typical_link_cost(problem, list_arcs(problem))


def test_what_every_link_pays_does_not_heat_the_search():
    farm = Farm.from_arrays(NODES[:6], NODES[6], [(4, 300)])
    fitted = Farm(**{**dict(farm), "installation": {"termination_cost": 1e7, "end_length": 900}})
    plain, dear = (typical(building.build(each, 6).problem) for each in (farm, fitted))
    assert dear == pytest.approx(plain)


def test_free_links_leave_a_unit_of_cost():
    problem = square().problem
    free = problem._replace(length=0 * problem.length)
    assert typical(free) > 0
    assert typical(free._replace(fixed=7.0 * (problem.ends[:, 1] >= 4))) == 7


def test_of_two_twins_that_cross_nothing_the_cheaper_is_laid():
    sketch = Sketch({"A": (1, 0), "S": (0, 0)}, "AS AS'", fixed=np.array([5.0, 3.0]))
    assert uplinks_for(sketch.problem, np.array([1], np.int32)) == [sketch.link("AS'")]


def test_a_missing_link_of_a_ring_costs_as_much_as_the_way_round():
    sketch = square("AS AB BC CD DS DT", fixed=np.full(6, 100.0))
    assert stand_in(sketch.problem, pairs_in(sketch.problem, plain=False), 0, 2) == 2 * (2 + 100)
