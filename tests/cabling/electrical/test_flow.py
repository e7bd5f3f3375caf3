import json
import math

import numpy as np
import pytest

import cabling
from cabling.checker.voltage import circuit_of
from cabling.electrical.operation import Cases, year_of
from tests import systems
from tests.cabling.electrical.farms import CABLE, PRICE, ring, single, wired
from tests.farms import named, network_of

RESISTOR = {"resistance": 0.5, "reactance": 0, "capacitance": 0}


def changed(farm, **fields):
    return cabling.Farm(**farm.model_dump(exclude_none=True) | fields)


def test_a_resistor_worked_by_hand():
    # 21 MW behind 1 Ω at 20 kV: U (U − 20) = 21 gives U = 21 kV, so 1 MW is lost.
    found = cabling.flow(*single(RESISTOR, km=2, turbine_mw=21, voltage_kv=20, frequency_hz=None))
    assert found.voltage_pu == pytest.approx({"A": 1.05, "S": 1})
    assert found.current_a == pytest.approx({"A": 1000 / math.sqrt(3)})
    assert (found.losses_mw, found.rated.substations["S"].p_mw) == pytest.approx((1, 20))
    assert found.rated.links[0].loading == pytest.approx(20 / 21)
    assert (found.year, found.short_circuit, found.warnings) == (None, (), ())
    assert "electrical.short_circuit_mva" in found.not_computed[1]


def test_charging_current_overloads_a_cable_that_the_checker_accepts():
    farm, network = single({"resistance": 0, "reactance": 0, "capacitance": 260})
    charging = 100 * math.pi * 2.6e-6 * 66e3 / math.sqrt(3)
    found = cabling.flow(farm, network)
    assert found.no_load.current_a["A"] == pytest.approx(charging, rel=1e-5)
    assert found.current_a["A"] == pytest.approx(math.hypot(8e3 / 66 / 3**0.5, charging), rel=1e-5)
    assert cabling.check(farm, network).valid
    assert "above the rating on 1 link: most on A → S, with 76.6 A of 70.0 A" in found.warnings[0]


def test_a_zone_derates_only_the_links_in_it():
    zone = {"outline": [(2000, -50), (3000, -50), (3000, 50), (2000, 50)], "derating": 0.5}
    plain, hot = (cabling.flow(*ring(more=m)).rated for m in ({}, {"ground": {"zones": [zone]}}))
    ratios = [
        one.loading / other.loading for one, other in zip(hot.links, plain.links, strict=True)
    ]
    assert ratios == pytest.approx([2, 1, 1, 1, 1, 1, 1])


def test_a_link_of_no_length_and_an_unbuilt_substation():
    farm = named({"S": (0, 0), "A": (20, 0), "B": (30, 0), "S2": (0, 9)})
    links = [{"from": "A", "to": "S", "length": 2000}, {"from": "B", "to": "A", "length": 0}]
    wet = wired(farm, RESISTOR, {"candidate_links": links}, turbine_mw=10.5, voltage_kv=20)
    found = cabling.flow(wet, network_of(farm, {"A": "S", "B": "A"}))
    assert found.voltage_pu == pytest.approx({"A": 1.05, "B": 1.05, "S": 1})
    assert found.current_a == pytest.approx({"A": 1000 / 3**0.5, "B": 500 / 3**0.5})


def test_turbines_of_mixed_ratings():
    farm, network = ring()
    cables = [{**CABLE, "name": name, "rating_a": 400, "cost": 1} for name in ("c2", "c3")]
    turbines = [{**dict(t), "rating_mw": 15 if t.id == "E" else None} for t in farm.turbines]
    found = cabling.flow(changed(farm, cables=cables, turbines=turbines), network)
    assert found.rated.substations["S2"].p_mw == pytest.approx(23, abs=0.02)
    assert found.rated.links[4].loading == pytest.approx(15e3 / 66 / 3**0.5 / 400, rel=0.01)


def test_a_loss_factor_adds_the_losses_at_no_load():
    found = cabling.flow(*ring(more={"losses": {**PRICE, "loss_factor": 0.4}}))
    assert found.no_load.losses_mw > 1e-4
    expected = 8760 * (0.4 * found.losses_mw + 0.6 * found.no_load.losses_mw)
    assert (found.year.losses_mwh, found.year.generated_mwh) == (pytest.approx(expected), None)


