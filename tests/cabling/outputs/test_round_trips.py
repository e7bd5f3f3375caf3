"""Whatever we write reads back the same, or the writer says what the format cannot hold."""

import csv
import logging
import math
import os
from contextlib import contextmanager

import numpy as np
import pytest
import windIO

import cabling
from cabling import Farm, InfeasibleError, InputError, NoNetworkError

SEEDS = range(int(os.environ.get("CABLING_ROUND_TRIPS", 10)))
FARM_FORMATS = ("yaml", "graphml", "geojson", "kml", "gpkg", "dxf", "orbit.csv")
DESIGN_FORMATS = ("json", "csv", "semicolon.csv", "xlsx")
AWKWARD = [
    *("007", "7", "1e3", "1.10", "0", "1", "-1", "NA", "true", "=A1", "S1", "T2", "OSS", "Rød ø"),
    *("a;b", 'a "b", c', "<b>&", "x^J", "50%%d", "%%%", r"\U+0041", r"{\P}", "风机", "a: b"),
    *("two  gaps", " lead", "'quoted", "12345678", "E = 5 m"),
]
SYSTEMS = [
    (None, None, (0, 0)),
    ("EPSG:25832", None, (5e5, 6e6)),
    ("+proj=aeqd +lat_0=54.00 +lon_0=0.00 +datum=WGS84 +units=m", "EPSG:4326", (0, 0)),
    ("+proj=aeqd +lat_0=27.00 +lon_0=-98.00 +datum=WGS84 +units=m", "EPSG:2279", (0, 0)),
]


