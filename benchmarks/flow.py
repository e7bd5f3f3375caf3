"""Times the load flow of 175 turbines over a year: `python -m benchmarks.flow`."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

import cabling
from benchmarks.common import jittered_grid, print_header, print_row

_TURBINES = 175
_PRICE = {"energy_price": 60, "discount_rate": 0.05, "years": 25}


def wired_farm(topology: str, **year: object) -> cabling.Farm:
    fields = jittered_grid(_TURBINES, 2).with_rules(topology=topology).model_dump()
    fields["electrical"] = {"turbine_mw": 8, "voltage_kv": 66, "frequency_hz": 50}
    fields["electrical"] |= {"short_circuit_mva": 2000, "clearing_seconds": 0.5}
    for cable in fields["cables"]:
        cable |= {"resistance": 0.4 / cable["capacity"], "reactance": 0.12, "capacitance": 260}
    return cabling.Farm.model_validate(fields | {"losses": _PRICE | year})


def windy(farm: cabling.Farm) -> cabling.System:
    """Twelve Weibull sectors, which are integrated in 360 directions and 500 speeds."""
    speeds = np.arange(3.0, 26)
    power = 8e6 * ((speeds - 3) / 9).clip(max=1) ** 3
    thrust = 0.8 * (12 / speeds).clip(max=1) ** 3
    curves = {
        "power_curve": {"power_wind_speeds": [*speeds], "power_values": [*power]},
        "Ct_curve": {"Ct_wind_speeds": [*speeds], "Ct_values": [*thrust]},
    }
    wind = {
        "wind_direction": list(range(0, 360, 30)),
        "sector_probability": {"data": [0.05] * 8 + [0.15] * 4, "dims": ["wind_direction"]},
        "weibull_a": {"data": 11, "dims": []},
        "weibull_k": {"data": 2.2, "dims": []},
    }
    x, y = farm.positions()[:_TURBINES].T.tolist()
    turbine = {"name": "8 MW", "hub_height": 110, "rotor_diameter": 164, "performance": curves}
    document = {
        "site": {"energy_resource": {"wind_resource": wind}},
        "wind_farm": {"layouts": [{"coordinates": {"x": x, "y": y}}], "turbines": turbine},
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "system.yaml")).write_text(json.dumps(document), encoding="utf-8")
        return cabling.load_system(path)


def main() -> None:
    hourly = [(share, 1) for share in np.random.default_rng(0).beta(0.6, 0.6, 8760).tolist()]
    print_header("Network and year", "MWh lost", "First call (s)", "Second call (s)")
    for topology in ("branched", "ring"):
        plain = wired_farm(topology, loss_factor=0.38)
        network = cabling.solve(plain, "quick")
        for name, farm, system in (
            ("loss factor", plain, None),
            ("8,760 hourly levels", wired_farm(topology, profile=hourly), None),
            ("wind rose with wakes", plain, windy(plain)),
        ):
            seconds = []
            for _ in range(2):
                started = time.perf_counter()
                year = cabling.flow(farm, network, system).year
                seconds.append(f"{time.perf_counter() - started:.2f}")
            assert year
            print_row(f"{topology}, {name}", f"{year.losses_mwh:,.0f}", *seconds)


if __name__ == "__main__":
    main()
