"""Candidate links and locked links."""

import pytest

from cabling import Link, check
from tests.cabling.checker.test_ground import faults, having, restated
from tests.farms import named, network_of

NODES = {"A": (10, 0), "B": (20, 0), "C": (10, 10), "S": (0, 0)}
FARM = named(NODES, [(9, 1.0), (10, 2.0)], detours=False)
PARENTS, BENDS = {"A": "S", "B": "A", "C": "S"}, {"B": [(15, -2)]}
BENT = [(1000, 0), (1500, -200), (2000, 0)]
LOCKED = [
    {"from": "A", "to": "S", "cable": "c9"},
    {"from": "B", "to": "A", "cable": "c9", "path": BENT[::-1]},
]
LISTED = [
    {"from": "S", "to": "A", "length": 0, "installation_cost": 7},
    {"from": "A", "to": "B", "length": 50, "path": BENT},
    {"from": "C", "to": "S", "length": 20, "installation_cost": 100},
]


def test_candidate_links_bring_their_own_length_and_charge(referee):
    gas = {"path": [(500, -900), (500, 900)], "crossing_cost": 1e6}
    fitting = {"slack": 0.5, "end_length": 9, "termination_cost": 1000, "feeder_bay_cost": 1e4}
    ground = {"cost": 3, "lines": [gas]}
    farm = having(FARM, candidate_links=LISTED, ground=ground, installation=fitting)
    network = restated(farm, network_of(farm, PARENTS, BENDS))
    assert (network.cost, network.installation_cost) == (70, 26107)
    assert check(farm, network).valid
    assert not referee(farm, network)


def test_only_candidate_links_are_laid_and_on_their_routes():
    farm = having(FARM, candidate_links=LISTED)
    assert not faults(farm, network_of(farm, PARENTS, BENDS))
    assert faults(farm, network_of(farm, PARENTS | {"C": "A"}, {"A": [(5, 1)]})) == [
        "A → S must run straight, as it has no path in candidate_links",
        "B → A must follow the path in candidate_links",
        "C → A is not among the candidate_links",
        "A → S bends, but the rules allow no detours",
    ]


@pytest.mark.parametrize(
    ("parents", "bends", "expected"),
    [
        ({}, BENDS, []),
        ({}, {"B": [(15, -2.00005)]}, []),
        ({}, {"B": [(15, -2.01)]}, ["the locked link B → A has left its route"]),
        ({}, {"B": [(15, -2), (20, 0), (15, -2)]}, ["the locked link B → A has left its route"]),
        ({"C": "A"}, BENDS, ["C → A joins a locked feeder at A"]),
        (
            {"B": "C", "A": "B"},
            {"A": BENDS["B"]},
            [
                "the locked link A → S is missing",
                "the locked link B → A is reversed",
                "B → C joins a locked feeder at B",
            ],
        ),
    ],
)
def test_nothing_changes_or_joins_a_locked_feeder(parents, bends, expected):
    farm = having(FARM, locked_links=LOCKED)
    network = network_of(farm, PARENTS | parents, bends)
    assert faults(farm.with_rules(crossings="allow"), network) == expected


def test_a_locked_link_keeps_its_cable():
    farm = having(FARM, locked_links=[LOCKED[0] | {"cable": "c10"}, LOCKED[1]])
    assert faults(farm, network_of(farm, PARENTS, BENDS)) == [
        'the locked link A → S has "c9", not "c10"'
    ]


def test_a_locked_ring_keeps_its_open_link():
    ring = named({"A": (10, 0), "C": (10, 10), "S": (0, 0)}, topology="ring")
    locked = [{"from": one, "to": other, "cable": "c9"} for one, other in ("AS", "CS", "AC")]
    farm = having(ring, locked_links=[*locked[:2], locked[2] | {"open": True}])
    tie = Link(source="C", target="A", cable="c9", load=0)
    network = network_of(farm, {"A": "S", "C": "S"}).model_copy(update={"open_links": (tie,)})
    assert not faults(farm, network)
    assert "the locked link A → C must be open" in faults(
        farm, network_of(farm, {"A": "C", "C": "S"})
    )


def test_locked_feeders_need_not_be_balanced():
    nodes = {"A": (10, 0), "B": (20, 0), "D": (30, 0), "C": (10, 10), "S": (0, 0)}
    farm, parents = named(nodes, balanced=True, feeders=2), {**PARENTS, "D": "B"}
    network = network_of(farm, parents)
    assert "not balanced" in faults(farm, network)[0]
    locked = [{"from": turbine, "to": parents[turbine], "cable": "c9"} for turbine in "ABD"]
    assert not faults(having(farm, locked_links=locked), network)
