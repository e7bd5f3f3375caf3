"""DXF drawings as engineers make them, and our own as CAD and GIS programs see it."""

import math

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import Vec2
from pyogrio import raw
from pyproj import CRS, Transformer

import cabling
from cabling import Cable, Farm, InputError

CABLES = [Cable(name="150", capacity=2, cost=300), Cable(name="400", capacity=6, cost=500)]
EAST, NORTH = 450_000, 5_950_000
SPOTS = {f"{r}{c}": (900 * c, 700 * i) for i, r in enumerate("AB") for c in (1, 2, 3)}


def at(x, y):
    return EAST + x, NORTH + y


def on(layer, **more):
    return {"layer": layer, **more}


def new(units=6, version="R2010", scale=1):
    """A drawing with the substation, which most tests have no more to say about."""
    drawing = ezdxf.new(version, units=units)
    drawing.modelspace().add_point(np.multiply(at(0, 0), scale), on("Substation"))
    return drawing, drawing.modelspace()


def with_points(units=6, version="R2010", scale=1):
    drawing, space = new(units, version, scale)
    for name, spot in SPOTS.items():
        space.add_point(place := np.multiply(at(*spot), scale), on("WTG"))
        space.add_text(name, dxfattribs=on("Text", insert=place + 30 * scale))
    return drawing, space


@pytest.fixture
def load(tmp_path):
    def load_drawing(drawing, fmt="asc", **options):
        drawing.saveas(tmp_path / "a.dxf", fmt=fmt)
        return cabling.load(tmp_path / "a.dxf", cables=CABLES, **options)

    return load_drawing


def assert_layout(farm, names=SPOTS):
    assert [turbine.id for turbine in farm.turbines] == list(names)
    expected = [at(*spot) for spot in (*SPOTS.values(), (0, 0))]
    assert farm.positions() == pytest.approx(np.array(expected, dtype=float), abs=1e-3, rel=0)


