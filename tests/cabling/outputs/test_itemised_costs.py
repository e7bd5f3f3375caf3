"""Each part of the cost in the summary, the spreadsheets and the other files."""

import csv
import json
import re
from decimal import Decimal

import networkx as nx
import openpyxl
import pytest
from pytest import approx

import cabling
from cabling import check
from cabling.checker.cents import in_cents
from tests.cabling.checker.test_distances import side_by_side
from tests.cabling.checker.test_given_links import BENDS, FARM, LISTED, LOCKED, PARENTS
from tests.cabling.checker.test_ground import (
    FITTING,
    ONE,
    box,
    having,
    link_on,
    raster,
    restated,
    seabed,
    with_losses,
)
from tests.farms import network_of


def worked_by_hand():
    rock = {"name": "=rock", "cost": 7}
    return link_on(
        farm=having(ONE, installation=FITTING),
        cost=2,
        zones=[rock | {"outline": box(x, -90, x + 100, 90)} for x in (100, 700)],
        lines=[{"name": "gas", "path": [(500, -400), (500, 400)], "crossing_cost": 50}],
        elevation=raster(lambda x, y: 0.75 * x - 40),
    )


def with_every_part(seed):
    farm, network = seabed(seed)
    sites = [dict(site) | {"build_cost": 1000.005} for site in farm.substations]
    return having(with_losses(farm), substations=sites), network


def with_candidates():
    farm = having(FARM, candidate_links=LISTED, installation=FITTING)
    return farm, network_of(farm, PARENTS, BENDS)


def rows_of(path, sheet=0):
    if path.suffix == ".xlsx":
        heading, *rows = openpyxl.load_workbook(path).worksheets[sheet].values
        return [{k: str(v or "") for k, v in zip(heading, row, strict=True)} for row in rows]
    text, semicolon = path.read_text("utf-8-sig"), "semicolon" in path.name
    lines = (re.sub(r"(?<=\d),", ".", text) if semicolon else text).splitlines()
    return list(csv.DictReader(lines, delimiter=";" if semicolon else ","))


def added(rows, heading):
    return sum(Decimal(row[heading] or 0) for row in rows)


def test_the_summary_shows_each_part():
    farm, flat = worked_by_hand()
    assert cabling.summary(farm, restated(farm, flat)).split("\n")[4:-3] == [
        "Ground  2 per m, outside the zones",
        "        2 zones at 7 per m: =rock",
        "        1 line at 50 a crossing: gas",
        "        elevation -415 to 1,085 m, in 21 × 21 values 100 m apart",
        "Laying  2 % slack, 25 m at each end",
        "        400 a termination, 3,000 a feeder bay",
        "",
        "Cost    8,215.00",
        "        1,365.00  cables",
        "        3,000.00  ground",
        "           50.00  crossings",
        "          800.00  terminations",
        "        3,000.00  feeder bays",
        "Length  1,000 m on the map",
        "Laid    1,365 m of cable",
        "        1,000  route",
        "          250  slope",
        "           25  slack",
        "           40  risers",
        "           50  end allowances",
        "Spacing 0 m lie within 20 m of another cable, leaving out 100 m around the ends of both",
        "",
        "Cable  Capacity  Links  Length (m)  Laid (m)      Cost",
        "c9            9      1       1,000     1,365  1,365.00",
        "",
        "Installation               Quantity     Price      Cost",
        "ground: outside the zones     800 m      2.00  1,600.00",
        "ground: =rock                 200 m      7.00  1,400.00",
        "crossings: gas                    1     50.00     50.00",
        "terminations                      2    400.00    800.00",
        "feeder bays                       1  3,000.00  3,000.00",
    ]
    text = cabling.summary(farm, flat.model_copy(update={"lower_bound": 1000}))
    assert "Note: priced on this farm; the network states 1,000.00" in text
    assert "optimal" not in text


