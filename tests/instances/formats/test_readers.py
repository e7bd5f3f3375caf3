"""Each format, written by hand or by another library, against the same small farm."""

import io
import json
import math
import random
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
import shapefile
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Geod, Transformer
from scipy.spatial.distance import pdist

import cabling
from cabling import Cable, InputError
from instances.reading.meanings.numbers import to_degrees, to_number

CABLES = [Cable(name="c", capacity=3, cost=10)]
PLANAR = {
    "007": (423974.5, 6151448),
    "NA": (424800, 6151500.25),
    "Rød": (425600, 6151400),
    "OSS": (424900, 6150700),
}
DEGREES = {"A1": (7.80, 55.50), "A2": (7.812, 55.501), "A3": (7.825, 55.5), "OSS": (7.81, 55.49)}
RING = [(7.79, 55.48), (7.84, 55.48), (7.84, 55.51), (7.79, 55.51), (7.79, 55.48)]
HOLE = [(7.83, 55.485), (7.83, 55.49), (7.835, 55.49), (7.83, 55.485)]


@pytest.fixture
def load(tmp_path):
    def load_content(content, name="farm.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cabling.load(tmp_path / name, **{"cables": CABLES, **options})

    return load_content


def kind(name):
    return "substation" if name == "OSS" else "turbine"


def listing(nodes, head="id,type,x,y", row="{name},{kind},{x},{y}"):
    rows = [row.format(name=name, kind=kind(name), x=x, y=y) for name, (x, y) in nodes.items()]
    return "\n".join([head, *rows]) + "\n"


def assert_geodesic(farm, nodes=DEGREES, tolerance=1e-5):
    assert [node.id for node in farm.nodes] == list(nodes)
    truth = pdist(list(nodes.values()), lambda a, b: Geod(ellps="WGS84").inv(*a, *b)[2])
    assert pdist(farm.positions()) == pytest.approx(truth, rel=tolerance)


CLEAN = listing(PLANAR)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        GERMAN,
        CLEAN + "Total,,1699274.5,24605048.25\n",
        listing({n: (x / 1e3, y / 1e3) for n, (x, y) in PLANAR.items()}, "id,type,x,y\n-,-,km,km"),
        "sep=;\n" + GERMAN.replace("6151", "6.151.").replace("6150", "6.150."),
        "Project: North, rev. 2\n\n" + CLEAN.replace("\n", ",,\n,,,\n"),
        CLEAN.replace(",", " , ")
        .replace("turbine", "WTG")
        .replace("substation", "Offshore Substation"),
        listing(PLANAR, "Name,KIND,Easting (m),Northing [m]", '"{name}",{kind},"{x:,}","{y:,}"'),
        listing(PLANAR, "Turbine ID|UTM_Y|UTM_X|Depth", "{name}|{y}|{x}|21"),
        listing(PLANAR, "id   x   y", "{name}   {x}  {y}"),
        listing({n: (x / 1e3, y / 1e3) for n, (x, y) in PLANAR.items()}, "id,type,x (km),y_km"),
    ],
    ids=lambda content: str(len(content)),
)
def test_a_list_as_people_save_it(load, content):
    farm = load(content)
    assert [node.id for node in farm.nodes] == list(PLANAR)
    assert farm.positions() == pytest.approx(np.array(list(PLANAR.values())), abs=1e-6)
    assert [site.id for site in farm.substations] == ["OSS"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("424800", ""), 'row 3, column "x": is blank'),
        (CLEAN.replace("424800", "n/a"), "row 3, column \"x\": must be a number, not 'n/a'"),
        (CLEAN.replace("423974.5", "423974,5"), "row 2: has more values than headings"),
        (CLEAN.replace("NA,", "007,"), 'row 3: duplicate id "007", also in row 2'),
        (CLEAN + "A4,turbine\n", 'row 6, column "x": is blank'),
        (CLEAN.replace("Rød", "Дюна").encode("cp1251"), "line 4: .* give --encoding"),
        ("id;x;y\nA;423,974;0\nOSS;1,500;900\n", "may be thousands or a decimal"),
        ("id,x,x,y\nA,1,2,3\n", "could each be the x"),
        ("id,foo,bar\nA,1,2\n", "--column x=HEADING"),
        (
            CLEAN.replace("OSS,substation", "B,turbine"),
            "has no substation. Add one with --substation",
        ),
        (listing(DEGREES), "look like degrees"),
        (listing({"A": (1, 2), "B": (2, 2), "OSS": (1.5, 3)}), "look like kilometres"),
        (
            listing({"A": (1, 2), "B": (2, 2), "OSS": (1.5, 3)}, "id,type,lon,lat"),
            "look like kilometres",
        ),
        (listing(PLANAR, "id,type,lon,lat"), "in row 2 is no longitude and latitude"),
        (listing({**DEGREES, "A4": (55.5, 7.8)}, "id,type,lon,lat"), "too far apart"),
    ],
)
def test_an_ambiguous_list_gets_its_row_and_cause(load, content, message):
    with pytest.raises(InputError, match=f"farm.txt: .*{message}"):
        load(content)


