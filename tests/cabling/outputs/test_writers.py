"""Each output, read back by a library that we did not write, and by our own readers."""

import csv
import json
from html.parser import HTMLParser

import ezdxf
import networkx as nx
import numpy as np
import openpyxl
import pytest
import shapely
import windIO
from hypothesis import given, settings
from hypothesis import strategies as st
from pyogrio import raw

import cabling
from cabling import Cable, InputError
from instances.reading.meanings.quantities import is_blank
from instances.reading.tables.records import is_removed
from tests.farms import scattered

IDS = ["=SUM(A1)", "<script>alert(1)</script>", "007", "1e3", 'a "b", ^c', "Rød $x"]
PLACES = [
    (179.99, -17.0),
    (-179.995, -17.002),
    (-179.98, -17.0),
    (179.975, -17.003),
    (179.99, -16.99),
    (-179.99, -16.988),
]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """Awkward ids, across the antimeridian."""
    path = tmp_path_factory.mktemp("farm") / "farm.csv"
    rows = [[name, "turbine", *place] for name, place in zip(IDS, PLACES, strict=True)]
    corners = [(179.9, -17.1), (-179.9, -17.1), (-179.9, -16.9), (179.9, -16.9)]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerows(
            [["id", "type", "lon", "lat"], *rows, ["HUB", "substation", 179.995, -17.01]]
        )
        writer.writerows(["", "border", *corner] for corner in corners)
    cables = [
        Cable(name="@thin</i>", capacity=1, cost=10),
        Cable(name="thick", capacity=3, cost=15),
    ]
    farm = cabling.load(path, cables=cables).with_rules(topology="radial", detours=False)
    return farm, cabling.solve(farm, "quick")


@pytest.fixture
def written(solved, tmp_path):
    def write(name):
        cabling.save(solved[1], tmp_path / name, solved[0])
        return tmp_path / name

    return write


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_schedule_and_the_bill_add_up(solved, written):
    schedule, bill, cost = table(written("a.csv")), table(written("a.bom.csv")), solved[1].cost
    assert sum(float(row["cost"]) for row in schedule) == pytest.approx(cost, abs=0.1)
    assert sum(float(row["cost"]) for row in bill[:-1]) == pytest.approx(
        float(bill[-1]["cost"]), abs=0.02
    )
    assert float(bill[-1]["cost"]) == pytest.approx(cost, abs=0.01)
    first = next(row for row in schedule if row["from"] == "'=SUM(A1)")
    assert (float(first["from_lon"]), float(first["from_lat"])) == PLACES[0]
    assert not any(cell[0] in "=@" for row in schedule + bill for cell in row.values() if cell)


def test_a_workbook_has_text_and_numbers_but_no_formulas(solved, written):
    schedule, bill = openpyxl.load_workbook(written("a.xlsx")).worksheets
    assert {cell.value for cell in schedule["C"][1:]} == set(IDS)
    assert "f" not in {
        cell.data_type for sheet in (schedule, bill) for row in sheet for cell in row
    }
    assert bill.cell(bill.max_row, 7).value == pytest.approx(solved[1].cost, abs=0.01)


@pytest.mark.parametrize(
    ("name", "layer", "key"),
    [("a.geojson", 0, "id"), ("a.kml", "turbines", "Name"), ("a.gpkg", "turbines", "id")],
)
def test_gis_files_are_in_the_users_degrees(written, name, layer, key):
    meta, _, shapes, columns = raw.read(written(name), layer=layer)
    found = dict(
        zip(columns[list(meta["fields"]).index(key)], shapely.from_wkb(shapes), strict=True)
    )
    assert meta["crs"] == "EPSG:4326"
    assert shapely.get_coordinates([found[name] for name in IDS]) == pytest.approx(
        np.array(PLACES), abs=1e-8
    )


def test_geojson_is_cut_at_the_antimeridian_and_wound_anticlockwise(written):
    features = json.loads(written("a.geojson").read_text(encoding="utf-8"))["features"]
    parts = shapely.get_parts([shapely.geometry.shape(feature["geometry"]) for feature in features])
    assert len(parts) > len(features)
    assert all(part.bounds[2] - part.bounds[0] < 1 for part in parts)
    assert [part.exterior.is_ccw for part in parts if part.geom_type == "Polygon"] == [True, True]