def test_the_summary_counts_crowded_cables_unless_a_rule_forbids_them():
    assert "Spacing 1,600 m lie within 20 m" in cabling.summary(*side_by_side(19))
    text = cabling.summary(*side_by_side(19, cable_spacing=10))
    assert "Laying  10 m between cables" in text
    assert "Spacing" not in text


def test_the_summary_names_given_links_and_sums_up_many_zones():
    zones = [{"outline": box(50 * i, -9, 50 * i + 20, 9), "cost": 1 + i} for i in range(15)]
    farm = having(FARM, locked_links=LOCKED, ground={"zones": zones})
    text = " ".join(cabling.summary(farm, network_of(farm, PARENTS, BENDS)).split())
    assert "Links 1 locked string with 2 turbines: A → S" in text
    assert "ground: zones[3] 20 m 4.00 80.00 ground: 4 more" in text
    assert "only the 3 candidate links" in cabling.summary(*with_candidates())


def test_the_spreadsheets_show_each_part(tmp_path):
    farm, network = worked_by_hand()
    for name in ("a.csv", "a.bom.csv"):
        cabling.save(network, tmp_path / name, farm)
    assert (tmp_path / "a.bom.csv").read_text().splitlines() == [
        "item,name,capacity,links,terminations,length_m,slope_m,slack_m,risers_m,allowances_m,"
        "laid_length_m,quantity,unit,unit_cost,cost",
        "cables,c9,9,1,2,1000.0,250.0,25.0,40.0,50.0,1365.0,1365.0,m,1.0,1365.0",
        "ground,outside the zones,,,,,,,,,,800.0,m,2.0,1600.0",
        "ground,'=rock,,,,,,,,,,200.0,m,7.0,1400.0",
        "crossings,gas,,,,,,,,,,1,each,50.0,50.0",
        "terminations,,,,,,,,,,,2,each,400.0,800.0",
        "feeder bays,,,,,,,,,,,1,each,3000.0,3000.0",
        "total,,,1,2,1000.0,250.0,25.0,40.0,50.0,1365.0,,,,8215.0",
    ]
    (row,) = rows_of(tmp_path / "a.csv")
    assert row.items() >= {
        *{"cost": "1365.0", "ground_cost": "3000.0", "crossing_cost": "50.0"}.items(),
        *{"termination_cost": "800.0", "feeder_bay_cost": "3000.0"}.items(),
        *{"zones": "outside the zones: 800 m; =rock: 200 m", "crossings": "gas: 1"}.items(),
    }


@pytest.mark.parametrize(
    ("schedule", "bill"),
    [("a.csv", "a.bom.csv"), ("a.semicolon.csv", "a.bom.semicolon.csv"), ("a.xlsx", "a.xlsx")],
)
@pytest.mark.parametrize("case", [with_every_part(0), with_every_part(1), with_candidates()])
def test_all_add_up_to_one_total_and_the_schedule_reads_back(
    case, schedule, bill, tmp_path, caplog
):
    farm, network = case
    total = Decimal(f"{check(farm, network).total_cost:.2f}")
    for name in (schedule, bill):
        cabling.save(network, tmp_path / name, farm)
    links, (*items, last) = rows_of(tmp_path / schedule), rows_of(tmp_path / bill, 1)
    assert added(links, "total_cost") == added(items, "cost") == Decimal(last["cost"]) == total

    lines = cabling.summary(farm, network).split("\nCost")[1].split("\nLength")[0].splitlines()
    head, *parts = (line.split(maxsplit=1) for line in lines)
    assert head == [f"{total:,}"]
    headings = [k for k in links[0] if k.endswith("cost") and k != "total_cost"]
    for (cost, kind), heading in zip(parts, headings, strict=True):
        own = [item for item in items if item["item"] == kind]
        assert Decimal(cost.replace(",", "")) == added(own, "cost") == added(links, heading)
    for row in (*links, last):
        metres = [float(v or 0) for k, v in row.items() if k.endswith("_m") and k != "route_m"]
        assert sum(metres[:-1]) == approx(metres[-1], abs=0.03)

    again = cabling.load_existing(tmp_path / schedule, farm)
    assert check(farm, again).valid
    assert again.total_cost == approx(float(total), abs=0.1)
    assert sum(link.laid_length for link in again.links) == approx(
        float(last["laid_length_m"]), abs=0.01
    )
    assert not caplog.text


