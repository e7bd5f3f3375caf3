"""Each move and each penalty of the annealing on rings."""

from functools import cache

import numpy as np
import pytest

from solvers.core.problem import NO_LINK
from solvers.rings.anneal import _decide, run_stages
from solvers.rings.moves import choose_move, draft_move
from solvers.rings.pool import new_pool
from solvers.rings.screening import _relinking, new_screen
from solvers.rings.tours import CROSSING, FAULT_KINDS, FEEDERS, INTAKE, MISSING, OVERLOAD
from solvers.search.arcs import list_arcs
from tests.solvers.rings.sketches import Sketched, either_way
from tests.solvers.sketches import Sketch, square

# Hashes overflow on purpose, which numpy warns of when a helper runs uncompiled.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in scalar")


class Ringed(Sketched):
    def anneal(self, stages, penalty=0.0, heat=1e-9, record=-np.inf, seed=0, doubt=0.5, handed=0):
        screen = new_screen(self.problem, self.sizing, doubt, handed)
        pool = new_pool(self.problem, 1, 0)
        state = *self.tables, screen, list_arcs(self.problem).draws, self.rings, pool
        penalties, scale = np.zeros(FAULT_KINDS) + penalty, np.ones(FAULT_KINDS)
        return run_stages(*state, penalties, scale, np.full(stages, heat), 1.0, seed, record)

    def replace(self, tours):
        """Put these tours in place of the first ones, as a move does."""
        for draft, tour in enumerate(tours.split(), start=-2):
            self.rings.nodes[draft, : len(tour)] = self.sketch.nodes(tour)
            self.rings.size[draft] = len(tour)
        last, free = len(tours.split()) - 1, np.zeros(FAULT_KINDS)
        _decide(*self.tables, self.rings, 0, last, NO_LINK, 0, free, np.inf)


def in_a_row(letters, **rules):
    return Sketch({name: (x, 0) for x, name in enumerate(letters)}, **rules)


@cache
def proposals(arc):
    """All that a move by this arc can make of the rings SABCDES and TFGHIT."""
    ringed, found = Ringed(in_a_row("ABCDEFGHIST"), "SABCDES TFGHIT"), set()
    tail, head = ringed.sketch.nodes(arc)
    # Bits 31 to 41 choose the move. At a substation, the lower ones choose a ring, used or not.
    for ring in (1 << 29, 1 << 30) if arc[1] == "T" else (0,):
        for choice in range(1 << 11):
            move = choose_move(ringed.problem, ringed.rings, tail, head, choice << 31 | ring)
            assert draft_move(ringed.problem, ringed.rings, move, head) >= 0
            found.add(ringed.tours(slice(-2, None)))
    return found


MOVES = {
    "reverse a stretch": ("AD", "SADCBES"),
    "move a turbine after the head": ("AD", "SBCDAES"),
    "move a turbine before the head": ("AD", "SBCADES"),
    "move a stretch": ("AD", "SCDABES"),
    "give a turbine to another ring": ("BG", "SACDES TFGBHIT"),
    "give it to the head's other side": ("BG", "SACDES TFBGHIT"),
    "give a stretch": ("BG", "SADES TFGBCHIT"),
    "give a stretch that runs backwards": ("BG", "SCDES TFGBAHIT"),
    "swap two turbines": ("BG", "SAHCDES TFGBIT"),
    "swap two stretches": ("BG", "SAHIDES TFGBCT"),
    "swap the rest of both rings": ("BG", "SAHIT TFGBCDES"),
    "move one end to another substation": ("CT", "TCBADES"),
    "start another ring with the turbine": ("CT", "SABDES TCFGHIT"),
    "open a new ring": ("CT", "SABES TCDT"),
    "cut a ring in two": ("CT", "SABT TCDES"),
}


@pytest.mark.parametrize("move", MOVES)
def test_each_move_is_proposed(move):
    arc, tours = MOVES[move]
    assert either_way(tours) in proposals(arc)