def test_flags_settle_what_cannot_be_guessed(load, tmp_path):
    odd = "Nr;Ost;Nord\nÇ1;423,974;0\nÇ2;1,500;0\n".encode("cp850")
    options = {"columns": {"x": "ost", "y": "Nord"}, "encoding": "cp850", "substations": [(0, 900)]}
    farm = load(odd, decimal=",", max_feeders=2, **options)
    assert [(node.id, node.x) for node in farm.nodes] == [("Ç1", 423.974), ("Ç2", 1.5), ("S1", 0)]
    assert farm.substations[0].max_feeders == 2
    assert load(odd, decimal=".", **options).turbines[0].x == 423974
    with pytest.raises(InputError, match="--cables"):
        load(CLEAN, cables=None)

    (tmp_path / "oss.csv").write_text("name,lat,lon\nOSS,55.49,7.81\n")
    (tmp_path / "site.csv").write_text("lon,lat\n" + "\n".join(f"{x},{y}" for x, y in RING))
    turbines = listing({name: DEGREES[name] for name in ("A1", "A2", "A3")}, "id,type,lon,lat")
    farm = load(turbines, substations=tmp_path / "oss.csv", site=tmp_path / "site.csv")
    assert_geodesic(farm)
    assert len(farm.border) == 5
    assert_geodesic(
        load(turbines, substations=["55°29.4'N,7°48.6'E"]),
        {**dict(list(DEGREES.items())[:3]), "S1": DEGREES["OSS"]},
    )
    with pytest.raises(InputError, match="looks swapped"):
        load(turbines, substations=["55.49,7.81"])


def test_no_row_is_left_out_silently(load, caplog):
    assert len(load(CLEAN + "M1,Met mast,423000,6151000\n").nodes) == 4
    assert "left out, as they are neither turbine nor substation: M1" in caplog.text


@pytest.mark.parametrize(
    ("content", "cables"),
    [
        ("Name;Capacity;Cost (€/km)\nthin;3;310.000,50\n", [("thin", 3, 310.0005, None)]),
        ("cable,rating (A),price per m,voltage\nthin,400,310,33\n", [("thin", None, 310, 400)]),
        ("3 310 99\n5\t400 99", [("c3", 3, 310, None), ("c5", 5, 400, None)]),
        ('[{"name": "thin", "capacity": 3, "cost": 310}]', [("thin", 3, 310, None)]),
    ],
)
def test_cable_lists(load, tmp_path, content, cables):
    (tmp_path / "cables").write_text(content, encoding="utf-8")
    farm = load(CLEAN, cables=tmp_path / "cables", turbine_mw=5)
    assert [(c.name, c.capacity, round(c.cost, 6), c.rating_a) for c in farm.cables] == cables


def test_a_workbook_with_a_sheet_for_each_list(load):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheets = {title: book.create_sheet(title) for title in ("Turbines", "Substations", "Cables")}
    for name, (x, y) in PLANAR.items():
        sheet = sheets[f"{kind(name).title()}s"]
        if sheet.max_row == 1:
            for row in (["North Bank"], [], [None, "Name", "Easting", "Northing"]):
                sheet.append(row)
        sheet.append([None, 7 if name == "007" else name, x, y])
    sheets["Turbines"]["B4"].number_format = "000"
    for row in (["Name", "Capacity", "Cost"], ["thin", 3, 310.125]):
        sheets["Cables"].append(row)
    book.save(file)
    farm = load(file.getvalue(), cables=None)
    assert {node.id: (node.x, node.y) for node in farm.nodes} == PLANAR
    assert (farm.cables[0].cost, len(farm.substations)) == (310.125, 1)


@pytest.mark.parametrize(
    "text", ["54°06.51'N", "N 54 06 30.6", "54° 06\u2032 30,6\u2033 n", "54:06:30.6", "54.1085N"]
)
def test_angles(text):
    assert to_degrees(text, "", "NS") == pytest.approx(54.1085)
    assert to_degrees("-0°30'", "", "EW") == to_degrees("0°30'W", "", "EW") == -0.5


