"""Each move of the annealing, on a problem where no other move has the same effect."""

from copy import deepcopy

import numpy as np
import pytest

from solvers.search.anneal import Annealer, Schedule
from solvers.search.arcs import list_arcs
from solvers.search.chains import draw_chain, new_chain, try_chain, try_displacement
from solvers.search.transfers import (
    AS_LEAF,
    CUT,
    HEAD,
    SPLICED,
    TAIL,
    list_transfers,
    new_transfers,
)
from solvers.search.tree import FAULT_KINDS, Exchange, price_exchange
from tests.solvers.sketches import Sketch, parents

ROW = {"A": (2, 0), "B": (3, 0), "C": (4, 0), "D": (5, 0), "E": (6, 0), "S": (0, 0)}


def only(letters, nodes):
    return {letter: nodes[letter] for letter in letters}


def walk_without_faults(problem, tree, heat):
    """Returns the best individual on the way, or None if no move was accepted."""
    annealer = Annealer(problem, np.random.default_rng(0), lambda: False)
    for kind in range(FAULT_KINDS):
        annealer.forbid(kind)
    annealer.walk(tree, Schedule(heat, heat, 20))
    return annealer.best()


def descend(sketch, start):
    """Where a cold walk ends, which it must also have noted as its best."""
    tree = sketch.tree(start)
    best = walk_without_faults(sketch.problem, tree, heat=1e-9)
    assert best.cost == pytest.approx(tree.cost[0])
    return sketch.parents(tree.uplink)


def test_an_exchange_gives_a_turbine_a_nearer_parent():
    assert descend(Sketch(only("ABS", ROW)), "AS BS") == parents("BAS")


def test_an_exchange_turns_a_feeder_round():
    assert descend(Sketch(only("ABCS", ROW), "AS AB BC CS"), "ABCS") == parents("CBAS")


def test_turning_a_feeder_round_reprices_the_links_that_change_direction():
    sketch = Sketch(only("ABDS", ROW), cables=[(1, 1.0), (3, 2.0)])
    before, after = sketch.tree("ABDS"), sketch.tree("DBAS")
    move = Exchange(sketch.link("AS"), *sketch.nodes("ASD"))
    assert price_exchange(sketch.problem, before, move).cost == after.cost[0] - before.cost[0]


def test_an_exchange_counts_the_larger_cable_that_it_needs():
    sketch = Sketch(only("ABS", ROW), cables=[(1, 1.0), (2, 5.0)])
    assert descend(sketch, "BAS") == parents("AS BS")


def test_no_exchange_removes_a_required_link():
    assert descend(Sketch(only("ABS", ROW), required="BS"), "AS BS") == parents("ABS")


def test_a_hot_walk_accepts_dearer_networks_and_remembers_the_cheapest():
    sketch = Sketch(only("ABCS", ROW))
    tree = sketch.tree("CBAS")
    best = walk_without_faults(sketch.problem, tree, heat=10.0)
    assert tree.cost[0] > best.cost == 4


@pytest.mark.parametrize(
    "rules", [{"capacity": 2}, {"max_entering": 1}], ids=["chain", "displacement"]
)
def test_a_dearer_compound_move_is_accepted_only_when_hot(rules):
    nodes = {"A": (0, 10), "B": (1, 10), "C": (0.4, 11), "D": (0.6, 11), "S": (0, 0)}
    sketch = Sketch(nodes, "AS BS CA CB DA DB", fewest_feeders=2, **rules)
    assert walk_without_faults(sketch.problem, sketch.tree("CAS DBS"), heat=1e-9) is None
    assert walk_without_faults(sketch.problem, sketch.tree("CAS DBS"), heat=0.2).faults == 0
    assert descend(sketch, "CBS DAS") == parents("CAS DBS")


def test_a_schedule_cools_by_a_constant_factor():
    assert Schedule(8, 1, 4).temperatures() == pytest.approx([8, 4, 2, 1])


def test_short_arcs_are_drawn_more_often():
    sketch = Sketch({name: (x, 0) for x, name in enumerate("ABCDEFGHS")})
    draws = list_arcs(sketch.problem).draws
    assert np.bincount(draws[draws[:, 1] == 0, 2]).tolist() == [0, 3, 3, 3, 3, 3, 3, 1, 1]