def test_the_guess_at_a_move_is_exact_with_one_cable():
    rng = np.random.default_rng(0)
    sketch = Sketch(dict(zip("ABCDEFGHIST", rng.random((11, 2)), strict=True)))
    ringed = Ringed(sketch, "SABCDES TFGHIS")
    problem, rings = ringed.problem, ringed.rings
    state = problem, ringed.pairs, rings, np.zeros(FAULT_KINDS), 1.0

    def length(row):
        points = problem.points[rings.nodes[row, : rings.size[row]]]
        return np.hypot(*np.diff(points, axis=0).T).sum() * (rings.size[row] > 2)

    for link, tail, head in rng.choice(list_arcs(problem).table, 2_000).tolist():
        if not rings.laid[link]:
            move = choose_move(problem, rings, tail, head, int(rng.integers(1 << 62)))
            rows = {move[0], draft_move(problem, rings, move, head)}
            rise = sum(map(length, (-2, -1))) - sum(map(length, rows))
            assert _relinking(state, move, head) == pytest.approx(rise, abs=1e-9)


def test_a_move_that_looks_too_dear_is_not_tried():
    ringed = Ringed(square(), "SACBDS")
    ringed.anneal(20, penalty=99.0, doubt=-1e6)
    assert ringed.tours() == either_way("SACBDS")


def test_a_ring_is_cut_in_two_for_the_sake_of_smaller_cables():
    nodes = {"A": (1, 0), "B": (1, 1), "C": (0, 1), "D": (-1, 1), "S": (0, 0)}
    ringed = Ringed(Sketch(nodes, cables=[(1, 1.0), (2, 9.0)]), "SABCDS")
    ringed.anneal(20, penalty=99.0, doubt=0.0)
    assert ringed.tours() == either_way("SABS SCDS")


def test_a_cold_annealing_untangles_a_ring_and_stops_at_a_new_record():
    ringed = Ringed(square(), "SACBDS")
    assert ringed.anneal(20, penalty=99.0, record=ringed.rings.cost[0] - 0.1) < 20
    assert ringed.tours() == either_way("SABCDS")


def test_a_hot_annealing_accepts_dearer_rings():
    ringed = Ringed(square(), "SABCDS")
    ringed.anneal(2, heat=99.0)
    assert ringed.tours() != either_way("SABCDS")


def test_a_move_changes_a_link_for_its_twin():
    ringed = Ringed(square("SA AB AB' BC CD DS", crossing="AB CD"), "SABCDS")
    ringed.anneal(5, penalty=99.0)
    assert ringed.rings.laid[ringed.sketch.link("AB'")]
    assert not ringed.rings.faults.any()


def test_a_new_link_is_the_twin_that_crosses_least_and_a_laid_one_stays():
    sketch = square("SA AB BS SC CD CD' DS", crossing="AB CD")
    assert not Ringed(sketch, "SABS SCDS").rings.faults.any()
    ringed = Ringed(sketch, "SCDS SABS")
    ringed.replace("SDCS")
    assert ringed.rings.laid[sketch.link("CD")]


def test_a_move_shifts_the_open_link_where_substations_are_short_of_room():
    ringed, splits = Ringed(square("SA AB BC CD DT", max_turbines=[3, 3]), "SABCDT"), set()
    for seed in range(12):
        ringed.anneal(1, seed=seed)
        splits.add(ringed.rings.split[0])
    assert splits == {1, 2, 3}


def test_the_open_link_goes_where_the_ring_is_cheapest_and_else_in_the_middle():
    nodes = {"A": (10, 0), "B": (3, 3), "C": (1, 2), "D": (0, 1), "S": (0, 0)}
    assert Ringed(Sketch(nodes, cables=[(1, 1.0), (9, 5.0)]), "SABCDS").rings.split[0] == 1
    assert Ringed(Sketch(nodes), "SABCDS").rings.split[0] == 2


