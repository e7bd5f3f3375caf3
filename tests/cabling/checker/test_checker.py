"""The checker against hand-worked networks."""

import numpy as np
import pytest

from cabling import Farm, Network, check
from tests.farms import named, network_of, on_grid, random_parents, scattered

STRING = named({"S": (0, 0), "A": (3, 4), "B": (3, 10), "C": (11, 4)}, cables=[(1, 2), (3, 5)])
PARENTS = {"A": "S", "B": "A", "C": "A"}


def edited(change):
    data = network_of(STRING, PARENTS).model_dump(mode="json", by_alias=True)
    change(data, {link["from"]: link for link in data["links"]})
    return Network(**data)


def test_recomputes_a_hand_worked_cost():
    report = check(STRING, network_of(STRING, PARENTS))
    assert report.valid
    assert (report.cost, report.length) == (500 * 5 + 600 * 2 + 800 * 2, 1900)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda n, link: n.update(cost=5000), "stated cost is 5,000.00, but the links cost 5,300"),
        (lambda n, link: n.update(length=10), "stated length is 10.00 m"),
        (lambda n, link: n.update(lower_bound=6000), "lower bound"),
        (lambda n, link: n["links"].pop(), "no link leaves C"),
        (lambda n, link: n["links"].append(link["B"]), "2 links leave B"),
        (
            lambda n, link: link["A"].update(cable="c1"),
            'A → S carries 3 turbines, but "c1" takes 1',
        ),
        (lambda n, link: link["A"].update(cable="gold"), 'no cable "gold"'),
        (lambda n, link: link["A"].update(load=2), "states a load of 2, but carries 3"),
        (lambda n, link: link["A"].update(length=499), "states 499.00 m, but is 500.00 m long"),
        (lambda n, link: link["A"].update(to="B", path=None), "A → B → A is a cycle"),
        (lambda n, link: link["B"].update(to="B", path=None), "B → B is a cycle"),
        (lambda n, link: link["B"].update(to="Z"), 'no node "Z"'),
        (lambda n, link: link["A"].update({"from": "S", "to": "A"}), "starts at a substation"),
        (lambda n, link: link["A"].update(path=[[300, 401], [0, 0]]), "starts 1.00 m from A"),
        (lambda n, link: link["A"].update(path=[[300, 400], [0, 2]]), "ends 2.00 m from S"),
        (lambda n, link: n.update(links=[]), "no link leaves A"),
    ],
)
def test_names_each_kind_of_fault(change, fault):
    report = check(STRING, edited(change))
    assert not report
    assert fault in str(report)


def test_lists_both_substation_limits():
    farm = Farm.from_arrays([(0, 500), (500, 0)], (0, 0), [(2, 1)], max_turbines=1, max_feeders=1)
    assert check(farm, network_of(farm, {"T1": "S1", "T2": "S1"})).faults == (
        "S1 has 2 turbines, but max_turbines is 1",
        "S1 has 2 feeders, but max_feeders is 1",
    )


def test_a_bend_needs_detours():
    nodes, bend = {"S": (0, 0), "A": (4, 0)}, {"A": [(2, 1)]}
    assert check(named(nodes), network_of(named(nodes), {"A": "S"}, bend))
    report = check(named(nodes, detours=False), network_of(named(nodes), {"A": "S"}, bend))
    assert report.faults == ("A → S bends, but the rules allow no detours",)


# F → S runs along the x axis, through P and Q. U is above it; D and E are below.
AXIS = {"S": (0, 0), "P": (2, 0), "Q": (4, 0), "F": (6, 0), "U": (2, 2), "D": (2, -2), "E": (4, -2)}


@pytest.mark.parametrize(
    ("links", "crosses"),
    [
        ("FS UD DS", True),  # through P, which has no cables: a plain X
        ("FS UP PD DS", True),  # P's cables leave on both sides
        ("FS US PD DS EP", False),  # on one side only
        ("FS PS QP", False),  # side by side
        ("FS UP PS", False),
        ("FS UP PQ QE ES", True),  # joins from above, runs along, leaves below
        ("FS EQ QP PD DS", False),  # joins and leaves below
        ("FS PU US QE ES", False),  # weaves: below P, above Q
        ("QS FP PD DS EQ", True),  # two overlapping cables that each must pass above the other
        ("QS FP PU US EQ", False),
    ],
)
def test_cables_that_touch(links, crosses):
    parents = dict(links.split())
    farm = named({name: AXIS[name] for name in ["S", *parents]})
    report = check(farm, network_of(farm, parents))
    assert ["crosses" in fault for fault in report.faults] == [True] * crosses


@pytest.mark.parametrize(
    ("end", "bends", "crosses"),
    [
        ((5, 2), [(3, 0)], False),  # a bend touches the other cable
        ((5, -2), [(3, 0)], True),  # and goes on through it
        ((5, 2), [(2, 0), (4, 0)], False),
        ((5, -2), [(2, 0), (4, 0)], True),
    ],
)
def test_bent_cables_that_touch(end, bends, crosses):
    farm = named({"S": (0, 0), "F": (6, 0), "A": (1, 2), "S2": end})
    assert check(farm, network_of(farm, {"F": "S", "A": "S2"}, {"A": bends})).valid != crosses


def test_a_cable_through_a_substation_crosses_its_feeders():
    farm = named({"S": (0, 0), "S2": (2, 0), "F": (4, 0), "U": (2, 2), "D": (2, -2)})
    report = check(farm, network_of(farm, {"F": "S", "U": "S2", "D": "S2"}))
    assert report.faults == ("F → S crosses D → S2 at S2",)


def test_crossings_may_be_allowed():
    nodes = {"S": (0, 0), "A": (4, 4), "B": (0, 4), "C": (4, 0)}
    network = network_of(named(nodes), {"A": "S", "B": "C", "C": "S"})
    assert check(named(nodes), network).faults == ("A → S crosses B → C at (200.0, 200.0)",)
    assert check(named(nodes, crossings="allow"), network)


def test_agrees_with_the_referee(referee):
    verdicts = []
    for seed in range(400):
        farm = (on_grid if seed % 2 else scattered)(seed, 6)
        network = network_of(farm, random_parents(farm, np.random.default_rng(seed)))
        ours, theirs = check(farm, network).valid, not referee(farm, network)
        # On grids we also see cables that swap sides, which the referee does not judge.
        assert ours == theirs or (seed % 2 and theirs)
        verdicts.append(ours)
    assert 40 < sum(verdicts) < 360