COLUMNS = {name: (9 * (i % 2), 10 + i // 2) for i, name in enumerate("ABCDEFGH")} | {"S": (4, 0)}


@pytest.mark.parametrize(
    ("letters", "links", "start", "end"),
    [
        ("ABCDS", "CA DB", "CBS DAS", "CAS DBS"),
        ("ABCDEFS", "CA DB EC FD", "ECBS FDAS", "ECAS FDBS"),
        ("ABCDEFGHS", "CA DB EC FD GE HF", "GECBS HFDAS", "GECAS HFDBS"),
        ("ABCDEFS", "EA FB EC FD", "ECBS FDAS", "CEAS DFBS"),
    ],
    ids=["one turbine", "two", "three", "two, turned round"],
)
def test_a_chain_swaps_branches_between_full_feeders(letters, links, start, end):
    sketch = Sketch(only(letters, COLUMNS), f"AS BS CB DA {links}", capacity=len(letters) // 2)
    assert descend(sketch, start) == parents(end)


def test_a_chain_passes_turbines_round_three_full_feeders():
    nodes = {name: (3 * (i % 3), 10 + i // 3) for i, name in enumerate("ABCDEF")} | {"S": (3, 0)}
    sketch = Sketch(nodes, "AS BS CS DA DB EB EC FC FA", capacity=2)
    assert descend(sketch, "DBS ECS FAS") == parents("DAS EBS FCS")


def test_a_chain_makes_room_by_a_transfer_that_does_not_pay_alone():
    nodes = {"A": (0, 10), "B": (9, 10), "C": (-2, 10), "D": (0, 11), "E": (-0.9, 10), "S": (0, 0)}
    sketch = Sketch(nodes, "AS BS CS DB DA EA EC", capacity=2)
    assert descend(sketch, "DBS EAS CS") == parents("DAS ECS BS")


class Listing:
    """The transfers between two strings, of which DCBS runs right through EAS."""

    def __init__(self, limit=np.inf, **rules):
        nodes = {"A": (0, 10), "B": (6, 10), "C": (0, 11), "D": (2, 11), "E": (0, 12), "S": (0, 0)}
        self.sketch = Sketch(nodes, **rules)
        self.problem, self.tree = self.sketch.problem, self.sketch.tree("DCBS EAS")
        self.arcs = list_arcs(self.problem)
        self.found = new_transfers(self.problem, self.arcs)
        self.count = list_transfers(self.problem, self.arcs, self.tree, self.found, limit)

    def row(self, arc, cut):
        wanted = [
            *self.sketch.nodes(arc),
            cut if isinstance(cut, int) else self.sketch.nodes(cut)[0],
        ]
        return self.found.rows[: self.count, [TAIL, HEAD, CUT]].tolist().index(wanted)

    def make(self, rows, most, penalty=0.0):
        chain, penalties = new_chain(), np.full(FAULT_KINDS, penalty)
        chain.transfers[: len(rows)] = rows
        state = self.problem, self.arcs, self.tree, self.found, chain
        return try_chain(*state, len(rows), penalties, most)


@pytest.mark.parametrize(
    ("arc", "cut", "end"),
    [
        ("CA", "C", "DCAS EA BS"),
        ("DE", "C", "CDEAS BS"),
        ("CA", AS_LEAF, "DBS CAS EA"),
        ("CE", SPLICED, "DBS ECAS"),
    ],
    ids=["branch", "branch turned round", "leaf", "splice"],
)
def test_each_kind_of_transfer_is_listed_with_its_saving_and_made(arc, cut, end):
    listing = Listing()
    row, before = listing.row(arc, cut), listing.tree.cost[0]
    assert listing.make([row], most=0.0)
    assert listing.sketch.parents(listing.tree.uplink) == parents(end)
    assert listing.tree.cost[0] - before == pytest.approx(listing.found.estimate[row])


@pytest.mark.parametrize(
    ("arc", "cut", "rules"),
    [("CA", AS_LEAF, {}), ("DC", SPLICED, {"max_entering": 1, "capacity": 3})],
    ids=["to a feeder with room", "within a full string"],
)
def test_moving_one_turbine_can_be_a_whole_chain(arc, cut, rules):
    listing = Listing(**rules)
    state = listing.problem, listing.tree, listing.found, new_chain(), listing.row(arc, cut)
    with np.errstate(over="ignore"):  # Outside a kernel, numpy warns as the random bits wrap round.
        assert 1 in {draw_chain(*state, seed, np.inf) for seed in range(40)}


def test_only_promising_transfers_are_listed():
    every, few = (each.found.estimate[: each.count] for each in (Listing(), Listing(limit=-3.0)))
    assert 0 < len(few) < len(every)
    assert few.tolist() == every[every < -3].tolist()


def test_a_transfer_looks_dearer_where_its_power_has_further_to_go():
    # A and E are equally far from C, but E is further from the substation.
    listing = Listing(cables=[(2, 1.0), (5, 2.0)])
    for cut in ("C", AS_LEAF):
        near, far = (listing.found.estimate[listing.row(arc, cut)] for arc in ("CA", "CE"))
        assert near < far


def test_a_transfer_closes_its_gap_with_the_twin_that_crosses_least():
    listing = Listing(links="AS BS CB DC EA CA DB DB'", crossing="DB EA")
    assert listing.make([listing.row("CA", AS_LEAF)], most=0.0)
    assert listing.sketch.link("DB'") in listing.tree.uplink


@pytest.mark.parametrize(
    ("rules", "most"),
    [({}, -9.0), ({"crossing": "CA BS"}, 0.0), ({"capacity": 3}, 0.0)],
    ids=["too dear", "crossing", "overload"],
)
def test_a_refused_chain_leaves_no_trace(rules, most):
    listing = Listing(**rules)
    before = deepcopy(listing.tree)
    assert not listing.make([listing.row("CA", "C")], most, penalty=9.0)
    for now, then in zip(listing.tree, before, strict=True):
        assert now == pytest.approx(then)


def test_a_chain_may_cost_more_if_it_removes_a_crossing():
    listing = Listing(crossing="EA CB")
    assert not listing.make([listing.row("EB", "E")], most=0.0)
    assert listing.make([listing.row("EB", "E")], most=0.0, penalty=9.0)
    assert not listing.tree.faults.any()


def test_a_chain_is_undone_if_a_later_transfer_has_become_impossible():
    listing = Listing()
    assert not listing.make([listing.row("CE", "C"), listing.row("ED", "E")], most=np.inf)
    assert listing.sketch.parents(listing.tree.uplink) == parents("DCBS EAS")


def displace(sketch, start, arc, cut, bits=0):
    problem, tree = sketch.problem, sketch.tree(start)
    move, free = Exchange(sketch.link(arc), *sketch.nodes(arc + cut)), np.zeros(FAULT_KINDS)
    assert try_displacement(
        problem, list_arcs(problem), tree, new_chain(), move, free, np.inf, bits
    )
    return sketch.parents(tree.uplink)


def test_a_displacement_reverses_the_middle_of_a_string():
    sketch = Sketch(ROW, "AS AD DC CB BE AB DE", max_entering=1)
    assert displace(sketch, "EBCDAS", "BA", "D") == parents("EDCBAS")
    assert descend(sketch, "EBCDAS") == parents("EDCBAS")


@pytest.mark.parametrize(
    "end", ["CBDS", "BCDS", "BCS DS"], ids=["by its near end", "by its far end", "further away"]
)
def test_a_displacement_attaches_the_displaced_piece_elsewhere(end):
    nodes = {"A": (10, 0), "B": (11, 0), "C": (12, 0), "D": (10, 2), "E": (11, 2), "S": (0, 0)}
    sketch = Sketch(nodes, "AS AB BC DS DE EA BD CD CS", max_entering=1)
    outcomes = [displace(sketch, "CBAS EDS", "EA", "E", choice << 60) for choice in range(8)]
    assert parents(f"EAS {end}") in outcomes