@pytest.mark.parametrize(
    ("letters", "room", "before", "after", "splits"),
    [
        ("ABCDST", [1, 4], "SABCDT", "SACBDT", [1]),
        ("ABCDEFGHST", [3, 8], "SABCDT SEFGHT", "SAFCDT SEBGHT", [2, 1]),
    ],
)
def test_the_open_links_of_new_rings_respect_the_room(letters, room, before, after, splits):
    ringed = Ringed(in_a_row(letters, max_turbines=room), before)
    ringed.replace(after)
    assert ringed.tours() == either_way(after)
    assert ringed.rings.split[: len(splits)].tolist() == splits


def test_sizing_for_a_fault_needs_the_large_cable_everywhere_but_in_the_middle():
    sketch = square(cables=[(2, 1.0), (4, 5.0)])
    normal, for_fault = (Ringed(sketch, "SABCDS", each).rings.cost[0] for each in (False, True))
    assert for_fault == pytest.approx(5 * (normal - 2) + 2)


BROKEN = {
    "capacity": (OVERLOAD, {"capacity": 1}),
    "crossing": (CROSSING, {"crossing": "AB CD"}),
    "turbines at a substation": (INTAKE, {"max_turbines": [2, 4]}),
    "feeders at a substation": (FEEDERS, {"max_feeders": [1, 4]}),
    "fewest feeders": (FEEDERS, {"fewest_feeders": 4}),
    "no such link": (MISSING, {"links": "SA SB SC SD AB AC AD BD CD"}),
    "required link": (MISSING, {"required": "AC"}),
}


@pytest.mark.parametrize(
    ("tours", "rules", "for_fault", "faults"),
    [
        ("SABCDS", {"capacity": 1}, False, {OVERLOAD: 2}),
        ("SABS SCDS", {"least_load": 2}, False, {OVERLOAD: 4}),
        ("SABCS SDS", {}, False, {OVERLOAD: 1}),
        ("SABCDS", {"cables": [(3, 1.0)]}, True, {OVERLOAD: 1}),
        ("SABS SCDS", {"most_feeders": 2}, False, {FEEDERS: 2}),
    ],
    ids=["capacity", "least load", "a ring of one", "load after a fault", "most feeders"],
)
def test_faults_are_counted(tours, rules, for_fault, faults):
    counted = Ringed(square(**rules), tours, for_fault).rings.faults
    assert {kind: count for kind, count in enumerate(counted) if count} == faults


@pytest.mark.parametrize("rule", BROKEN)
def test_only_its_own_penalty_removes_a_fault(rule):
    kind, rules = BROKEN[rule]
    own = np.arange(FAULT_KINDS) == kind
    for penalised, remains in ((own, False), (~own, True)):
        ringed = Ringed(square(**rules), "SABCDS")
        ringed.anneal(10, penalty=999.0 * penalised)
        assert (ringed.rings.faults[kind] > 0) == remains


def test_a_penalty_rises_until_its_fault_goes():
    ringed = Ringed(square(crossing="AB CD"), "SABCDS")
    assert 5 < ringed.anneal(60, penalty=0.5, record=np.inf) < 60


@pytest.mark.parametrize(("handed", "tours"), [(0, "SBFDCS SEGAHS"), (2, "SCFBHS SAGEDS")])
def test_full_rings_trade_turbines_that_take_new_places(handed, tours):
    """Every single move makes these two dearer, or overfills one."""
    spots = (17, 9), (11, 4), (7, 1), (7, 14), (15, 16), (9, 10), (18, 12), (13, 3), (10, -5)
    sketch = Sketch(dict(zip("ABCDEFGHS", spots, strict=True)), cables=[(2, 1.0)])
    ringed = Ringed(sketch, "SBFDCS SEGAHS")
    ringed.anneal(300, penalty=1e9, doubt=0.0, handed=handed)
    assert ringed.tours() == either_way(tours)
