"""What a voltage limit and a derating zone add to the cost, by topology and solver."""

import argparse
import time

import numpy as np

import cabling
from benchmarks.common import percent, print_header, print_row

# Name, amperes, price, and resistance, reactance and capacitance per km.
_CABLES = (
    ("150", 375, 250, 0.16, 0.14, 170),
    ("400", 590, 420, 0.06, 0.12, 230),
    ("800", 775, 690, 0.035, 0.11, 300),
)
_HOT = ((1500, 1200), (5200, 2300), (4600, 4300), (1100, 3300))


def farm_of(turbines: int, topology: str) -> cabling.Farm:
    """A rough grid of 12 MW turbines, with the substation near one corner."""
    side, rng = int(np.ceil(np.sqrt(turbines))), np.random.default_rng(0)
    points = 1200 * np.indices((side, side)).reshape(2, -1).T + rng.uniform(-250, 250, (side**2, 2))
    keys = "name", "rating_a", "cost", "resistance", "reactance", "capacitance"
    return cabling.Farm.model_validate(
        {
            "turbines": [
                {"id": f"T{k}", "x": x, "y": y} for k, (x, y) in enumerate(points[:turbines], 1)
            ],
            "substations": [{"id": "S", "x": 600, "y": 600}],
            "cables": [dict(zip(keys, cable, strict=True)) for cable in _CABLES],
            "electrical": {"turbine_mw": 12, "voltage_kv": 66, "frequency_hz": 50},
            "rules": {"topology": topology},
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, default=64)
    parser.add_argument("--time-limit", type=float, default=4)
    parser.add_argument("--topologies", nargs="+", default=["branched", "ring"])
    args = parser.parse_args()
    print_header("Topology", "Limit", "`quick`", "`hybrid`")
    for topology in args.topologies:
        farm = farm_of(args.turbines, topology)
        free = cabling.solve(farm, time_limit=args.time_limit)
        rise = cabling.flow(farm, free).rated.voltage_rise
        cases = {
            f"{share:.0%} of its rise of {rise:.2f} %": farm.with_rules(
                max_voltage_rise=share * rise
            )
            for share in (0.9, 0.7, 0.5)
        }
        ground = cabling.Ground(zones=(cabling.Zone(outline=_HOT, derating=0.6),))
        cases["a zone at 0.6"] = farm.model_copy(update={"ground": ground})
        for name, limited in cases.items():
            row = [topology, name]
            for solver, limit in (("quick", None), ("hybrid", args.time_limit)):
                began = time.perf_counter()
                try:
                    cost = cabling.solve(limited, solver, time_limit=limit).total_cost
                    result = f"{percent(cost, free.total_cost):+.2f} %"
                except cabling.NoNetworkError:
                    result = "none"
                row.append(f"{result} in {time.perf_counter() - began:.1f} s")
            print_row(*row)


if __name__ == "__main__":
    main()
