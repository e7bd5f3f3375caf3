"""Large farms with crossings forbidden and nearly full substations. Linux only."""

import argparse
import math
import resource
import time
from concurrent.futures import ProcessPoolExecutor

from benchmarks.common import jittered_grid, percent, print_header, print_row
from benchmarks.traces import trace
from cabling.api.preparing import prepare
from solvers.graph.building import build

# Turbines, how full the substations are, and seconds.
RUNS = ((500, 0.95, 300), (5_000, 0.95, 600), (5_000, 1.0, 10), (20_000, 0.95, 30), (20_000, 1, 15))
LIMITS = (10, 60)


def measure(turbines: int, fill: float, seconds: float) -> list[str]:
    farm = jittered_grid(turbines, turbines // 100, max_turbines=math.ceil(100 / fill))
    prepare("hybrid")
    started = time.perf_counter()
    build(farm, 12)
    graph = time.perf_counter() - started
    run = trace(farm, seconds)
    gaps = [f"{percent(run.at(t).item(), run.network.cost):+.2f}" * (t < seconds) for t in LIMITS]
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    times = f"{graph:.2f}", f"{run.first_valid:.1f}", f"{seconds:g}"
    return [f"{turbines:,}", f"{100 * fill:.0f}", *times, *gaps, f"{memory:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=600, help="of the longest run")
    longest = parser.parse_args().time_limit
    columns = "Graph (s)", "Valid by (s)", "Run (s)", *(f"At {limit} s (%)" for limit in LIMITS)
    print_header("Turbines", "Full (%)", *columns, "Memory (MB)")
    for turbines, fill, seconds in RUNS:
        with ProcessPoolExecutor(1) as fresh:  # so that the peak memory is this run's
            print_row(*fresh.submit(measure, turbines, fill, min(seconds, longest)).result())


if __name__ == "__main__":
    main()
