"""Candidate links from lists and maps, and locking a design's feeders."""

import json

import numpy as np
import openpyxl
import pytest
import shapely

import cabling
from cabling import InputError
from cabling.cli.inputs import Reading
from tests.instances.loading.test_ground import PIPE, UTM, geojson
from tests.reading import NODES, lines


@pytest.fixture
def links(read):
    def of(content, name="links.csv", **options):
        path = read.write(name, content)
        return read(lines(), crs=UTM, candidate_links=path, **options).candidate_links

    return of


def figures(links):
    return [(link.source, link.target, link.length, link.installation_cost) for link in links]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,length,installation_cost\nA01,OSS,1500,30000",
        "Links\n\nVon;Nach;Länge [km];Verlegekosten [T€]\na01;OSS;1,5;30",
        "From ID\tTo ID\tLength (m)\tLaid length (m)\tInstallation (EUR/m)\nA01\tOSS\t9\t1500\t20",
        'InputID,TargetID,Distance,Cost\nA01,A01,0,0\nA01,OSS,1.5 km,"€30,000"\nOSS,A01,1500,3e4',
        "Start,End,Cable length,Cable cost,Trenching cost\nA01,OSS,1500,7,30000",
    ],
)
def test_headings_and_units_as_people_write_them(links, text):
    assert figures(links(text)) == [("A01", "OSS", 1500, 30_000)]


def test_a_workbook_and_our_own_json(links, read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["From", "To", "Length (ft)", "Installation cost"], ["A01", "OSS", 5000, 1.125]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    found = links((tmp_path / "a.xlsx").read_bytes(), "a.xlsx")
    assert figures(found) == [("A01", "OSS", 1524, 1.125)]
    assert links(json.dumps([found[0].model_dump(by_alias=True)]), "a.json") == found


def test_an_id_with_an_accent_as_a_mac_saves_it(read):
    path = read.write("links.csv", "from,to,length\nA\u030a1,OSS,1500")
    assert (
        read(lines().replace("A01", "Å1"), candidate_links=path).candidate_links[0].source == "Å1"
    )


def test_assumptions_are_named(links, read):
    links("from,to,length,total cost\nA01,OSS,1500,9")
    assert '"total cost" is read as installation_cost' in read.said
    links("from,to,length,laying cost\nA01,OSS,1500,9")
    assert not read.said
    assert figures(links("from,to,length\nA01,OSS,1.5\nOSS,A01,1.501")) == [
        ("A01", "OSS", 1.501, 0)
    ]
    for words in ("the higher count", "laying these links is free", "put the unit in the heading"):
        assert words in read.said


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A01,OSS,1500,9\nOSS,A01,1500,20", "row 3: .* installation_cost 20, but 9 in row 2"),
        ("A01,OSS,1500,9\nA02,OSS,1500,", 'row 3, column "cost": is blank'),
        ("A01,OSS,1500,-9", "row 2: a cost must be 0 or more"),
        ("A01,OSS,-1500,9", 'row 2, column "length"'),
        ("A01,Z9,1500,9", 'row 2: the farm has no node "Z9"'),
    ],
)
def test_faults_name_their_row(links, rows, message):
    with pytest.raises(InputError, match=f"links.csv: {message}"):
        links(f"from,to,length,cost\n{rows}")


def test_an_unknown_node_is_one_fault_however_many_links_name_it(links):
    with pytest.raises(InputError, match=r'row 2: .*"Z9", which 2 later links') as error:
        links("from,to,length,cost\nA01,Z9,1,9\nZ9,A02,1,9\nA01,OSS,1,9\nA03,Z9,1,9")
    assert "\n" not in str(error.value)


def test_lines_on_a_map_by_their_ids_or_their_ends(links, read):
    bend = (400_100, 5_985_300)
    drawn = shapely.LineString([np.add(NODES["OSS"], 20), bend, NODES["A01"]])
    bare = shapely.LineString([NODES["A02"], NODES["OSS"]])
    said = {"from": "A01", "to": "OSS", "length_km": 1.7, "installation cost": 5}
    found = links(
        geojson((drawn, said), (bare, {"cost": 6}), (PIPE, {"crossing_cost": 1})), "a.geojson"
    )
    length = pytest.approx(np.hypot(50, 1100))
    assert figures(found) == [("A01", "OSS", 1700, 5), ("A02", "OSS", length, 6)]
    assert np.array(found[0].path) == pytest.approx(
        np.array([NODES["A01"], bend, NODES["OSS"]]), abs=1e-3
    )
    assert "no length is given, so it is that on the map: features[1]" in read.said
    with pytest.raises(InputError, match='its route ends 906 m from "A02"'):
        links(geojson((drawn, said | {"from": "A02"})), "a.geojson")


SCHEDULE = "from,to\nA03,A02\nA02,A01\nA01,OSS\nB01,B02\nB02,OSS\n"


def locked(farm):
    return {link.source for link in farm.locked_links}


def test_locking_all_feeders_or_those_of_some_turbines(read):
    farm = read(lines())
    network = cabling.load_existing(read.write("design.csv", SCHEDULE), farm)
    assert locked(cabling.lock(farm, network)) == NODES.keys() - {"OSS"}
    assert locked(first := cabling.lock(farm, network, "a02")) == {"A01", "A02", "A03"}
    assert len(cabling.lock(first, network, ["B01", "A01"]).locked_links) == 5
    with pytest.raises(InputError, match='holds a turbine "OSS"'):
        cabling.lock(farm, network, ["OSS"])


def test_the_command_locks_a_ring_whole_under_its_own_rules(read):
    options = {
        "cables": [read.write("cables.csv", "name,capacity,cost\nc,5,10")],
        "lock": read.write("design.csv", f"{SCHEDULE}A03,B01\n"),
        "lock_feeder": ["B02"],
    }
    farm, _ = Reading(topology="ring", cable_spacing=5, **options).load(
        read.write("a.csv", lines())
    )
    assert sorted(link.open for link in farm.locked_links) == [False] * 5 + [True]
    assert farm.rules.cable_spacing == 5
    with pytest.raises(InputError, match="holds no design, so give one with --lock"):
        Reading(**options | {"lock": None}).load(read.folder / "a.csv")
