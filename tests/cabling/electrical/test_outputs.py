import csv
import json

import pytest
from matplotlib.colors import to_hex
from typer.testing import CliRunner

import cabling
from cabling.cli import app
from tests import systems
from tests.cabling.electrical.farms import PRICE, ring, single

MORE = {"crs": "EPSG:32632", "losses": {**PRICE, "loss_factor": 0.4}}


def test_the_command(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    farm, network = single(turbine_mw=5)
    cabling.save(farm, tmp_path / "farm.json")
    cabling.save(network, tmp_path / "network.json")
    systems.written(tmp_path, systems.document([(1000 * 10, 0)]))
    done = CliRunner().invoke(
        app, "flow farm.json network.json --json --system system.yaml -o a.csv"
    )
    found = json.loads(done.stdout)
    assert found["current_a"] == cabling.flow(farm, network).current_a
    assert found["year"]["generated_mwh"] == pytest.approx(2 * 8760)
    assert "above the rating" in caplog.text
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert float(row["loss_mwh"]) == pytest.approx(found["year"]["losses_mwh"], abs=1e-3)


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".geojson", ".kml", ".gpkg"])
def test_files_hold_the_results_and_read_back_without_a_word(ending, tmp_path, caplog):
    farm, network = ring(more=MORE, short_circuit_mva=900, clearing_seconds=1)
    cabling.save(network, path := tmp_path / f"a{ending}", farm)
    assert ending == ".xlsx" or b"loading_percent" in path.read_bytes()
    caplog.clear()
    assert len(cabling.load_existing(path, farm).links) == 6
    if ending not in (".csv", ".xlsx"):
        again = cabling.load(path, cables=farm.cables)
        assert again.turbine_mw() == farm.turbine_mw()
        assert not any(site.max_turbines for site in again.substations)
    assert not caplog.text


def test_the_layers_and_the_summary_agree_with_the_flow(tmp_path):
    farm, network = ring(more=MORE)
    found = cabling.flow(farm, network)
    cabling.save(network, tmp_path / "a.geojson", farm)
    things = [f["properties"] for f in json.loads((tmp_path / "a.geojson").read_text())["features"]]
    amperes = [thing["current_a"] for thing in things if thing["kind"] == "cable"]
    assert amperes == pytest.approx([link.current_a for link in found.rated.links], abs=0.01)
    volts = {thing["id"]: thing["voltage_pu"] for thing in things if "id" in thing}
    assert volts == pytest.approx(found.voltage_pu, abs=1e-6)
    assert str(found).split("\n\n")[0] in cabling.summary(farm, network)


def test_a_farm_without_the_data_says_nothing_and_one_with_half_says_what_lacks():
    assert "load flow" not in cabling.summary(*ring(cable={"resistance": 0.1})).lower()
    half = cabling.summary(*ring(cable={"resistance": 0.1, "reactance": 0.1}))
    assert 'the load flow needs a "capacitance"' in half


def test_maps_show_a_breach_in_red(tmp_path):
    farm, network = ring()  # A, B and D leave on full cables, which also carry charging current.
    rise = 100 * (cabling.flow(farm, network).voltage_pu["B"] - 1)
    farm = farm.with_rules(max_voltage_rise=rise * 1.001)
    for colour, breaches in (("loading", [0, 1, 3]), ("voltage", [2, 6])):
        lines = cabling.plot(farm, network, colour=colour).axes[0].collections[0]
        assert [k for k, c in enumerate(lines.get_colors()) if to_hex(c) == "#e3120b"] == breaches
    cabling.save(network, tmp_path / "a.html", farm)
    assert (tmp_path / "a.html").read_text(encoding="utf-8").count("--voltage:#e3120b") == 2
