"""Every output states the same total, with parts that add up to it, in the farm's currency."""

import csv
import html
import json
import re
from decimal import Decimal
from types import SimpleNamespace

import ezdxf
import networkx as nx
import openpyxl
import pyogrio
import pytest

import cabling
from cabling.api.choice import choose
from cabling.bench.comparison import Comparison
from cabling.jobs.record import Cell
from cabling.jobs.tasks import Task, perform
from cabling.service import work
from tests.cabling.api.test_outages import scattered

MONEY = "k€ <&>"
NUMBER = r"(\d[\d,]*(?:\.\d\d)?)"
FULL = {
    "installation": {"slack": 0.02, "termination_cost": 1000.333, "feeder_bay_cost": 5000.333},
    "export_cable": {"x": 0, "y": -9000, "cost": 11.1},
    "rules": {"topology": "ring"},
}


def amount(text):
    return Decimal(str(text).replace(",", ""))


def summed(values):
    return sum(amount(value) for value in values if value not in (None, ""))


@pytest.mark.parametrize(("fields", "count"), [(FULL, 7), ({}, 4)], ids=["laid", "on the map"])
def test_every_output_has_the_same_total(fields, count, tmp_path, caplog):
    sites = [{"id": f"S{x}", "x": x, "y": 0, "build_cost": 2e6 + 1 / 3} for x in (0, 9000)]
    farm = scattered(7, substations=sites, currency=MONEY, crs="EPSG:3857", **fields)
    seen = []
    network = cabling.solve(farm, "quick", progress=seen.append)
    total = amount(f"{network.total_cost:.2f}")
    assert seen[-1].cost == pytest.approx(network.total_cost)

    def saved(ending):
        cabling.save(network, path := tmp_path / f"network{ending}", farm)
        return path

    def agrees(text, whole, part, expected=total):
        text = html.unescape(text).replace("\N{NO-BREAK SPACE}", " ")
        assert amount(re.search(f"{whole}{NUMBER} {MONEY}", text)[1]) == expected
        parts = re.findall(part.format(NUMBER), text, re.MULTILINE)[:count]
        assert (len(parts), summed(parts)) == (count, expected)

    def in_facts(facts):
        parts = (v for k, v in facts.items() if k.endswith("cost") and k != "total_cost")
        assert amount(facts["total_cost"]) == summed(parts)
        assert facts["currency"] == MONEY
        return facts["total_cost"]

    agrees(cabling.summary(farm, network), "Cost +", "^ +{}  [a-z]")
    agrees(str(cabling.check(farm, network)), "total cost ", "^ +{}  [a-z]")
    agrees(saved(".html").read_text("utf-8"), "<strong>", "<tr><td>[^<]+<td>{}", round(total))
    notes = "Total cost: ", "[a-z](?<!Total cost): {}"
    agrees(saved(".yaml").read_text("utf-8"), *notes)
    agrees(html.unescape(saved(".kml").read_text("utf-8")).partition("<description>")[2], *notes)
    texts = ezdxf.readfile(saved(".dxf")).modelspace().query("MTEXT")
    agrees("\n".join(text.plain_text() for text in texts), *notes)
    ax = cabling.plot(farm, network).axes[0]
    terms = next(text.get_text() for text in ax.texts if text.get_text().startswith("cables"))
    agrees(f"{terms}\n{ax.get_title('left')}", "total cost ", "[a-z] {}", round(total))
    report = html.unescape(cabling.report(farm, network))
    assert f'<strong id="total">{total:,}</strong> {MONEY}' in report

    tables = [[*csv.DictReader(saved(e).open(encoding="utf-8-sig"))] for e in (".csv", ".bom.csv")]
    for sheet in openpyxl.load_workbook(saved(".xlsx")).worksheets[:2]:
        headings, *rows = sheet.values
        tables.append([dict(zip(headings, row, strict=True)) for row in rows])
    for *items, last in tables[1::2]:
        assert summed(item["cost"] for item in items) == amount(last["cost"]) == total
        assert last["currency"] == MONEY

    collection, graph = (
        json.loads(saved(".geojson").read_bytes()),
        nx.read_graphml(saved(".graphml")),
    )
    package = pyogrio.read_info(saved(".gpkg"), layer="cables")["dataset_metadata"]
    assert {amount(in_facts(each)) for each in (collection["costs"], graph.graph, package)} == {
        total
    }
    features = [
        f["properties"] for f in collection["features"] if f["properties"]["kind"] == "cable"
    ]
    for links in (*tables[::2], features, [facts for *_, facts in graph.edges(data=True)]):
        assert summed(map(in_facts, links)) == total

    cell = Cell(instance="a", solver="quick", seed=0, farm_digest="0", key="0")
    record = perform(Task(cell, choose("quick"), farm), SimpleNamespace(cancel=None))
    assert record.cost == record.trace[-1][1] == pytest.approx(network.total_cost)
    assert f"{total:,.0f} {MONEY}" in Comparison([record], None, {}).instances().rows[1]
    for answer in (
        work.breakdown(work.Design(farm.model_dump_json(), record.model_dump_json()), None),
        work.check((farm.model_dump(), network.model_dump()), None),
    ):
        assert sum(answer.parts.values()) == pytest.approx(answer.total_cost)
        assert (answer.total_cost, answer.currency) == (pytest.approx(record.cost), MONEY)

    # The new columns are known to our own readers.
    for ending in (".geojson", ".graphml", ".gpkg", ".kml", ".dxf"):
        caplog.clear()
        cabling.load(tmp_path / f"network{ending}", cables=farm.cables)
        assert "_cost" not in caplog.text
        assert "currency" not in caplog.text
