"""Rings on large farms: regions, and tables that grow only with the farm."""

import numpy as np
import pytest

import cabling
from solvers.core.problem import NO_LINK
from solvers.core.ring_sizing import sizing_of
from solvers.graph.building import build
from solvers.methods.rings import islands, start
from solvers.rings.pairs import pairs_in, slot_of, stand_in
from solvers.rings.region import cut_region, rings_near
from solvers.rings.solutions import laid_out
from tests.solvers.rings.sketches import Sketched, written
from tests.solvers.sketches import Sketch

# Hashes overflow on purpose, which numpy warns of when a helper runs uncompiled.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in scalar")

LETTERS = "ABCDEFGHIJ"


def grid(side, sites, **more):
    rng = np.random.default_rng(1)
    layout = 800.0 * np.indices((side, side)).reshape(2, -1).T + rng.uniform(
        -200, 200, (side**2, 2)
    )
    farm = cabling.Farm.from_arrays(layout, 800.0 * np.array(sites), [(2, 3), (4, 4)], **more)
    return farm.with_rules(topology="ring")


def five_rings(**rules):
    nodes = {name: (x, 10) for x, name in enumerate(LETTERS)} | {"S": (0, 0), "T": (9, 0)}
    return Sketched(Sketch(nodes, **rules), "SABS SCDS SEFT TGHT TIJT")


def test_a_region_takes_the_nearest_whole_rings():
    sketched = five_rings()
    assert rings_near(sketched.problem, sketched.rings, 9, 5).tolist() == [False] * 4 + [True] * 6


def test_a_region_has_what_the_other_rings_leave():
    limits = {"max_turbines": [6, 7], "max_feeders": [5, 8], "fewest_feeders": 8}
    sketched = five_rings(crossing="AB EG", most_feeders=10, **limits)
    region = cut_region(sketched.problem, sketched.rings, np.arange(10) >= 4)
    part = region.problem
    assert (part.max_turbines.tolist(), part.max_feeders.tolist()) == ([2, 6], [1, 6])
    assert (part.fewest_feeders, part.most_feeders) == (4, 6)
    assert sketched.sketch.link("EG") not in region.links
    assert sketched.sketch.link("EH") in region.links
    assert written(sketched.sketch, region.paste(region.start)) == sketched.tours()


@pytest.mark.parametrize("crossing", ["AB EF", "GH EF"])
def test_a_region_keeps_its_crossings_with_itself_and_with_the_rest(crossing):
    sketched = five_rings(crossing=crossing)
    region = cut_region(sketched.problem, sketched.rings, np.arange(10) >= 4)
    assert laid_out(region.problem, region.start).faults.tolist() == [0, 1, 0, 0, 0]


def test_every_pair_is_found_in_a_table_that_grows_with_the_links():
    problem = build(grid(8, [(3.5, 3.5)]), 4).problem
    pairs, first = pairs_in(problem, plain=True), {}
    for link, ends in enumerate(problem.ends.tolist()):
        first.setdefault(tuple(ends), link)
    for low, high in np.transpose(np.triu_indices(65, 1)).tolist():
        assert pairs.first_twin[slot_of(pairs, high, low)] == first.get((low, high), NO_LINK)
    assert len(pairs.key) <= 8 * len(first)
    assert pairs.chains.size == 0


def test_a_large_priced_farm_charges_a_missing_link_by_its_distance(monkeypatch):
    monkeypatch.setattr("solvers.rings.pairs._MOST_CHAINS", 0)
    nodes = {"A": (1, 0), "B": (2, 0), "C": (3, 0), "S": (0, 0)}
    problem = Sketch(nodes, "AS AB BC", fixed=np.full(3, 9.0)).problem
    assert stand_in(problem, pairs_in(problem, plain=False), 0, 2) == 20


def test_prices_take_one_row_unless_rings_are_sized_for_a_fault():
    built = Sketch({"A": (1, 0), "S": (0, 0)}, cables=[(300, 1), (900, 2)], weight=900).built
    assert [sizing_of(built, each).price.shape for each in (False, True)] == [(1, 901), (2, 901)]


def test_over_a_thousand_turbines_start_from_valid_rings_and_improve():
    farm, costs = grid(32, [(15.5, 15.5)]), []
    network = cabling.solve(farm, "quick", progress=lambda now: costs.append(now.cost))
    assert cabling.check(farm, network).valid
    assert network.cost < 0.999 * costs[0]


@pytest.mark.parametrize("rules", [{}, {"ring_sizing": "fault"}, {"feeders": "minimum"}])
def test_regions_are_repaired_and_bred_repeatably(monkeypatch, rules):
    monkeypatch.setattr(start, "AT_ONCE", 0)
    monkeypatch.setattr(start, "_FIRST_REGION", 30)
    monkeypatch.setattr(islands, "_REGION_SIZES", (20, 30))
    farm = grid(8, [(0.5, 1.5), (2.5, 1.5), (5.5, 5.5)], max_turbines=24).with_rules(**rules)
    one, other = (cabling.solve(farm, iterations=1, workers=2, seed=3) for _ in range(2))
    assert cabling.check(farm, one).valid
    assert one.links == other.links