def test_dxf(solved, written):
    drawing = ezdxf.readfile(written("a.dxf"))
    assert not drawing.audit().has_errors
    cables = [
        line for line in drawing.modelspace().query("LWPOLYLINE") if "CABLE" in line.dxf.layer
    ]
    assert sum(shapely.LineString(c.get_points("xy")).length for c in cables) == pytest.approx(
        solved[1].length,
        rel=1e-3,  # in the site's UTM zone
    )
    assert {text.plain_text() for text in drawing.modelspace().query("TEXT")} == {*IDS, "HUB"}


def test_windio_passes_its_validator(written):
    windIO.validate(written("a.yaml"), "plant/wind_farm")
    assert windIO.load_yaml(written("a.yaml"))["layouts"][0]["turbine_identifiers"] == IDS


def test_orbit_strings(solved, written):
    hub, *rows = table(written("a.orbit.csv"))
    assert hub["id"] == hub["substation_id"] == "HUB"
    assert sum(float(row["cable_length"]) for row in rows) == pytest.approx(
        solved[1].length / 1e3, abs=1e-5
    )


def test_graphml(solved, written):
    graph = nx.read_graphml(written("a.graphml"))
    assert set(graph.edges) == {(link.source, link.target) for link in solved[1].links}


def test_the_map_is_self_contained_and_ids_stay_text(written):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(written("a.html").read_text(encoding="utf-8"))
    assert [tag for tag, _ in tags].count("script") == 1
    assert not any({"src", "href"} & attributes.keys() for _, attributes in tags)
    details = [attributes["data-details"] for _, attributes in tags if "data-details" in attributes]
    assert set(IDS) < set(details)
    assert sum("→" in text for text in details) == len(IDS)


@pytest.mark.parametrize(
    "name", ["a.geojson", "a.kml", "a.gpkg", "a.graphml", "a.yaml", "a.orbit.csv"]
)
def test_a_result_reads_back_as_the_same_farm_and_design(solved, written, name):
    path, (farm, network) = written(name), solved
    again = cabling.load(path, cables=None if name == "a.yaml" else farm.cables)
    assert {turbine.id for turbine in again.turbines} == set(IDS)
    for each in (farm, again):
        report = cabling.check(each, cabling.load_existing(path, each))
        assert report.valid
        assert report.cost == pytest.approx(network.cost, rel=1e-6)


labels = st.text(st.characters(categories=("L", "N", "P", "S")), min_size=1, max_size=8)
# Ids such as "n/a" need not read back, and the writers say so.
labels = labels.filter(lambda label: not (is_blank(label) or is_removed("", label)))


@given(
    st.lists(labels, min_size=7, max_size=7, unique=True),
    st.integers(0, 99),
    st.sampled_from(["branched", "ring"]),
)
@settings(max_examples=15)
def test_any_ids_and_rings_round_trip(tmp_path_factory, ids, seed, topology):
    plain = scattered(seed, 6)
    nodes = [
        {"id": name, "x": 5e5 + n.x, "y": 6e6 + n.y}
        for name, n in zip(ids, plain.nodes, strict=True)
    ]
    farm = cabling.Farm(
        crs="EPSG:25832", turbines=nodes[:6], substations=nodes[6:], cables=plain.cables
    )
    network = cabling.solve(farm := farm.with_rules(topology=topology), "quick")
    for name in ("a.graphml", "a.geojson", "a.kml", "a.gpkg"):
        cabling.save(network, path := tmp_path_factory.mktemp("out") / name, farm)
        again = cabling.load_existing(path, farm)
        assert [(k.source, k.target, k.cable, k.load) for k in again.links] == [
            (k.source, k.target, k.cable, k.load) for k in network.links
        ]
        assert again.cost == pytest.approx(network.cost, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.docx", "must end in one of"),
        ("a.kml", "with --crs"),
        ("a.orbit.csv", "--topology radial"),
        ("no/a.dxf", "does not exist"),
    ],
)
def test_an_output_is_refused_before_the_solve(run, tmp_path, name, message):
    cabling.save(scattered(0, 9), tmp_path / "farm.json")
    result = run("solve", "farm.json", "--time-limit", 1000, "-o", "a.json", "-o", name)
    assert (result.returncode, message in result.stderr) == (2, True)


def test_other_formats_need_the_farm(solved, tmp_path):
    with pytest.raises(InputError, match="pass the farm"):
        cabling.save(solved[1], tmp_path / "a.csv")
