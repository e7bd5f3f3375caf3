"""Zones, lines and crossings in GIS files and drawings, as other libraries read them."""

import ezdxf
import pytest
import shapely
from pyogrio import list_layers, raw
from pyproj import Transformer

import cabling
from tests.cabling.outputs.seabed import LAID, NETWORK, PIPE, ROCK, X, Y, seabed


def features(path):
    """The properties that are given, and the shape in the farm's metres."""
    for layer, _ in list_layers(path):
        meta, _, shapes, columns = raw.read(path, layer=layer, force_2d=True)
        convert = Transformer.from_crs(meta["crs"], 25832, always_xy=True).transform
        for shape, *values in zip(shapely.from_wkb(shapes), *columns, strict=True):
            given = {k: v for k, v in zip(meta["fields"], values, strict=True) if v and v == v}
            yield given, shapely.transform(shape, convert, interleaved=False)


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg"])
def test_gis_files(tmp_path, name):
    cabling.save(NETWORK, tmp_path / name, seabed())
    found = {}
    for given, shape in features(tmp_path / name):
        found.setdefault(given.pop("kind", "cable"), []).append((given, shape))
    assert [(given, round(shape.area)) for given, shape in found["zone"]] == [
        ({"name": ROCK, "cost": 400}, 200 * 600),
        ({"cost": 10, "width": 40}, 0),
        ({"cost": 90}, 800 * 500 - 100 * 200),
    ]
    ((line, path),), ((crossing, point),) = found["line"], found["crossing"]
    assert line == {"name": PIPE, "crossing_cost": 7000, "distance": 50, "min_angle": 60}
    assert path.length == pytest.approx(1600, abs=0.01)
    assert crossing == {"link": "B → A", "line": PIPE, "angle": 90, "crossing_cost": 7000}
    assert (point.x, point.y) == pytest.approx((X + 1500, Y), abs=0.01)
    assert [given for given, _ in found["obstacle"]] == [{"distance": 75}, {}]
    keys = "laid_length_m", "cost", "installation_cost", "locked"
    assert [[given[key] for key in keys] for given, _ in found["cable"]] == [
        [LAID, 100 * LAID, 800 * 50 + 200 * 400 + 2000 + 5000, True],
        [LAID, 100 * LAID, 1000 * 50 + 7000 + 2000, True],
    ]


def test_kml_keeps_a_zone_s_hole(tmp_path):
    cabling.save(NETWORK, tmp_path / "a.kml", seabed())
    shapes = shapely.from_wkb(raw.read(tmp_path / "a.kml", layer="zones")[2])
    assert [shape.geom_type for shape in shapes] == ["Polygon", "LineString", "Polygon"]
    assert shapely.get_num_interior_rings(shapes).tolist() == [0, 0, 1]


def test_dxf(tmp_path):
    cabling.save(NETWORK, tmp_path / "a.dxf", seabed())
    drawing = ezdxf.readfile(tmp_path / "a.dxf")
    assert not drawing.audit().has_errors
    on = drawing.modelspace().groupby("layer")

    def data(entity):
        texts = [tag.value for tag in entity.get_xdata("CABLING")]
        return dict(zip(texts[::2], texts[1::2], strict=True))

    rock, strip, holed = on["ZONES"]
    assert (rock.closed, strip.closed, len(holed.paths)) == (True, False, 2)
    assert data(rock) == {"kind": "zone", "name": ROCK, "cost": "400.0"}
    assert data(strip)["width"] == "40.0"
    assert data(on["LINES"][0])["min_angle"] == "60.0"
    assert data(on["OBSTACLE"][0])["distance"] == "75.0"
    assert on["CROSSINGS"][0].dxf.center == (X + 1500, Y)
    assert float(data(on["CABLE 1 c"][0])["laid_length_m"]) == LAID


@pytest.mark.parametrize("name", ["a.geojson", "a.kml", "a.gpkg", "a.dxf"])
def test_zones_lines_and_distances_read_back(tmp_path, caplog, name):
    farm = seabed()
    cabling.save(NETWORK, tmp_path / name, farm)
    assert "the ground (cost, elevation)" in caplog.text
    caplog.clear()
    again = cabling.load(tmp_path / name, cables=farm.cables, settings={"ground_cost": 50})
    assert (len(again.turbines), again.obstacle_distances) == (2, (75, None))
    for kind, shapes in ("zones", {"outline", "holes", "path"}), ("lines", {"path"}):
        old, new = (
            [k.model_dump(exclude=shapes) for k in getattr(f.ground, kind)] for f in (farm, again)
        )
        assert new == old
    areas = [[zone.shape().area for zone in each.ground.zones] for each in (farm, again)]
    assert areas[1] == pytest.approx(areas[0], rel=2e-3)
    assert not caplog.text
