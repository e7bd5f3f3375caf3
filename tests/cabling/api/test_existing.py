"""Designs from other files, and our own after a stay in a spreadsheet, fitted to a farm."""

import networkx as nx
import openpyxl
import pytest

import cabling
from cabling import Farm, InputError
from tests.farms import named

RING = named(
    {"A": (10, 0), "B": (20, 0), "C": (20, 10), "D": (10, 10), "S": (0, 0)}, topology="ring"
)


def design(tmp_path, farm, *links):
    rows = ["from,to,cable", *(f"{one},{other},{farm.cables[0].name}" for one, other in links)]
    (tmp_path / "links.csv").write_text("\n".join(rows))
    return cabling.load_existing(tmp_path / "links.csv", farm)


def test_the_order_of_links_tells_where_a_ring_is_open(tmp_path, caplog):
    network = design(tmp_path, RING, "AS", "BA", "CB", "DS", "CD")
    assert ([k.load for k in network.links], str(network.open_links[0])) == ([3, 2, 1, 1], "C → D")
    assert "closes a loop" not in caplog.text


def test_a_ring_without_such_an_order_opens_in_the_middle_and_says_so(tmp_path, caplog):
    network = design(tmp_path, RING, "AS", "BA", "CB", "DC", "DS")
    assert [link.load for link in network.links] == [2, 1, 1, 2]
    assert "closes a loop: C → B" in caplog.text


def numbered(*ids):
    turbines = [{"id": name, "x": 1000 * i, "y": 0} for i, name in enumerate(ids, 1)]
    return Farm(
        turbines=turbines,
        substations=[{"id": "S", "x": 0, "y": 0}],
        cables=[
            {"name": "0240", "capacity": 4, "cost": 2},
            {"name": "x", "capacity": 4, "cost": 1},
        ],
        rules={"clearance": 100},
    )


def test_a_schedule_whose_ids_became_numbers_and_whose_link_was_changed(tmp_path, caplog):
    farm = numbered("007", "1.10").with_rules(required_links=[("1.10", "S"), ("007", "S")])
    network = cabling.solve(farm, "quick")
    assert network.length > 3005  # the outer feeder bends around the inner turbine
    cabling.save(network, path := tmp_path / "a.xlsx", farm)
    book = openpyxl.load_workbook(path)
    for row in book["Schedule"].iter_rows(min_row=2):
        row[2].value, row[4].value = float(row[2].value), 240
        row[2].number_format = row[4].number_format = "General"
    book.save(path)
    assert cabling.load_existing(path, farm).cost == pytest.approx(2 * network.length)
    assert '"7" as "007"' in caplog.text

    next(row for row in book["Schedule"] if row[2].value == 1.1)[3].value = 7
    book.save(path)
    assert cabling.load_existing(path, farm).cost == 2 * 2000


def test_an_id_that_may_be_either_of_two_is_refused(tmp_path):
    with pytest.raises(InputError, match='ends at "7", which the farm does not have'):
        design(tmp_path, numbered("07", "007"), "7S")


def test_graphml_attributes_have_units(tmp_path, caplog):
    graph = nx.Graph()
    for name, kind, x in (("A", "turbine", 1.25), ("S", "substation", 0.0)):
        graph.add_node(name, **{"kind": kind, "x (km)": x, "y (km)": 2.0, "colour": "red"})
    graph.nodes["A"]["Rating (kW)"] = 4200
    nx.write_graphml(graph, tmp_path / "a.graphml")
    (turbine,) = cabling.load(tmp_path / "a.graphml", cables=RING.cables).turbines
    assert (turbine.x, turbine.rating_mw) == (1250, 4.2)
    assert 'not used: "colour"' in caplog.text


def test_nodes_without_ids_are_matched_by_position(read):
    farm = cabling.Farm.from_arrays([(1000, 0), (2000, 0), (3000, 0)], [(0, 0)], [(3, 1)])
    text = """
layouts: [{coordinates: {x: [3000, 2000, FIRST], y: [0, 0, 0]}}]
electrical_substations: [{electrical_substation: {coordinates: {x: [0], y: [0]}}}]
electrical_collection_array: {edges: [[0, 1], [1, 2], [2, -1]]}
"""
    path = read.write("design.yaml", text.replace("FIRST", "1000"))
    assert cabling.load_existing(path, farm).length == 3000
    cabling.load_existing(read.write("design.yaml", text.replace("FIRST", "1100")), farm)
    assert "go by order" in read.said