@pytest.mark.parametrize("text", ["54°61'N", "54°06'E", "-54°S", "54.5°06'", "north", "nan"])
def test_bad_angles(text):
    with pytest.raises(InputError):
        to_degrees(text, "", "NS")


@given(st.floats(-1e8, 1e8), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_round_trip(number, marks):
    text = f"{number:,.4f}".translate(str.maketrans(",.", marks))
    assert to_number(text, "", marks[1]) == pytest.approx(number, abs=1e-4)


@pytest.mark.parametrize(("lon", "lat"), [(7.8, 55.5), (179.9, -17), (-70, -53), (20, 85), (0, 0)])
def test_lengths_are_geodesic_anywhere(load, lon, lat):
    nodes = {f"A{i}": ((lon + 0.05 * i + 180) % 360 - 180, lat + 0.03 * (i % 3)) for i in range(12)}
    nodes["OSS"] = (lon, lat - 0.1)
    assert_geodesic(load(listing(nodes, "id,type,Longitude,Latitude")), nodes, 1e-4)


@pytest.mark.parametrize(
    ("code", "kept"), [(25832, True), (3857, False), (2263, False), (4230, False)]
)
def test_any_epsg_code(load, code, kept):
    shift = np.array([-81.8, -14.9] if code == 2263 else [0, 0])
    truth = {name: tuple(point + shift) for name, point in DEGREES.items()}
    convert = Transformer.from_crs(4326, code, always_xy=True).transform
    farm = load(listing({name: convert(*point) for name, point in truth.items()}), crs=code)
    assert_geodesic(farm, truth, 1e-3)
    assert (farm.crs if kept else farm.source_crs) == f"EPSG:{code}"


def geojson():
    features = [({"name": n, "Type": kind(n)}, "Point", p) for n, p in DEGREES.items()]
    features.append(({"kind": "site boundary"}, "Polygon", [RING, HOLE]))
    entries = [
        {"type": "Feature", "properties": facts, "geometry": {"type": shape, "coordinates": points}}
        for facts, shape, points in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": entries})


def kml():
    def ring(points):
        tuples = " ".join(f"{x},{y},0" for x, y in points)
        return f"<LinearRing><coordinates>{tuples}</coordinates></LinearRing>"

    folders = "".join(
        f"<Folder><name>{kind(n)}s</name><Placemark><name>{n}</name><Point><coordinates>{x}, {y}"
        "</coordinates></Point></Placemark></Folder>"
        for n, (x, y) in DEGREES.items()
    )
    area = f"<outerBoundaryIs>{ring(RING)}</outerBoundaryIs>"
    area += f"<innerBoundaryIs>{ring(HOLE)}</innerBoundaryIs>"
    return (
        '<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        f"{folders}<Placemark><Polygon>{area}</Polygon></Placemark></Document></kml>"
    )


def osm():
    def tags(**pairs):
        return "".join(f'<tag k="{k}" v="{v}"/>' for k, v in pairs.items())

    power = {"turbine": "generator", "substation": "substation"}
    nodes = [(p, tags(power=power[kind(n)], ref=n)) for n, p in DEGREES.items()]
    nodes += [(p, "") for p in RING[:-1] + HOLE[:-1]]
    nodes.append(((7.8, 55.49), tags(power="generator", **{"generator:source": "solar"})))
    body = "".join(
        f'<node id="{i}" lon="{x}" lat="{y}">{t}</node>' for i, ((x, y), t) in enumerate(nodes, 1)
    )
    for way, refs in enumerate(([5, 6, 7], [7, 8, 5], [9, 10, 11, 9]), 1):
        body += f'<way id="{way}">' + "".join(f'<nd ref="{ref}"/>' for ref in refs) + "</way>"
    members = "".join(f'<member type="way" ref="{way}" role=""/>' for way in (1, 2, 3))
    return (
        f'<osm version="0.6">{body}<relation id="1">{members}{tags(power="plant")}</relation></osm>'
    )


def optiwindnet():
    def block(points, indent="  "):
        return "".join(
            f"{indent}{n} {int(y)}°{y % 1 * 60:.4f}'N {int(x)}°{x % 1 * 60:.4f}'E\n"
            for n, (x, y) in points
        )

    nodes = list(DEGREES.items())
    return (
        f"# a site\nEXTENTS: |-\n{block(enumerate(RING[:-1]))}"
        f"OBSTACLES:\n  - |-\n{block(enumerate(HOLE), '    ')}"
        f"SUBSTATIONS: |-\n{block(nodes[3:])}TURBINES: |-\n{block(nodes[:3])}"
    )


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def shapefiles():
    files = {}
    for stem in ("nodes", "boundary"):
        parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
        with shapefile.Writer(**parts) as writer:
            writer.field("NAME", "C")
            for name, point in DEGREES.items() if stem == "nodes" else [("site", None)]:
                writer.point(*point) if point else writer.poly([RING[::-1], HOLE[::-1]])
                writer.record(name)
        files |= {f"{stem}.{suffix}": part.getvalue() for suffix, part in parts.items()}
        files[f"{stem}.prj"] = CRS(4326).to_wkt("WKT1_ESRI").encode()
    return files


SITES = {
    "geojson": geojson,
    "kml": kml,
    "kmz": lambda: zipped({"doc.kml": kml()}),
    "osm": osm,
    "optiwindnet": optiwindnet,
    "shapefile": lambda: zipped(shapefiles()),
    "utf-16 kml": lambda: kml().encode("utf-16"),
}


@pytest.mark.parametrize("form", SITES)
def test_a_site_in_each_format_whatever_its_name(load, form):
    farm = load(SITES[form]())
    assert_geodesic(farm)
    assert (len(farm.substations), len(set(farm.border)), len(farm.obstacles)) == (1, 4, 1)


def test_an_osm_farm_under_construction(load):
    planned = (
        osm().replace('k="power"', 'k="construction:power"').replace("substation", "transformer")
    )
    assert_geodesic(load(planned))


def test_a_shapefile_with_its_side_files_and_a_pbf(tmp_path):
    import osmium

    for name, content in shapefiles().items():
        (tmp_path / name).write_bytes(content)
    farm = cabling.load(tmp_path / "nodes.shp", cables=CABLES, site=tmp_path / "boundary.shp")
    assert_geodesic(farm)
    (tmp_path / "a.osm").write_text(osm())
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        for entity in osmium.FileProcessor(tmp_path / "a.osm"):
            writer.add(entity)
    packed = cabling.load(tmp_path / "a.osm.pbf", cables=CABLES)
    assert (packed.nodes, len(packed.obstacles)) == (farm.nodes, len(farm.obstacles))


WINDIO = """
name: plant
site:
  boundaries: {circle: {center: {x: 0, y: 0}, radius: 2000}}
  energy_resource: !include wind.nc
wind_farm:
  layouts:
    - coordinates: {x: [0, 800, 2e3], y: &zeros [0, 0, 0]}
      turbine_identifiers: [007, NO, 1e3]
  turbines: !include sub/turbine.yaml
  electrical_substations:
    - electrical_substation: {coordinates: {x: [0], y: [600]}, capacity: 17}
  electrical_collection_array:
    edges: EDGES
    cables: {cable_type: [0, 1], cross_section: [95, 240], capacity: [1, 3], cost: [10, 20]}
"""


@pytest.mark.parametrize(
    "edges",
    [
        "[[0, -1, 1], [1, 0, 1], [1, 2, 0]]",
        "[[0, 1, 1], [1, 2, 1], [2, 3, 0]]",
        "[[3, 0, 1], [1, 0, 1], [2, 1, 0]]",
    ],
)
def test_windio_with_an_existing_design(load, tmp_path, edges):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "turbine.yaml").write_text("performance: !include power.yaml")
    (tmp_path / "sub" / "power.yaml").write_text("rated_power: 5000000")
    farm = load(WINDIO.replace("EDGES", edges), cables=None)
    assert [node.id for node in farm.nodes] == ["007", "NO", "1e3", "S1"]
    assert farm.substations[0].max_turbines == 3
    report = cabling.check(farm, cabling.load_existing(tmp_path / "farm.txt", farm))
    assert (report.valid, report.cost) == (True, 600 * 20 + 800 * 20 + 1200 * 10)


ORBIT = """id,substation_id,name,Longitude,Latitude,String,Order,cable_length,bury_speed
HUB,HUB,HUB,0,0,,,,,
B,HUB,B,1,0,0,1,0,0
A,HUB,A,2,0,0,0,0,0
"""


def test_an_existing_design_is_priced_and_beaten(run, tmp_path):
    (tmp_path / "array.csv").write_text(ORBIT)
    (tmp_path / "cables.csv").write_text("name,capacity,cost\nthin,2,10\n")
    options = ["--cables", "cables.csv", "--units", "km"]
    assert "look like kilometres" in run("check", "array.csv", *options[:2]).stderr
    assert run("check", "array.csv", *options).stdout.startswith("valid: cost 30,000.00")
    assert (
        "saves 10,000.00 (33.33 %)"
        in run("solve", "array.csv", "--solver", "quick", *options).stdout
    )
    run("convert", "array.csv", *options, "-o", "farm.json", "--network", "built.json")
    for network in ("built.json", "array.csv"):
        assert run("check", "farm.json", network).stdout.startswith("valid: cost 30,000.00")
    assert run("bench", ".", *options, "--solver", "quick", "-o", "run").stdout.count("2 valid")


def test_a_farm_file_takes_additions(load):
    fields = cabling.example().model_dump(exclude={"cables"})
    assert load(json.dumps(fields), max_feeders=9) == cabling.Farm(
        **{**fields, "substations": [{**s, "max_feeders": 9} for s in fields["substations"]]},
        cables=CABLES,
    )
    nodes = [{"id": name, "x": x, "y": y} for name, (x, y) in DEGREES.items()]
    assert_geodesic(
        load(json.dumps({"crs": "EPSG:4326", "turbines": nodes[:3], "substations": nodes[3:]}))
    )


LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 8)}]\n" for i in range(1, 12)
)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.yaml", LAUGHS, "expands past the limit"),
        ("a.yaml", "a: " + "[" * 100_000, "nested too deeply"),
        ("a.yaml", "a: !!python/object/apply:os.getcwd []", "is not allowed"),
        ("a.yaml", "!include a.yaml", "includes are nested over the limit"),
        ("a.yaml", "wind_farm: !include http://127.0.0.1:1/a.yaml", "only local files"),
        ("a.yaml", "wind_farm: !include b.yaml", "there is no such file"),
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a SYSTEM "a.kml">]><kml>&a;</kml>', "XML entities"),
        ("a.kml", "<kml>" + "<Folder>" * 100_000, "nested too deeply"),
        ("a.json", "[" * 100 + "]" * 100, "nested too deeply"),
        ("a.kmz", zipped({"doc.kml": b" " * 2000}), "unpacks to more than"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as .xlsx"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_limits(load, monkeypatch, name, content, message):
    monkeypatch.setattr("instances.reading.files.intake.MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match=message):
        load(content, name)


def test_a_missing_extra_is_named(load, monkeypatch):
    content = SITES["shapefile"]()
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match='needs the "gis" extra'):
        load(content)


@pytest.mark.parametrize(
    "sample",
    [CLEAN, GERMAN, ORBIT, WINDIO, geojson(), kml(), osm(), optiwindnet(), "0 0 -1\n900 0 1\n"],
    ids=len,
)
def test_damage_gives_a_farm_or_a_message(load, sample):
    rng, messages = random.Random(0), []
    pieces = ["", ",", "\n", '"', "-", "1e999", "nan", "[", "}", "<", ":", "°", "\0", "9" * 30, " "]
    for _ in range(150):
        text = sample
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(text))
            text = text[:place] + rng.choice(pieces) + text[place + rng.choice([0, 1, 1, 8]) :]
        try:
            assert np.isfinite(load(text).positions()).all()
        except InputError as error:
            messages.append(str(error))
    assert len(messages) > 20
    assert all("farm.txt" in message or "--" in message for message in messages)


