"""GIS files as they come from QGIS, Overpass and a land register."""

import json
import shutil
import sqlite3

import numpy as np
import pytest
import shapely
from pyogrio import raw
from pyproj import Transformer

import cabling
from cabling import InputError
from tests.reading import CABLES, NODES, assert_is_the_farm, kind, lines

UTM = {"type": "name", "properties": {"name": "EPSG:25832"}}


def collection(features, **more):
    entries = [
        {"type": "Feature", "properties": facts, "geometry": shapely.geometry.mapping(shape)}
        for facts, shape in features
    ]
    return json.dumps({"type": "FeatureCollection", "crs": UTM, "features": entries, **more})


def points(facts):
    return [(facts(name), shapely.Point(at)) for name, at in NODES.items()]


def box(west, south, east, north):
    return shapely.box(400000 + west, 5985000 + south, 400000 + east, 5985000 + north)


def geopackage(path, layers, crs="EPSG:25832"):
    for name, nodes in layers.items():
        shapes = shapely.to_wkb(shapely.points([*nodes.values()]))
        raw.write(
            path, shapes, [np.array([*nodes], dtype=object)], ["name"],
            layer=name, geometry_type="Point", crs=crs,
        )  # fmt: skip
    return path


@pytest.mark.parametrize(
    ("key", "value"),
    [("Leistung (kW)", 4200), ("rating", "4,2 MW"), ("power_kw", 4200), ("Rating", 4200)],
)
def test_a_property_is_a_quantity(read, key, value):
    farm = read(collection(points(lambda n: {"name": n, key: None if n == "OSS" else value})))
    assert farm.turbine_mw() == [4.2] * 5


def test_an_unknown_unit_and_an_unused_property_are_named(read):
    with pytest.raises(InputError, match='"hp" is no known unit'):
        read(collection(points(lambda n: {"name": n, "power (hp)": 5000})))
    read(collection(points(lambda n: {"name": n, "hub": 120})))
    assert 'properties that are not used: "hub"' in read.said


def test_column_names_a_property(read):
    text = collection(points(lambda n: {"name": "Point", "key": n, "what": kind(n), "P": 4}))
    farm = read(text, columns={"id": "key", "kind": "what", "rating_mw": "P"})
    assert_is_the_farm(farm)
    assert farm.turbine_mw() == [4] * 5
    with pytest.raises(InputError, match='there is no column "kee"'):
        read(text, columns={"id": "kee"})


def test_shared_names_are_numbered(read):
    farm = read(collection(points(lambda n: {"name": {"OSS": n, "B02": "WEA 2"}.get(n, "WEA")})))
    assert [node.id for node in farm.nodes] == ["WEA 1", "WEA 3", "WEA 4", "WEA 5", "WEA 2", "OSS"]
    assert "are numbered: WEA" in read.said


def test_wrecks_masts_and_cancelled_turbines_are_no_turbines(read):
    more = [
        {"name": "W", "type": "wreck"},
        {"name": "Met mast"},
        {"name": "X", "status": "cancelled"},
    ]
    extras = [(facts, shapely.Point(399000, 5985000 + 500 * i)) for i, facts in enumerate(more)]
    assert_is_the_farm(read(collection(points(lambda n: {"name": n}) + extras)))
    assert "substation: W, Met mast" in read.said
    assert 'marked "cancelled": features[8] (X)' in read.said


WIND = {"power": "generator", "generator:source": "wind", "name": "North Bank"}
TAGS = [
    {**WIND, "generator:output:electricity": "3.600 MW"},
    {**WIND, "generator:output:electricity": "3600\xa0kW"},
    {"construction:power": "generator", "generator:output:electricity": "3,6MW", "ref": "A3"},
    {"power": "substation"},
    {"power": "generator", "generator:method": "photovoltaic"},
    {"power": "tower"},
    {"disused:power": "generator", "generator:source": "wind"},
    {"power": "substation", "substation": "minor_distribution"},
]
SPOTS = [(6.5 + 0.01 * i, 54) for i in range(len(TAGS))]


def as_overpass():
    nodes = [
        {"type": "node", "id": i, "lon": x, "lat": y, "tags": tags}
        for i, (tags, (x, y)) in enumerate(zip(TAGS, SPOTS, strict=True))
    ]
    nodes[3] = {"type": "way", "id": 3, "center": {"lon": 6.53, "lat": 54}, "tags": TAGS[3]}
    ring = [{"lon": x, "lat": y} for x, y in shapely.box(6.4, 53.9, 6.7, 54.1).exterior.coords]
    plant = {"type": "way", "id": 20, "geometry": ring, "tags": {"power": "plant"}}
    return json.dumps({"version": 0.6, "elements": [*nodes, plant]})


