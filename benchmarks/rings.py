"""Rings: two seeds and the peer on DATA/sites, and how time and memory grow. Linux only."""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import cabling
from benchmarks.common import accepts, data_parser, jittered_grid, percent, print_header, print_row
from benchmarks.peer import PEER, add_peer_option, environment, routed_by_peer
from benchmarks.traces import references, trace
from cabling.api.preparing import prepare

# Turbines, substations, and whether ratings are mixed.
GROWTH = (
    (100, 1, True),
    (1_000, 10, True),
    (10_000, 100, True),
    (2_000, 1, False),
    (2_000, 20, False),
    (20_000, 200, False),
)


def on_the_sites(arguments: argparse.Namespace) -> bool:
    """Each site's costs, and its length on one cable, against the best of the peer's routers."""
    sites, referee = references(arguments.data, "sites"), arguments.referee
    files = [arguments.data / "sites" / f"{name}.json" for name in sites]
    python, _ = environment(arguments.peer, PEER)
    peers = routed_by_peer(python, files, arguments.length_limit, rings=True)
    against = "Cost to the peer's (%)", "Length to the peer's (%)", "Its shortest"
    verdicts = "Accepted", "The peer's accepted"
    print_header("Site", "Turbines", "Lowest cost", "Highest (%)", *against, *verdicts)
    accepted = True
    for (name, (site, _)), peer in zip(sites.items(), peers, strict=True):
        farm = site.with_rules(topology="ring")
        seeds = range(arguments.seeds)
        networks = [trace(farm, arguments.time_limit, seed=seed).network for seed in seeds]
        costs, plain = [network.cost for network in networks], with_one_cable(farm)
        shortest = trace(plain, arguments.length_limit).network
        ours = [accepts(farm, network, referee) for network in networks]
        ours.append(accepts(plain, shortest, referee))
        theirs = [accepts(farm, routed.network, referee) for routed in peer.values()]
        accepted &= all(ours)
        length, router = min((routed.length, router) for router, routed in peer.items())
        gaps = (
            percent(max(costs), min(costs)),
            percent(max(costs), min(routed.cost for routed in peer.values())),
            percent(shortest.cost, length),
        )
        counts = (f"{sum(judged)} of {len(judged)}" for judged in (ours, theirs))
        shown = f"{min(costs):,.0f}", *(f"{gap:+z.2f}" for gap in gaps), router
        print_row(name, len(farm.turbines), *shown, *counts)
    return accepted


def with_one_cable(farm: cabling.Farm) -> cabling.Farm:
    """The farm on which the cost is the length, which is what the peer minimises."""
    capacity = max(cable.capacity or 0 for cable in farm.cables)
    cables = (cabling.Cable(name="only", capacity=capacity, cost=1),)
    return farm.model_copy(update={"cables": cables})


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
    parser.add_argument(
        "--length-limit", type=float, default=2, help="seconds on one cable, and of the peer's MILP"
    )
    add_peer_option(parser)
    arguments, accepted = parser.parse_args(), True
    if arguments.only != "sites":  # first, while this process is small
        print_header("Turbines", "Substations", "Ratings", "Valid by (s)", "Run (s)", "Memory (MB)")
        for case in GROWTH:
            with ProcessPoolExecutor(1) as fresh:  # so that the peak memory is this run's
                print_row(*fresh.submit(growth, *case, arguments.time_limit).result())
        print()
    if arguments.only != "growth":
        prepare("hybrid", for_rings=True)
        accepted = on_the_sites(arguments)
    raise SystemExit(not accepted)


if __name__ == "__main__":
    main()
