"""The pool of rings, the choice from it, and the merging of two solutions."""

from functools import reduce

import numpy as np
import pytest

from solvers.core.run import Run, Settings
from solvers.methods.rings import islands
from solvers.methods.rings.recombine import merge, recombine
from solvers.methods.rings.search import Search
from solvers.rings.annealer import Annealer
from solvers.rings.pool import harvest, new_pool, pooled
from solvers.rings.solutions import Tours
from tests.solvers.rings.sketches import Sketched, either_way, priced, written
from tests.solvers.sketches import Sketch, square

# Hashes overflow on purpose, which numpy warns of when a helper runs uncompiled.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in scalar")


def two_squares(**rules):
    """The cheapest rings are SABCDS and SEFGHS. T lies just beyond the second."""
    east = {"A": (10, -1), "B": (12, -1), "C": (12, 1), "D": (10, 1)}
    west = {"E": (-10, -1), "F": (-12, -1), "G": (-12, 1), "H": (-10, 1)}
    return Sketch(east | west | {"S": (0, 0), "T": (-15, 0)}, **rules)


def harvested(sketch, *solutions, room=9):
    pool = new_pool(sketch.problem, 12, room)
    for tours in solutions:
        harvest(Sketched(sketch, tours).rings, pool)
    return written(sketch, pooled(pool))


def test_the_pool_keeps_the_cheaper_of_two_rings_with_the_same_turbines_and_feeders():
    for solutions in (("SACBDS", "SDCBAS"), ("SABCDS", "SACBDS")):
        assert harvested(square(), *solutions, "SBADCS") == either_way("SABCDS SBADCS")
    assert harvested(square(), "SABCDS", "SBADCS", room=1) == either_way("SABCDS")


@pytest.mark.parametrize(
    ("rules", "kept"),
    [
        ({"capacity": 1}, "SEFS SGHS"),
        ({"crossing": "AB EF"}, "SGHS"),
        ({"links": "SA AB CD DS SE EF FS SG GH HS"}, "SEFS SGHS"),
        ({"required": "AC"}, ""),
    ],
)
def test_the_pool_takes_no_ring_that_breaks_a_rule(rules, kept):
    assert harvested(two_squares(**rules), "SABCDS SEFS SGHS") == either_way(kept)


def recombined(sketch, best, pool):
    rings = reduce(Tours.joined, (priced(sketch, tour) for tour in pool.split()))
    return written(sketch, recombine(sketch.problem, rings, priced(sketch, best), 1.0, 100_000))


def test_rings_that_never_met_are_recombined():
    found = recombined(two_squares(), "SACBDS SEGFHS", "SABCDS SABS SDBCAS SEFGHS SHGFES")
    assert found == either_way("SABCDS SEFGHS")


@pytest.mark.parametrize("crossing", ["AB EF", "AB FG", "BC FG", "BC GH"])
def test_recombined_rings_do_not_cross_even_by_their_open_links(crossing):
    pool = "SABCDS SEFGHS SACDBS"
    found = recombined(two_squares(crossing=crossing), "SACS SBDS SEGS SFHS", pool)
    assert found == either_way("SACDBS SEFGHS")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, "SABCDS TFEHGT"),
        ({"max_feeders": [8, 1]}, "SABCDS SEHGFT"),
        ({"max_turbines": [8, 2]}, "SABCDS SEHGFT"),
    ],
)
def test_recombination_keeps_the_limits_of_substations(rules, expected):
    found = recombined(two_squares(**rules), "SACBDS SEGHFT", "SABCDS TFEHGT SEHGFT")
    assert found == either_way(expected)


def test_recombination_keeps_the_number_of_feeders():
    sketch = two_squares(fewest_feeders=6, most_feeders=6)
    found = recombined(sketch, "SACBDS SEFS SGHS", "SABCDS SEFGHS")
    assert found == either_way("SABCDS SEFS SGHS")


def test_a_brood_pools_its_rings_and_ends_in_recombination(monkeypatch):
    sketched = Sketched(sketch := two_squares(), "SACBDS SEGFHS")
    annealer = Annealer(*sketched.tables[:2], True, np.random.default_rng(0), lambda: False)
    anneal = annealer.anneal
    monkeypatch.setattr(annealer, "anneal", lambda *given: anneal(*given) and None)
    found, _ = islands.breed(annealer, start := priced(sketch, "SACBDS SEGFHS"), 400)
    assert found.total < start.total


def test_merging_takes_each_part_from_the_solution_that_has_it_cheaper():
    for rules, expected in (({}, "SABCDS SEFGHS"), ({"crossing": "AB EF"}, "SABCDS SEGFHS")):
        sketch = two_squares(**rules)
        one, other = priced(sketch, "SABCDS SEGFHS"), priced(sketch, "SACS SBDS SEFGHS")
        assert written(sketch, merge(sketch.problem, other, one)) == either_way(expected)


@pytest.mark.parametrize(("unit", "own"), [(9.0, "SACBDS SEFGHS"), (1e-3, "SABCDS SEFGHS")])
def test_an_island_drifts_to_a_dearer_child_but_keeps_the_best(unit, own, monkeypatch):
    sketch, best = two_squares(), "SABCDS SEFGHS"
    search = Search(sketch.built, False, Run(Settings(iterations=1)))
    search.unit, child = unit, priced(sketch, "SACBDS SEFGHS")
    monkeypatch.setattr(islands, "breed", lambda _, start, __: (start, [child]))
    start, tasks = priced(sketch, best), [(0, 8, islands._FULL_EFFORT)]
    found = islands._evolve(search, start, start, tasks, np.random.default_rng(0))
    assert [written(sketch, tours) for tours in found] == [either_way(best), either_way(own)]
