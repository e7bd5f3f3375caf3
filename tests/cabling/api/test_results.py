"""Summaries, plots and graphs."""

import xml.etree.ElementTree as ET

import networkx as nx
import pytest
from matplotlib.figure import Figure

import cabling
from tests.cabling.checker.test_checker import PARENTS, STRING
from tests.farms import network_of

NETWORK = network_of(STRING, PARENTS)


def test_summary():
    assert cabling.summary(STRING, NETWORK).splitlines() == [
        "Farm: 3 turbines, 1 substation",
        "Site    1.1 by 1.0 km, no border",
        "System  planar metres, in no named coordinate system",
        "Cables  c1: 2.00 per m, carries 1 turbine",
        "        c3: 5.00 per m, carries 3 turbines",
        "",
        "Cost    5,300.00",
        "Length  1,900 m",
        "Spacing 0 m lie within 20 m of another cable, leaving out 100 m around the ends of both",
        "",
        "Cable  Capacity  Links  Length (m)      Cost",
        "c1            1      2       1,400  2,800.00",
        "c3            3      1         500  2,500.00",
        "",
        "Substation  Turbines  Feeders  Feeder loads",
        "S                  3        1             3",
    ]


def test_a_plot_is_to_scale_with_cables_by_type():
    ax = Figure().add_subplot()
    assert cabling.plot(STRING, NETWORK, ax=ax) is ax.figure
    assert ax.get_aspect() == 1
    assert [len(lines.get_segments()) for lines in ax.collections[:2]] == [2, 1]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "c1 (up to 1): 1.4 km",
        "c3 (up to 3): 0.5 km",
        "3 turbines",
        "1 substation",
    ]


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_plot_formats(tmp_path, suffix, magic):
    cabling.plot(STRING, path=tmp_path / f"farm.{suffix}")
    assert (tmp_path / f"farm.{suffix}").read_bytes().startswith(magic)


def test_names_stay_text_in_a_plot(tmp_path):
    name = r"_$\frac$ --><script>"
    farm = cabling.Farm(
        name=name,
        turbines=[{"id": name, "x": 0, "y": 500}],
        substations=[{"id": "S", "x": 0, "y": 0}],
        cables=[{"name": name, "capacity": 1, "cost": 1}],
    )
    figure = cabling.plot(farm, network_of(farm, {name: "S"}), tmp_path / "plot.svg")
    assert figure.axes[0].get_legend().get_texts()[0].get_text().startswith(name)
    assert not [tag for tag in ET.parse(tmp_path / "plot.svg").iter() if "script" in tag.tag]


def test_a_network_as_a_graph():
    graph = NETWORK.to_networkx()
    assert nx.is_arborescence(graph.reverse())
    assert graph.edges["A", "S"]["load"] == 3
    assert graph.nodes["S"] == {"kind": "substation", "pos": (0, 0)}


def test_every_public_name_resolves():
    assert all(getattr(cabling, name).__name__ == name for name in cabling.__all__)
    assert not hasattr(cabling, "solv")


def test_the_summary_opens_with_what_was_understood(read):
    nodes = "id,lon,lat,Power (kW)\nA,-6.51,54,8000\nB,-6.52,54,8000\nOSS,-6.5,54,\n"
    cables = read.write("cables.csv", "name,Current (kA),kV,Cost (k€/km)\nbig,0.6,33,440\n")
    farm = read(nodes, cables=cables)
    assert cabling.summary(farm, cabling.solve(farm, "quick")).split("\n")[:6] == [
        "farm: 2 turbines, 1 substation",
        "Site    1.3 by 0.0 km, no border",
        "System  EPSG:4326 (WGS 84), around 54.00°N 6.51°W, projected to local metres",
        "Power   8 MW a turbine, 16 MW in all, 33 kV",
        "Cables  big: 440.00 per m, carries 4 turbines (600 A, 34.29 MW)",  # √3 × 33 × 0.6
        "",
    ]
