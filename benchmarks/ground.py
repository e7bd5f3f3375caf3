"""Spacing, seabeds, real bathymetry and the speed of routing, on the farms in DATA."""

import argparse
import json
import math
import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean

import numpy as np
from scipy.optimize import minimize_scalar

import cabling
from benchmarks.common import accepts, data_parser, percent, print_header, print_row
from benchmarks.seabeds import BASE_RATE, INSTALLATION, with_seabed
from cabling.api.preparing import prepare
from solvers.graph.building import build

SPACED = {"cable_spacing": 50, "clearance": 100}
SEABED_SECONDS = 15
_SCALED = "london-array"


def sites(arguments: argparse.Namespace) -> dict[str, cabling.Farm]:
    paths = sorted((arguments.data / "sites").glob("*.json"))
    return {path.stem: cabling.load(path) for path in paths}


def snell(_: argparse.Namespace) -> bool:
    """One link across a strip, against the best place to enter it, found by calculus."""
    rng, gaps = np.random.default_rng(0), []
    for _case in range(200):
        before, width, after = rng.uniform(50, 1500, 3)
        along, ratio, turn = rng.uniform(0, 3000), rng.uniform(1.2, 10), rng.uniform(0, 2 * np.pi)

        strip = [x + 1j * y for x, y in ((-9e4, 0), (9e4, 0), (9e4, width), (-9e4, width))]
        points = np.array([-1j * before, along + 1j * (width + after), *strip]) * np.exp(1j * turn)
        turbine, site, *outline = points[:, None].view(float).tolist()
        farm = cabling.Farm.from_arrays([turbine], [site], [(1, 1)])
        ground = cabling.Ground(zones=[{"outline": outline, "cost": ratio - 1}])
        network = cabling.solve(cabling.Farm(**dict(farm) | {"ground": ground}), "quick")
        least = _refracted(before + after, width, along, ratio)
        gaps.append(percent(network.total_cost, least))
    print_header("Strips", "Mean above Snell's law (%)", "Worst (%)")
    print_row(len(gaps), f"{fmean(gaps):z.3f}", f"{max(gaps):z.3f}")
    return True


def _refracted(outside: float, width: float, along: float, ratio: float) -> float:
    def cost(inside: float) -> float:
        return math.hypot(outside, along - inside) + ratio * math.hypot(width, inside)

    return float(minimize_scalar(cost, bounds=(-1, along + 1)).fun)


def spacing(arguments: argparse.Namespace) -> bool:
    farms = sites(arguments) | {"u-shaped": cabling.load(arguments.data / "cases/u-shaped.json")}
    print_header("Site", "Cost without", "Dearer with (%)", "Seconds", "Accepted")
    gaps, valid = {}, []
    for name, farm in farms.items():
        plain = cabling.solve(farm, time_limit=arguments.time_limit)
        network, seconds = _timed(spaced := farm.with_rules(**SPACED), arguments.time_limit)
        gaps[name] = percent(network.cost, plain.cost)
        valid.append(accepts(spaced, network, arguments.referee))
        print_row(name, f"{plain.cost:,.0f}", f"{gaps[name]:+z.2f}", f"{seconds:.1f}", valid[-1])
    del gaps["u-shaped"]
    print_row("Mean of the sites", "", f"{fmean(gaps.values()):+z.2f}", "", "")
    return all(valid)


def seabeds(arguments: argparse.Namespace) -> bool:
    print_header("Site", "Flat design", "On the ground", "Saving (%)", "Seconds", "Accepted")
    savings, valid = [], []
    for number, (name, farm) in enumerate(sites(arguments).items()):
        real = with_seabed(farm, arguments.seed + number)
        flat = _priced(real, cabling.solve(farm, time_limit=arguments.time_limit))
        network, seconds = _timed(real, SEABED_SECONDS)
        savings.append(-percent(network.total_cost, flat))
        valid.append(accepts(real, network, arguments.referee))
        costs = f"{flat:,.0f}", f"{network.total_cost:,.0f}"
        print_row(name, *costs, f"{savings[-1]:.1f}", f"{seconds:.1f}", valid[-1])
    print_row("Mean", "", "", f"{fmean(savings):.1f}", "", "")
    return all(valid)


def bathymetry(arguments: argparse.Namespace) -> bool:
    """The published design's links, with the cheapest cables that carry them, against ours."""
    folder, valid = arguments.data / "iea740", []
    print_header("Plant", "Priced with", "Published", "Ours", "Saving (%)", "Accepted")
    for name in ("regular", "irregular"):
        deep = cabling.load(folder / f"{name}.json", depth=folder / "Bathymetry.nc")
        ground = cabling.Ground(**dict(deep.ground or ()) | {"cost": BASE_RATE})
        fitted = cabling.Farm(**dict(deep) | {"ground": ground, "installation": INSTALLATION})
        for label, farm in (("depth", deep), ("depth and installation", fitted)):
            design = cabling.load_existing(folder / f"ROWP_{name.title()}.yaml", farm)
            published = _priced(farm, design)
            network = cabling.solve(farm, time_limit=SEABED_SECONDS)
            valid.append(accepts(farm, network, arguments.referee))
            costs = f"{published:,.0f}", f"{network.total_cost:,.0f}"
            saving = -percent(network.total_cost, published)
            print_row(name, label, *costs, f"{saving:.1f}", valid[-1])
    return all(valid)


def speed(arguments: argparse.Namespace) -> bool:
    """Each size in a process of its own, for its memory."""
    print_header("Zones", "Cells", "Links", "Routing (s)", "Memory (MB)")
    for zones, cells in ((25, 40_000), (200, 10**6), (2_000, 10**6), (200, 10**7)):
        command = [sys.executable, "-m", __spec__.name, str(arguments.data), "--route"]
        done = subprocess.run([*command, str(zones), str(cells)], check=True, capture_output=True)
        print_row(f"{zones:,}", f"{cells:,}", *json.loads(done.stdout))
    return True


def _route(arguments: argparse.Namespace) -> None:
    farm = cabling.load(arguments.data / "sites" / f"{_SCALED}.json")
    farm, started = with_seabed(farm, arguments.seed, *arguments.route), time.perf_counter()
    links, seconds = len(build(farm, 12).problem.ends), time.perf_counter() - started
    # Linux only. getrusage would report the parent's peak if that is higher.
    megabytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024
    print(json.dumps([f"{links:,}", f"{seconds:.1f}", megabytes]))


def _priced(farm: cabling.Farm, network: cabling.Network) -> float:
    return cabling.check(farm, network).total_cost or math.nan


def _timed(farm: cabling.Farm, limit: float) -> tuple[cabling.Network, float]:
    started = time.perf_counter()
    return cabling.solve(farm, time_limit=limit), time.perf_counter() - started


TABLES = {table.__name__: table for table in (snell, spacing, seabeds, bathymetry, speed)}


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--seed", type=int, default=0, help="of the first seabed")
    parser.add_argument("--route", type=int, nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    prepare("hybrid", for_ground=True)
    if arguments.route:
        return _route(arguments)
    accepted = []
    for name in arguments.only:
        accepted.append(TABLES[name](arguments))
        print()
    raise SystemExit(not all(accepted))


if __name__ == "__main__":
    main()