def as_export(nest=False):
    rows = enumerate(zip(TAGS, SPOTS, strict=True))
    features = [
        ({"@id": f"node/{i}", **({"tags": t} if nest else t)}, shapely.Point(at))
        for i, (t, at) in rows
    ]
    return collection(features, crs=None)


@pytest.mark.parametrize("text", [as_overpass(), as_export(), as_export(nest=True)], ids=len)
def test_openstreetmap_tags_are_honoured(read, text):
    farm = read(text)
    assert (farm.turbine_mw(), farm.turbines[2].id, len(farm.substations)) == ([3.6] * 3, "A3", 1)
    assert bool(farm.border) == ("elements" in text)
    for reason in ("not driven by wind", "no generator", "out of use", "households"):
        assert reason in read.said


@pytest.mark.parametrize(
    ("shapes", "name", "has_border", "obstacles"),
    [
        ([box(-500, -500, 2500, 2500)], "site", True, 0),
        ([box(-500, -500, 1200, 2500), box(1300, -500, 2500, 2500)], "parcels", True, 0),
        ([box(-500, -500, 2500, 2500), box(2500, 0, 9000, 900)], "parcels", True, 0),
        ([box(-500, -500, 2500, 2500), box(200, 1300, 500, 1500)], "site", True, 1),
        ([box(200, 1300, 500, 1500)], "areas", False, 1),
        ([box(200, 1300, 500, 1500), box(5000, 0, 9000, 900)], "areas", False, 2),
        ([box(-500, -500, 2500, 2500), box(800, -50, 900, 50)], "site", True, 0),
    ],
)
def test_the_nodes_decide_what_a_polygon_is(read, shapes, name, has_border, obstacles):
    site = read.write(f"{name}.geojson", collection([({}, shape) for shape in shapes]))
    farm = read(lines(), site=site, crs=25832)
    assert (bool(farm.border), len(farm.obstacles)) == (has_border, obstacles)
    assert 'a polygon without a "kind"' in read.said


def test_layers_that_are_not_the_farm(read):
    layers = {"survey": {"P1": (399000, 5984000)}, "wtg": NODES}
    assert_is_the_farm(cabling.load(geopackage(read.folder / "a.gpkg", layers), cables=CABLES))
    assert 'in layer "survey" are left out' in read.said
    path = geopackage(read.folder / "a.gpkg", {"wtg 2": dict(list(NODES.items())[:4])})
    with pytest.raises(InputError, match="look like two layouts"):
        cabling.load(path, cables=CABLES)
    assert_is_the_farm(cabling.load(path, cables=CABLES, sheet="wtg"))


def test_a_geopackage_that_is_still_open_in_another_program(tmp_path):
    path = geopackage(tmp_path / "a.gpkg", {"wtg": NODES})
    editor = sqlite3.connect(path)
    editor.execute("PRAGMA journal_mode=WAL")
    editor.execute("DELETE FROM wtg WHERE name = 'A03'")
    editor.commit()
    assert (
        len(cabling.load(shutil.copy(path, tmp_path / "alone.gpkg"), cables=CABLES).turbines) == 5
    )
    assert_is_the_farm(cabling.load(path, cables=CABLES), without=["A03"])
    editor.close()


def test_layers_in_different_systems(tmp_path):
    path = geopackage(tmp_path / "a.gpkg", {"wtg": dict(list(NODES.items())[:5])})
    station = Transformer.from_crs(25832, 4326, always_xy=True).transform(*NODES["OSS"])
    geopackage(path, {"substation": {"OSS": station}}, "EPSG:4326")
    assert_is_the_farm(cabling.load(path, cables=CABLES))


def test_one_file_gives_both_the_substation_and_the_site(read):
    features = [({"name": "OSS"}, shapely.Point(NODES["OSS"])), ({}, box(200, 1300, 500, 1500))]
    both = read.write("both.geojson", collection(features))
    farm = read(lines().rpartition("OSS")[0], substations=both, site=both, crs=25832)
    assert_is_the_farm(farm)
    assert len(farm.obstacles) == 1
