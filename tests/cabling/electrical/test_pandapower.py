"""The load flow against pandapower itself, on a net of its own and on the one that we export."""

import math

import pandapower as pp
import pytest
from pandapower.pypower.makeYbus import makeYbus
from pandapower.shortcircuit import calc_sc

import cabling
from tests.cabling.electrical.farms import PRICE, ring

PROFILE = [(1, 2000), (0.4, 4000), (0, 2760)]
FITTING = {"slack": 0.03, "end_length": 40}


# Its short circuits divide by zero at the dead end of an open switch.
pytestmark = pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")


@pytest.fixture(autouse=True)
def without_compiling(monkeypatch):
    monkeypatch.setattr("pandapower.shortcircuit.impedance.makeYbus", makeYbus)


@pytest.fixture(scope="module")
def case():
    farm, network = ring(
        more={"installation": FITTING, "losses": {**PRICE, "profile": PROFILE}},
        **{"voltage_kv": 33, "frequency_hz": 60, "power_factor": 0.95, "derating": 0.9},
        **{"short_circuit_mva": 900, "clearing_seconds": 0.2},
    )
    return farm, network, cabling.flow(farm, network)


@pytest.fixture(scope="module")
def built(case):
    farm, network, _ = case
    net, where = pp.create_empty_network(f_hz=60), {n.id: (n.x, n.y) for n in farm.nodes}
    bus = dict(zip(where, pp.create_buses(net, len(where), 33, name=list(where)), strict=True))
    for site in farm.substations:
        pp.create_ext_grid(net, bus[site.id], s_sc_max_mva=900, rx_max=0.1)
    buses = [bus[turbine.id] for turbine in farm.turbines]
    pp.create_sgens(net, buses, 8, 8 * math.tan(math.acos(0.95)), current_source=False)
    for link in network.links + network.open_links:
        km = (1.03 * math.dist(where[link.source], where[link.target]) + 80) / 1e3
        rating = int(link.cable[1]) * 8 / (math.sqrt(3) * 33 * 0.95)
        ends = bus[link.source], bus[link.target]
        pp.create_line_from_parameters(net, *ends, km, 0.06, 0.12, 260, rating, df=0.9)
    pp.create_switch(net, bus["E"], 6, "l", closed=False)
    return net


def solved(net, share=1.0, out=None):
    net.sgen.scaling = share
    net.line.in_service = net.line.index != out
    net.switch.closed = out is not None
    pp.runpp(net, numba=False, tolerance_mva=1e-9)
    return net


def assert_alike(state, net):
    voltages = dict(zip(net.bus.name, net.res_bus.vm_pu, strict=True))
    assert state.voltage_pu == pytest.approx(voltages, abs=1e-8)
    for ours, theirs in zip(state.links, net.res_line.itertuples(), strict=True):
        assert ours.current_a == pytest.approx(1e3 * theirs.i_ka, abs=1e-4)
        assert ours.loading == pytest.approx(theirs.loading_percent / 100, abs=1e-6)
        assert ours.loss_mw == pytest.approx(theirs.pl_mw, abs=1e-7)
    for ours, theirs in zip(state.substations.values(), net.res_ext_grid.itertuples(), strict=True):
        assert (ours.p_mw, ours.q_mvar) == pytest.approx((-theirs.p_mw, -theirs.q_mvar), abs=1e-6)


def test_rated_power_no_load_and_the_year(case, built):
    found = case[2]
    assert_alike(found.rated, solved(built))
    assert_alike(found.no_load, solved(built, 0))
    lost = sum(hours * solved(built, share).res_line.pl_mw.to_numpy() for share, hours in PROFILE)
    assert found.year.link_losses_mwh == pytest.approx(lost, rel=1e-6, abs=1e-5)
    assert found.year.generated_mwh == pytest.approx(48 * 3600)


def test_each_fault_of_a_ring(case, built):
    _, network, found = case
    assert [fault.source for fault in found.ring_faults] == list("ABCED")
    for fault in found.ring_faults:
        net = solved(built, out=[link.source for link in network.links].index(fault.source))
        lines = net.res_line.drop(5)  # F is no part of the ring.
        assert fault.max_loading == pytest.approx(lines.loading_percent.max() / 100, abs=1e-6)
        assert len(fault.overloaded) == (lines.loading_percent > 100).sum()
        assert fault.losses_mw == pytest.approx(lines.pl_mw.sum(), abs=1e-6)
        assert fault.voltage_rise == pytest.approx(100 * (net.res_bus.vm_pu.max() - 1), abs=1e-6)


def test_short_circuits_with_the_ring_fed_from_either_side(case, built):
    worst = {"ikss_ka": [0] * 7, "ith_ka": [0] * 7}
    for out in (None, 0, 3):
        net = solved(built, out=out)
        net.f_hz = 50  # Its factor m is always that of 50 Hz, so the cycles are made to agree.
        calc_sc(net, case="max", ith=True, tk_s=0.2 * 60 / 50, kappa_method="C", topology="radial")
        net.f_hz = 60
        for key, most in worst.items():
            for line in net.line.itertuples():
                ends = net.res_bus_sc[key][[line.from_bus, line.to_bus]]
                most[line.Index] = max(most[line.Index], *ends)
    shorts = case[2].short_circuit
    assert [each.fault_ka for each in shorts] == pytest.approx(worst["ikss_ka"], rel=1e-6)
    assert [k.duty_ka / 0.2**0.5 for k in shorts] == pytest.approx(worst["ith_ka"], rel=1e-5)


def test_the_export_solves_to_the_same(case, tmp_path):
    farm, network, found = case
    cabling.save(network, tmp_path / "a.pandapower.json", farm)
    net = pp.from_json(str(tmp_path / "a.pandapower.json"))
    pp.runpp(net, numba=False, tolerance_mva=1e-9)
    assert_alike(found.rated, net)
    calc_sc(net, case="max")
    assert net.res_bus_sc.ikss_ka.max() == pytest.approx(900 / (math.sqrt(3) * 33))