@pytest.mark.parametrize("fmt", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_points_with_labels_in_every_version(load, version, fmt):
    drawing, space = with_points(version=version)
    space.query("TEXT")[0].dxf.text = "Rød Ω1"
    assert_layout(load(drawing, fmt), ["Rød Ω1", *list(SPOTS)[1:]])


@pytest.mark.parametrize("tag", ["ID", "WEA_POS"])
def test_blocks_with_attributes_among_other_things(load, caplog, tag):
    drawing, space = new()
    symbol = drawing.blocks.new("WindTurbine")
    symbol.add_circle((0, 0), 80)
    symbol.add_ellipse((0, 0), (900, 0), 0.6)
    for name, (x, y) in SPOTS.items():
        insert = space.add_blockref("WindTurbine", at(x, y), on("Planung"))
        insert.add_attrib("HEIGHT", "120")
        insert.add_attrib(tag, name)
        space.add_circle(at(x, y), 85, on("Rotor"))
        space.add_point(at(x + 40, y), on("Boreholes"))
    drawing.layers.add("WTG old").freeze()
    space.add_point(at(300, 300), on("WTG old"))
    assert_layout(load(drawing))
    assert '6 marks on the layer "Boreholes"' in caplog.text
    assert '1 hidden entities on the layer "WTG old"' in caplog.text


def test_circles_with_labels_placed_by_hand(load, caplog):
    drawing, rng = ezdxf.new(), np.random.default_rng(1)
    space = drawing.modelspace()
    for name, spot in {**SPOTS, "OSS": (0, 0)}.items():
        for radius in (5, 80):
            space.add_circle(at(*spot), radius)
        space.add_text("V164", dxfattribs={"insert": np.add(at(*spot), 10)})
        space.add_text(f"E {at(*spot)[0]}", dxfattribs={"insert": np.add(at(*spot), -20)})
        label = space.add_mtext(rf"{{\fArial|b1;{name}}}\Pplanned")
        label.set_location(np.add(at(*spot), rng.uniform(60, 150, 2)))
    farm = load(drawing)
    assert_layout(farm)
    assert farm.substations[0].id == "OSS"
    assert "read as turbines, though no name says so" in caplog.text


def test_a_layout_inside_a_block_and_mirrored_circles(load):
    drawing, space = new()
    block = drawing.blocks.new("Layout 7")
    for x, y in list(SPOTS.values())[:-1]:
        block.add_point((y / 2, -x / 2))
    space.add_blockref("Layout 7", at(0, 0), on("Turbines", rotation=90, xscale=2, yscale=2))
    x, y = at(*SPOTS["B3"])
    space.add_circle((-x, y), 50, on("Turbines", extrusion=(0, 0, -1)))
    assert_layout(load(drawing), [f"T{i}" for i in range(1, 7)])


@pytest.mark.parametrize(
    ("name", "message"),
    [("Variante", r'--sheet LAYER: "Variante 1" \(6\), "Variante 2"'), ("WTG", "two layouts")],
)
def test_layers_that_leave_the_turbines_in_doubt(load, name, message):
    drawing, space = new()
    for x, y in SPOTS.values():
        space.add_point(at(x, y), on(f"{name} 1"))
        space.add_point(at(x + 99, y), on(f"{name} 2"))
    with pytest.raises(InputError, match=message):
        load(drawing)
    assert_layout(load(drawing, sheet=f"{name.lower()} 1"), [f"T{i}" for i in range(1, 7)])


def test_outlines_with_arcs_loose_lines_and_fills(load, caplog):
    drawing, space = with_points()
    corners = [(*at(-500, -500), 0), (*at(3000, -500), 1), (*at(3000, 1500), 0)]
    space.add_lwpolyline(
        [*corners, (*at(-500, 1500), 0)], "xyb", close=True, dxfattribs=on("SiteBoundary")
    )
    space.add_circle(at(450, 350), 100, on("Wrecks"))
    square = [at(1300, 300), at(1400, 300), at(1400, 400), at(1300, 400)]
    space.add_polyline2d(square, close=True, dxfattribs=on("Cable exclusion"))
    space.add_hatch(dxfattribs=on("Cable exclusion")).paths.add_polyline_path(square)
    space.add_arc(at(2250, 350), 100, 0, 180, dxfattribs=on("No-go"))
    space.add_line(at(2150.02, 350), at(2350, 350), on("No-go"))
    space.add_lwpolyline(np.add(square, 500), close=True, dxfattribs=on("Contours"))
    farm = load(drawing)
    assert shapely.Polygon(farm.border).area == pytest.approx(7e6 + math.pi * 1e6 / 2, rel=1e-4)
    areas = [shapely.Polygon(outline).area for outline in farm.obstacles]
    assert areas == pytest.approx([math.pi * 1e4, 1e4, math.pi * 1e4 / 2], rel=5e-3)
    assert '1 lines on the layer "Contours"' in caplog.text


def test_a_drawing_as_the_site_of_another_file(tmp_path):
    drawing = ezdxf.new()
    corners = [(-500, -500), (3000, -500), (3000, 900), (-500, 900)]
    drawing.modelspace().add_lwpolyline(corners, close=True)
    drawing.saveas(tmp_path / "site.dxf")
    cabling.save(Farm.from_arrays([(900, 0)], [(0, 0)], CABLES), tmp_path / "farm.json")
    farm = cabling.load(tmp_path / "farm.json", site=tmp_path / "site.dxf")
    assert shapely.Polygon(farm.border).area == 3500 * 1400


@pytest.mark.parametrize(
    ("units", "scale", "said"),
    [
        *((4, 1000, ""), (2, 1 / 0.3048, ""), (21, 3937 / 1200, ""), (7, 0.001, "")),
        *((1, 1 / 0.0254, ""), (3, 1 / 1609.344, ""), (5, 100, ""), (10, 1 / 0.9144, "")),
        *((4, 1, "its unit is mm"), (1, 1, "is inch"), (0, 1, "names no unit")),
    ],
)
def test_units_and_those_that_a_template_left(load, caplog, units, scale, said):
    assert_layout(load(with_points(units, scale=scale)[0]))
    assert said in caplog.text
    assert len(caplog.records) == 1 + bool(said)  # the substation has no label


def test_the_users_unit_beats_the_drawings(load):
    assert_layout(load(with_points(4, scale=100)[0], units="cm"))


def test_a_drawing_of_substations(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_circle((50, 70), 20)
    drawing.saveas(tmp_path / "more.dxf")
    (tmp_path / "a.csv").write_text("x,y\n900,0\n1800,0\n")
    farm = cabling.load(tmp_path / "a.csv", cables=CABLES, substations=tmp_path / "more.dxf")
    assert [(site.x, site.y) for site in farm.substations] == [(50, 70)]


def test_a_drawing_in_degrees_is_not_taken_for_metres(load):
    drawing = ezdxf.new()
    for layer, longitude in (("OSS", 6.5), ("WTG", 6.51), ("WTG", 6.52)):
        drawing.modelspace().add_point((longitude, 54), on(layer))
    with pytest.raises(InputError, match="degrees"):
        load(drawing)
    assert len(load(drawing, units="deg").turbines) == 2


def test_a_local_drawing_is_placed_by_its_geographic_marker(load):
    drawing, space = with_points(units=4, scale=1000)
    geodata = space.new_geodata()
    geodata.setup_local_grid(
        design_point=np.multiply(at(0, 0), 1000),
        reference_point=(20_000, 30_000),
        north_direction=Vec2.from_deg_angle(60),
    )
    matrix, code = geodata.get_crs_transformation()
    expected = [tuple(matrix.transform(p.dxf.location).vec2) for p in space.query("POINT")]
    farm = load(drawing)
    assert farm.crs == f"EPSG:{code}"
    assert farm.positions() == pytest.approx(np.roll(expected, -1, axis=0), abs=1e-3)


def test_a_prj_file_names_the_system(load, tmp_path):
    (tmp_path / "a.prj").write_text(CRS(25832).to_wkt("WKT1_ESRI"))
    assert CRS(load(with_points(units=1)[0]).crs).to_epsg() == 25832


def test_cables_drawn_by_hand_are_an_existing_design(load, tmp_path, caplog):
    drawing, space = with_points()
    string = [at(0, 0), *(at(*SPOTS[name]) for name in ("A1", "A2", "A3"))]
    space.add_lwpolyline(string, dxfattribs=on("Cables 400"))
    for start, end in (((0, 20), (0, 700)), ((880, 700), (0, 700))):
        space.add_line(at(*start), at(*end), on("Cables 400"))
    for start, end in ((900, 1800), (2700, 1800)):
        space.add_line(at(start, 700), at(end, 700), on("Cables 150"))
    space.add_line(at(0, 0), at(-9000, 0), on("Export cable"))
    farm = load(drawing)
    report = cabling.check(farm, cabling.load_existing(tmp_path / "a.dxf", farm))
    assert report.valid
    assert report.cost == pytest.approx((2700 + 1600) * 500 + 1800 * 300)
    assert 'layer "Export cable": left out' in caplog.text


def test_damaged_and_endless_drawings_are_refused(load, tmp_path):
    drawing, space = with_points()
    load(drawing)
    text = (tmp_path / "a.dxf").read_text()
    (tmp_path / "a.dxf").write_text(text[: text.index("B2")])
    with pytest.raises(InputError, match="damaged or incomplete"):
        cabling.load(tmp_path / "a.dxf", cables=CABLES)
    drawing.blocks.new("Loop").add_blockref("Loop", (1000, 0))
    space.add_blockref("Loop", (0, 0))
    with pytest.raises(InputError, match='"Loop" is nested over the limit'):
        load(drawing)


@pytest.mark.parametrize(
    ("crs", "origin", "code", "units"),
    [(4326, (6.5, 54), 32632, 6), (4326, (-70.5, -41), 32719, 6), (2279, (1.2e6, 1.7e7), 2279, 21)],
)
def test_our_drawing_opens_on_the_farm_in_a_named_system(tmp_path, crs, origin, code, units):
    step = 0.01 if crs == 4326 else 3000
    spots = np.add(origin, step * np.array([(0, 0), (1, 0), (2, 0), (3, 1)]))
    rows = [f"N{i},{'turbine' if i else 'substation'},{x},{y}" for i, (x, y) in enumerate(spots)]
    (tmp_path / "a.csv").write_text("\n".join(["id,type,x,y", *rows]))
    farm = cabling.load(tmp_path / "a.csv", cables=CABLES, crs=crs)
    cabling.save(cabling.solve(farm, "quick"), path := tmp_path / "a.dxf", farm)

    drawing = ezdxf.readfile(path)
    space = drawing.modelspace()
    assert not drawing.audit().has_errors
    assert (space.get_geodata().get_crs(), drawing.units) == ((code, True), units)
    assert any(f"EPSG:{code}" in note.text for note in space.query("MTEXT"))
    expected = np.array([*Transformer.from_crs(crs, code, always_xy=True).itransform(spots)])
    centres = np.array([tuple(circle.dxf.center.vec2) for circle in space.query("CIRCLE")])
    assert centres == pytest.approx(np.roll(expected, -1, axis=0), abs=0.01, rel=0)

    (view,) = drawing.viewports.get("*Active")
    size = view.dxf.height * np.array([view.dxf.aspect_ratio, 1])
    assert (2 * np.abs(centres - tuple(view.dxf.center)[:2]) < size).all()
    assert size[0] < 3 * np.ptp(centres[:, 0])
    low, high = (drawing.header[key][:2] for key in ("$EXTMIN", "$EXTMAX"))
    assert ((low < centres) & (centres < high)).all()
    used = {entity.dxf.layer for entity in space}
    assert len({drawing.layers.get(name).color for name in used}) == len(used) == 5

    meta, _, shapes, columns = raw.read(path)  # GDAL
    names = columns[list(meta["fields"]).index("Layer")]
    lines = shapely.from_wkb(shapes)[[name.startswith("CABLE") for name in names]]
    assert sum(line.geom_type.startswith("LineString") for line in lines) == 3


def test_a_drawing_of_padded_lines_without_a_header_has_no_unit(tmp_path, caplog):
    points = (f"0 POINT 8 {layer} 10 {x} 20 0" for layer, x in (("OSS", 0), ("WTG", 900)))
    words = f"0 SECTION 2 ENTITIES {' '.join(points)} 0 ENDSEC 0 EOF".split()
    (tmp_path / "a.dxf").write_text("  \n".join(words))
    assert cabling.load(tmp_path / "a.dxf", cables=CABLES).turbines[0].x == 900
    assert "names no unit" in caplog.text