def test_the_closest_calls_are_rounded_the_other_way():
    assert in_cents([1.003, 2.004, 5, 3.003], 11.01) == [1, 2.01, 5, 3]
    assert in_cents([1.007, 2.006, 5, 3.007], 11.02) == [1.01, 2, 5, 3.01]


def test_a_bare_schedule_gets_the_routes_and_cables_that_the_farm_gives(tmp_path):
    (tmp_path / "a.csv").write_text("from,to\nA,S\nA,B\nC,S\n")
    locked = [link | {"cable": "c10"} for link in LOCKED]
    for farm in (having(FARM, locked_links=locked), having(FARM, candidate_links=LISTED)):
        assert check(farm, cabling.load_existing(tmp_path / "a.csv", farm)).valid


def test_a_design_off_the_raster_loads_with_a_warning(tmp_path, caplog):
    farm, network = link_on([(5, -9)], elevation=raster(lambda x, y: -20))
    cabling.save(network, tmp_path / "a.csv", ONE)
    assert check(farm, cabling.load_existing(tmp_path / "a.csv", farm)).total_cost is None
    assert "the design's cost is incomplete: A → S leaves ground.elevation" in caplog.text


def with_every_key():
    ground = dict(worked_by_hand()[0].ground) | {"cost": 0, "max_slope": 60}
    ground["elevation"] = raster(lambda x, y: -20 - x / 300, 500, high=2500)
    ground["cost_raster"] = {"x": -500, "y": -500, "step": 3000, "values": [[1, 2, None]] * 2}
    keys = {"obstacles": [box(0, 500, 9, 509)], "obstacle_distances": [30], "ground": ground}
    farm = having(with_candidates()[0], locked_links=LOCKED, **keys).with_rules(cable_spacing=5)
    return farm.with_rules(topology="radial"), restated(farm, network_of(farm, PARENTS, BENDS))


@pytest.mark.parametrize("name", ["a.yaml", "a.orbit.csv", "a.graphml"])
def test_a_format_names_each_key_that_it_cannot_hold(name, tmp_path, caplog):
    farm, network = with_every_key()
    cabling.save(network, tmp_path / name, farm)
    for lost in (
        "cable_spacing",
        "the installation (slack, end_length, termination_cost, feeder_bay_cost)",
        "the ground (zones, lines, cost_raster, elevation, max_slope)",
        *("the obstacles' own distances", "the 3 candidate links", "the 2 locked links"),
    ):
        assert lost in caplog.text
    assert cabling.load_existing(tmp_path / name, farm).total_cost == approx(network.total_cost)


def test_graphml_has_the_laid_lengths(tmp_path):
    farm, network = worked_by_hand()
    cabling.save(restated(farm, network), tmp_path / "a.graphml", farm)
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert graph.graph["installation_cost"] == approx(6850)
    assert graph.edges["A", "S"].items() >= {"laid_length_m": 1365, "cost": 1365}.items()


def test_the_farm_file_has_a_zone_line_or_raster_row_on_each_line(tmp_path):
    farm, _ = with_every_key()
    cabling.save(farm, tmp_path / "farm.json")
    assert cabling.load(tmp_path / "farm.json") == farm
    text = (tmp_path / "farm.json").read_text()
    lines, ground = {line.strip(" ,") for line in text.splitlines()}, json.loads(text)["ground"]
    rows = ground["elevation"]["values"] + ground["cost_raster"]["values"]
    assert set(map(json.dumps, ground["zones"] + ground["lines"] + rows)) <= lines