def test_the_public_samples(data):
    for case, feeders in (("01", 10), ("07", None), ("16", 4)):
        raw = cabling.load(data / "testbed" / "raw" / f"data_{case}.turb", max_feeders=feeders)
        known = cabling.load(data / "testbed" / f"fp{case}.json")
        assert (raw.turbines, raw.cables) == (known.turbines, known.cables)
    for name in ("Ormonde", "Horns Rev 1", "London Array", "Taylor-2023"):
        farm = cabling.load(data / "formats" / "optiwindnet" / f"{name}.yaml", cables=CABLES)
        known = cabling.load(data / "sites" / f"{name.lower().replace(' ', '-')}.json")
        assert pdist(farm.positions()) == pytest.approx(pdist(known.positions()), rel=1e-3)
    borssele = cabling.load(
        data / "formats/windio/IEA37_Borssele_Regular_System.yaml", cables=CABLES
    )
    assert (len(borssele.turbines), len(borssele.border)) == (74, 6)

    orbit, costs = data / "formats" / "orbit", []
    for name, units in (("array", None), ("custom", None), ("distance_based", "km")):
        path = orbit / f"dudgeon_{name}.csv"
        farm = cabling.load(path, cables=sorted(orbit.glob("*.yaml")), turbine_mw=6, units=units)
        costs.append(cabling.load_existing(path, farm).cost)
    assert costs[2] == pytest.approx(costs[0], rel=5e-3)  # the same strings, in km
    assert farm.cables[0].rating_mw == pytest.approx(math.sqrt(3) * 66 * 0.445 * 0.897, rel=2e-3)
