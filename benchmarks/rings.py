"""Rings: how well seeds agree on DATA/sites, and how time and memory grow. Linux only."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cabling
from benchmarks.common import accepts, data_parser, jittered_grid, percent, print_header, print_row
from benchmarks.traces import references, trace
from cabling.api.solving import prepare

# Turbines, substations, and whether ratings are mixed.
GROWTH = (
    (100, 1, True),
    (1_000, 10, True),
    (10_000, 100, True),
    (2_000, 1, False),
    (2_000, 20, False),
    (20_000, 200, False),
)


def agreement(data: Path, seconds: float, seeds: int, referee: Path | None) -> bool:
    print_header("Site", "Turbines", "Lowest cost", "Highest (%)", "Accepted")
    accepted = True
    for name, (site, _) in references(data, "sites").items():
        farm = site.with_rules(topology="ring")
        networks = [trace(farm, seconds, seed=seed).network for seed in range(seeds)]
        costs = [network.cost for network in networks]
        count = sum(accepts(farm, network, referee) for network in networks)
        accepted &= count == seeds
        spread = f"{percent(max(costs), min(costs)):+.2f}"
        print_row(name, len(farm.turbines), f"{min(costs):,.0f}", spread, f"{count} of {seeds}")
    return accepted


def with_mixed_ratings(farm: cabling.Farm) -> cabling.Farm:
    """Ratings whose common divisor is so small that a cable carries thousands of units."""
    turbines = tuple(
        turbine.model_copy(update={"rating_mw": (2.35, 3.63)[number % 2]})
        for number, turbine in enumerate(farm.turbines)
    )
    cables = tuple(
        cabling.Cable(name=f"c{mw}", rating_mw=mw, cost=200 + 4 * mw) for mw in (40, 60, 90, 180)
    )
    return farm.model_copy(update={"turbines": turbines, "cables": cables})


def growth(turbines: int, substations: int, mixed: bool, seconds: float) -> list[str]:
    farm = jittered_grid(turbines, substations).with_rules(topology="ring")
    farm = with_mixed_ratings(farm) if mixed else farm
    prepare("hybrid", for_rings=True)
    started, times = time.perf_counter(), ["none", ""]
    try:
        run = trace(farm, seconds)
        times = [f"{run.first_valid:.2f}", f"{time.perf_counter() - started:.1f}"]
    except cabling.NoNetworkError:
        times[1] = f"{time.perf_counter() - started:.1f}"
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    ratings = "mixed" if mixed else "alike"
    return [f"{turbines:,}", str(substations), ratings, *times, f"{memory:.0f}"]


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=2, help="on each site")
    parser.add_argument("--only", choices=("sites", "growth"), help="print just this table")
    arguments, accepted = parser.parse_args(), True
    if arguments.only != "sites":  # first, while this process is small
        print_header("Turbines", "Substations", "Ratings", "Valid by (s)", "Run (s)", "Memory (MB)")
        for case in GROWTH:
            with ProcessPoolExecutor(1) as fresh:  # so that the peak memory is this run's
                print_row(*fresh.submit(growth, *case, arguments.time_limit).result())
        print()
    if arguments.only != "growth":
        prepare("hybrid", for_rings=True)
        accepted = agreement(
            arguments.data, arguments.time_limit, arguments.seeds, arguments.referee
        )
    raise SystemExit(not accepted)


if __name__ == "__main__":
    main()