def test_a_long_profile_loses_what_its_levels_do_one_by_one():
    shares, hours = np.random.default_rng(0).random((2, 300))
    profile = np.column_stack([shares, hours]).tolist()
    farm, network = ring(more={"losses": {**PRICE, "profile": profile}}, voltage_kv=11)
    each = year_of(circuit_of(farm, network), Cases("", shares[:, None], 8760 * hours / sum(hours)))
    year = cabling.flow(farm, network).year
    assert year.link_losses_mwh == pytest.approx(each.link_losses_mwh, rel=1e-7)
    assert year.generated_mwh == pytest.approx(each.generated_mwh)


def test_the_wind_gives_each_turbine_its_own_power(tmp_path, caplog):
    farm = named({"S": (0, 9), "A": (0, 0), "B": (4, 0)})
    network = network_of(farm, {"A": "S", "B": "S"})
    farm = wired(farm, RESISTOR, turbine_mw=5)
    system = systems.system(tmp_path, [(400, 0), (0, 0)])  # in the other order
    waked = 2 * (1 - 0.5 * (50 / 80) ** 2)
    lost = [8760 * (mw / 66) ** 2 * 0.5 * km for mw, km in ((2, 0.9), (waked, 0.97**0.5))]
    assert cabling.flow(farm, network, system).year.link_losses_mwh == pytest.approx(lost, rel=1e-3)
    assert not caplog.text

    rose = systems.system(tmp_path, [(0, 0), (400, 0)], systems.ROSE)
    year = cabling.flow(wired(farm, turbine_mw=10), network, rose).year
    assert year.generated_mwh == pytest.approx(2 * cabling.energy(rose).aep_mwh)
    assert "scaled to the farm's ratings" in caplog.text
    for points, cause in (([(0, 0)], "has 1 turbines"), ([(0, 0), (900, 0)], "none named A, B")):
        with pytest.raises(cabling.InputError, match=cause):
            cabling.flow(farm, network, systems.system(tmp_path, points))


def test_withstand():
    def checked(**cable):
        return cabling.flow(*single(CABLE | cable, short_circuit_mva=2286.3, clearing_seconds=4))

    # 20 kA for 4 s heat as 40 kA for 1 s, and the direct current adds 0.4 %.
    (short,) = checked(withstand_ka=40.2).short_circuit
    assert (short.fault_ka, short.duty_ka) == pytest.approx((20, 40.17), abs=0.01)
    assert short.holds
    assert "would overheat 1 link" in checked(withstand_ka=40.1).warnings[-1]
    assert checked().short_circuit[0].holds is None
    assert '"withstand_ka" for "c1"' in checked().not_computed[-1]


def test_missing_data_is_named_and_the_rule_refuses_it_at_loading():
    farm, network = single({"resistance": 0.1}, frequency_hz=None)
    names = 'frequency_hz".*; a "reactance" in Ω/km for "c1"; a "capacitance" in nF/km for "c1"'
    with pytest.raises(cabling.InputError, match=names):
        cabling.flow(farm, network)
    with pytest.raises(cabling.InputError, match=f"max_voltage_rise.*{names}"):
        farm.with_rules(max_voltage_rise=2)


def test_the_checker_tests_the_voltage_rise():
    farm, network = single(RESISTOR, km=2, turbine_mw=21, voltage_kv=20)
    assert cabling.check(farm.with_rules(max_voltage_rise=5), network).valid
    (fault,) = cabling.check(farm.with_rules(max_voltage_rise=4.999), network).faults
    assert fault == "the voltage rises by 5 % at A, but max_voltage_rise is 4.999"


def test_no_convergence_is_an_error_and_a_fault():
    farm, network = single(CABLE | {"reactance": 120})
    with pytest.raises(cabling.InputError, match="does not converge at rated power"):
        cabling.flow(farm, network)
    (fault,) = cabling.check(farm.with_rules(max_voltage_rise=5), network).faults
    assert "does not converge" in fault
    assert "Note: the load flow does not converge" in cabling.summary(farm, network)


def test_a_ring_fault_that_does_not_converge_is_a_row():
    found = cabling.flow(*ring(cable={"resistance": 0.1, "reactance": 7, "capacitance": 0}))
    failed = [fault.source for fault in found.ring_faults if not fault.converged]
    assert 0 < len(failed) < len(found.ring_faults) == 5
    assert str(found).count("no convergence") == len(failed)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False)) == found.to_dict()


def test_a_network_that_is_no_circuit_is_refused():
    farm, network = ring()
    with pytest.raises(cabling.InputError, match="no link leaves A"):
        cabling.flow(farm, network.model_copy(update={"links": network.links[1:]}))
