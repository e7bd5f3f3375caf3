"""Our ORBIT file, run through ORBIT itself."""

import math
import shutil

import pytest
from ORBIT.phases.design import CustomArraySystemDesign

import cabling
from cabling import Cable, Farm
from tests.farms import named, network_of, scattered

RATING = 8
AMPERES = {"thin": 200, "thick": 450}
COSTS = {"thin": 310, "thick": 440}


def specification(name):
    return {
        **{"name": name, "current_capacity": AMPERES[name], "cost_per_km": 1000 * COSTS[name]},
        **{"ac_resistance": 0.1, "capacitance": 200, "inductance": 0.4, "rated_voltage": 66},
        **{"conductor_size": 240, "linear_density": 30, "cable_type": "HVAC"},
    }


# ORBIT rates these cables for 2 and 5 turbines.
CABLES = [Cable(name=name, capacity=n, cost=COSTS[name]) for name, n in (("thin", 2), ("thick", 5))]


@pytest.fixture
def in_orbit(tmp_path, monkeypatch):
    """ORBIT's design for our file, which it reads from its library."""
    (tmp_path / "cables").mkdir()
    monkeypatch.setenv("DATA_LIBRARY", str(tmp_path))

    def design(farm, network):
        cabling.save(network, tmp_path / "a.orbit.csv", farm)
        shutil.copy(tmp_path / "a.orbit.csv", tmp_path / "cables" / "ours.csv")
        array = {"location_data": "ours", "distance": not farm.crs}
        array["cables"] = {name: specification(name) for name in COSTS}
        phase = CustomArraySystemDesign(
            {
                "site": {"depth": 20},
                "plant": {"layout": "custom", "num_turbines": len(farm.turbines)},
                "turbine": {"turbine_rating": RATING},
                "array_system_design": array,
            }
        )
        phase.run()
        return phase

    return design


def radial(farm, **changes):
    return Farm(**{**dict(farm), "cables": CABLES, **changes}).with_rules(topology="radial")


def assert_agrees(in_orbit, farm):
    network = cabling.solve(farm, "quick")
    phase = in_orbit(farm, network)
    assert 1000 * phase.total_length == pytest.approx(network.length, abs=0.05)
    assert phase.total_cable_cost == pytest.approx(network.cost, rel=1e-6)
    return network


pytestmark = pytest.mark.filterwarnings("ignore:Missing data in columns")


@pytest.mark.parametrize("seed", range(6))
def test_several_substations_and_detours(in_orbit, seed):
    farm = radial(scattered(seed, 24, 1 + seed % 3)).with_rules(clearance=70 * (seed % 2))
    assert_agrees(in_orbit, farm)


@pytest.mark.parametrize("crs", [None, "+proj=tmerc +lat_0=54 +lon_0=0 +datum=WGS84"])
def test_nodes_at_x_0_or_on_the_prime_meridian(in_orbit, crs):
    farm = named({"A": (0, 10), "B": (0, 20), "C": (10, 0), "S": (0, 0)})
    assert assert_agrees(in_orbit, radial(farm, crs=crs)).length == 3000


@pytest.mark.parametrize(
    "ids", [("A", "B", "1"), ("1", "2", "0"), ("NA", "None", "true"), ("7", "07", "007")]
)
def test_ids_that_pandas_takes_for_something_else(in_orbit, tmp_path, ids):
    *turbines, site = (
        {"id": name, "x": 900 * place, "y": 500} for name, place in zip(ids, (2, 3, 1), strict=True)
    )
    farm = radial(Farm(turbines=turbines, substations=[site], cables=CABLES))
    network = assert_agrees(in_orbit, farm)
    assert cabling.load_existing(tmp_path / "a.orbit.csv", farm).links == network.links


@pytest.mark.parametrize(
    ("keys", "metres"),
    [
        ({"installation": {"slack": 0.1, "end_length": 25}}, 2300),
        (
            {
                "candidate_links": [
                    {"from": "A", "to": "S", "length": 0},
                    {"from": "B", "to": "A", "length": 70},
                ]
            },
            70,
        ),
    ],
)
def test_orbit_buys_the_laid_length(in_orbit, keys, metres):
    farm = named({"A": (11, 5), "B": (21, 5), "S": (1, 5)})
    links = network_of(farm, {"A": "S", "B": "A"}).links
    network = cabling.Network(cost=0, links=[k.model_copy(update={"cable": "thin"}) for k in links])
    assert in_orbit(radial(farm, **keys), network).total_cable_cost == pytest.approx(310 * metres)


def test_a_cable_that_orbit_would_not_choose_is_named(in_orbit, caplog):
    farm = radial(named({"A": (10, 5), "S": (1, 5)}))
    (link,) = network_of(farm, {"A": "S"}).links
    network = cabling.Network(cost=900 * 440, links=[link.model_copy(update={"cable": "thick"})])
    assert not math.isclose(in_orbit(farm, network).total_cable_cost, network.cost)
    assert "the cable types of 1 link" in caplog.text