def drawn_farm(rng):
    """A small farm with any mix of limits, ratings, rings, detours, outlines and odd names."""

    def maybe(chance=0.35):
        return rng.random() < chance

    count, sites = int(rng.integers(4, 10)), int(rng.integers(1, 4))
    crs, source_crs, origin = SYSTEMS[rng.integers(len(SYSTEMS))]
    grid = rng.permutation(900.0 * np.indices((4, 4)).reshape(2, -1).T)[: count + sites]
    points = grid + origin + maybe(0.6) * rng.uniform(-200, 200, grid.shape)
    plain = [f"T{i}" for i in range(1, count + 1)] + [f"S{i}" for i in range(sites, 0, -1)]
    ids = rng.permutation(AWKWARD).tolist() if maybe(0.6) else plain
    nodes = [{"id": name, "x": x, "y": y} for name, (x, y) in zip(ids, points, strict=False)]
    names = rng.permutation(AWKWARD).tolist() if maybe() else ["thin", "thick"]
    sizing = rng.choice(["capacity", "rated", "rating_a", "mixed"])
    sizes = {"rating_a": ("rating_a", 150, 500), "mixed": ("rating_mw", 12.5, 50)}
    key, *amounts = sizes.get(sizing, ("capacity", 2, 6))
    fields = {
        "cables": [
            {"name": name, key: amount, "cost": cost}
            for name, amount, cost in zip(names, amounts, (310.125, 440), strict=False)
        ],
        "electrical": {"turbine_mw": 8.3} if sizing != "capacity" else None,
        "rules": {"topology": str(rng.choice(["branched", "radial", "radial", "ring"]))},
    }
    if sizing == "rating_a":
        fields["electrical"] |= {"voltage_kv": 66, "power_factor": 0.95}
        if maybe():
            fields["cables"] = [cable | {"resistance": 0.3} for cable in fields["cables"]]
            fields["losses"] = {"energy_price": 90, "discount_rate": 0, "years": 25}
            fields["losses"]["loss_factor"] = 0.4
    for node in nodes[: count // 2] if sizing == "mixed" else []:
        node["rating_mw"] = 3.125
    for node in nodes[count:]:
        limits = {"max_turbines": count // sites + 2, "max_feeders": 4, "build_cost": 2.5e6}
        node |= {key: value for key, value in limits.items() if maybe()}
    fields["rules"] |= {"clearance": 120} if maybe() else {}
    if fields["rules"]["topology"] == "ring" and maybe(0.5):
        fields["rules"]["ring_sizing"] = "fault"
    if maybe():
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        fields["border"] = (corners * 1900 + 1350 + origin).tolist()
        fields["obstacles"] = [(corners * (100, 900) + 1350 + origin).tolist()]
    return Farm(
        crs=crs, source_crs=source_crs, turbines=nodes[:count], substations=nodes[count:], **fields
    )


def solved(seed):
    rng = np.random.default_rng(seed)
    while True:
        farm = drawn_farm(rng)
        try:
            return farm, cabling.solve(farm, "quick")
        except (InfeasibleError, NoNetworkError):
            continue


@contextmanager
def listening():
    said, handler = [], logging.Handler()
    handler.emit = lambda record: said.append(record.getMessage())
    logging.getLogger("cabling").addHandler(handler)
    try:
        yield said
    finally:
        logging.getLogger("cabling").removeHandler(handler)


def near(one, other, tolerance):
    return np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=0, atol=tolerance)


def design_differences(network, again):
    """For each way in which two networks differ, a word that a warning about it must hold."""

    def by_ends(each):
        return {
            **{(link.source, link.target): link for link in each.links},
            **{frozenset((link.source, link.target)): link for link in each.open_links},
        }

    ours, theirs = by_ends(network), by_ends(again)
    assert {ends: k.load for ends, k in ours.items()} == {e: k.load for e, k in theirs.items()}
    if any(link.cable != theirs[ends].cable for ends, link in ours.items()):
        yield "cable types"
    if not all(near(link.path, theirs[ends].path, 0.005) for ends, link in ours.items()):
        yield "bends"


def farm_differences(farm, again, to_farm):
    """The same for two farms. `to_farm` converts the second's coordinates."""
    there = dict(zip(map(tuple, to_farm(again.positions())), again.nodes, strict=True))
    for node in farm.nodes:
        twin = next((n for at, n in there.items() if math.dist(at, (node.x, node.y)) < 0.005), None)
        if twin is None:
            assert isinstance(node, cabling.Substation)
            yield node.id
            continue
        assert type(twin) is type(node)
        if twin.id != node.id:
            yield f'"{node.id}"'
        for key in ("max_turbines", "max_feeders", "build_cost"):
            if getattr(twin, key, None) != getattr(node, key, None):
                yield key
    assert len(again.turbines) == len(farm.turbines)
    if sorted(again.turbine_mw()) != sorted(farm.turbine_mw()):
        yield "turbines' ratings"
    outlines = [([f.border] if f.border else [], list(f.obstacles)) for f in (farm, again)]
    for word, ours, theirs in zip(("border", "obstacles"), *outlines, strict=True):
        corners = [{(round(x), round(y)) for x, y in o} for o in (*ours, *map(to_farm, theirs))]
        if corners[: len(ours)] != corners[len(ours) :]:
            yield word
    yield from (key for key, value in farm.rules if value != getattr(again.rules, key))
    if again.losses != farm.losses:
        yield "losses"
    for key, default in (("voltage_kv", None), ("power_factor", 1)):
        if getattr(farm.electrical, key, default) != getattr(again.electrical, key, default):
            yield key


def catalogue_differences(farm, again):
    assert [(c.name, c.cost) for c in farm.cables] == [(c.name, c.cost) for c in again.cables]
    for cable, twin in zip(farm.cables, again.cables, strict=True):
        assert again.cable_capacity(twin) == farm.cable_capacity(cable)
        if again.cable_mw(twin) != farm.cable_mw(cable):
            yield "cables' ratings"
        if twin.resistance != cable.resistance:
            yield "resistance"


def read_farm(path, ending, farm):
    """Formats without a catalogue get one that asks nothing more of the file."""
    if ending in ("yaml", "graphml"):
        return cabling.load(path)
    rated = farm.turbine_mw() and ending != "orbit.csv"
    cable = cabling.Cable(name="any", cost=1, **{"rating_mw" if rated else "capacity": 50})
    units = "km" if ending == "orbit.csv" and not farm.crs else None
    return cabling.load(path, cables=[cable], units=units)


@pytest.mark.parametrize("seed", SEEDS)
def test_what_does_not_read_back_is_said(seed, tmp_path):
    from pyproj import Transformer

    farm, network = solved(seed)
    for ending in FARM_FORMATS + DESIGN_FORMATS:
        path = tmp_path / f"a.{ending}"
        impossible = (ending in ("geojson", "kml") and not farm.crs) or (
            ending == "orbit.csv" and farm.rules.topology != "radial"
        )
        if impossible:
            with pytest.raises(InputError, match=r"--crs|only strings"):
                cabling.save(network, path, farm)
            continue
        with listening() as said:
            cabling.save(network, path, farm)
        design = cabling.load_existing(path, farm)
        differences = list(design_differences(network, design))
        if not differences:
            report = cabling.check(farm, design)
            assert report.valid, (ending, report)
            assert report.total_cost == pytest.approx(network.total_cost, rel=1e-6)
        if ending in FARM_FORMATS:
            again = read_farm(path, ending, farm)
            systems = (again.crs, farm.crs) if farm.crs else ("EPSG:3857", "EPSG:3857")
            move = Transformer.from_crs(*systems, always_xy=True).itransform
            differences += farm_differences(farm, again, lambda points, move=move: [*move(points)])
            assert len(cabling.load_existing(path, again).links) == len(network.links)
            if ending in ("yaml", "graphml"):
                differences += catalogue_differences(farm, again)
        assert [word for word in differences if word not in " ".join(said)] == [], (ending, said)
    if seed % 10 == 0:  # the validator is slow
        windIO.validate(tmp_path / "a.yaml", "plant/wind_farm")


@pytest.mark.parametrize("name", ["-", "n/a", "total", "removed", "# 1"])
def test_an_id_that_looks_like_a_remark_reads_back_or_is_named(tmp_path, name):
    nodes = [{"id": each, "x": 5e5 + 900 * i, "y": 6e6} for i, each in enumerate(["S", name, "B"])]
    cables = [{"name": "c", "capacity": 2, "cost": 300}]
    farm = Farm(crs="EPSG:25832", turbines=nodes[1:], substations=nodes[:1], cables=cables)
    network = cabling.solve(farm := farm.with_rules(topology="radial"), "quick")
    for ending in FARM_FORMATS + DESIGN_FORMATS:
        with listening() as said:
            cabling.save(network, path := tmp_path / f"a.{ending}", farm)
        if f'"{name}"' not in " ".join(said):
            assert cabling.load_existing(path, farm).links == network.links, ending


def row_of(ratings, **fields):
    turbines = [
        {"id": f"T{i}", "x": 1000 * i, "y": 0, "rating_mw": rating}
        for i, rating in enumerate(ratings, 1)
    ]
    site = {"id": "Hub", "x": 0, "y": 0, "max_turbines": len(ratings)}
    return Farm(turbines=turbines, substations=[site], **fields)


@pytest.mark.parametrize("ratings", [[8] * 3, [10, 3, 3, 3, 3]])
def test_windio_holds_ratings_so_that_its_own_design_is_valid(tmp_path, ratings):
    farm = row_of(ratings, cables=[{"name": "c", "rating_mw": 25, "cost": 2}])
    cabling.save(cabling.solve(farm, "quick"), path := tmp_path / "a.yaml", farm)
    windIO.validate(path, "plant/wind_farm")
    again = cabling.load(path)
    report = cabling.check(again, cabling.load_existing(path, again))
    assert (report.valid, report.cost, again.turbine_mw()) == (True, 2000 * len(ratings), ratings)


def test_a_plain_farm_is_written_without_a_word(tmp_path):
    farm = Farm.from_arrays([(5e5, 6e6), (5e5, 6.001e6)], [(4.99e5, 6e6)], [(2, 10)])
    farm = farm.model_copy(update={"crs": "EPSG:25832"})
    network = cabling.solve(farm, "quick")
    with listening() as said:
        for ending in {*FARM_FORMATS, *DESIGN_FORMATS} - {"orbit.csv"}:
            cabling.save(network, tmp_path / f"a.{ending}", farm)
            cabling.load_existing(tmp_path / f"a.{ending}", farm)
    assert said == []


@pytest.mark.parametrize("ending", ["csv", "bom.csv"])
def test_the_semicolon_csv_has_the_same_cells_with_decimal_commas(tmp_path, ending):
    farm = row_of([4.5, 3, 3], cables=[{"name": "1.5; x", "rating_mw": 12.5, "cost": 0.00001}])
    network, tables = cabling.solve(farm, "quick"), []
    for name, delimiter in ((ending, ","), (ending.replace("csv", "semicolon.csv"), ";")):
        cabling.save(network, path := tmp_path / f"a.{name}", farm)
        with path.open(encoding="utf-8-sig", newline="") as file:
            tables.append([cell for row in csv.reader(file, delimiter=delimiter) for cell in row])
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert tables[1] == [c if c == "1.5; x" else c.replace(".", ",") for c in tables[0]]
    assert ("1000,0" if ending == "csv" else "0,00001") in tables[1]
