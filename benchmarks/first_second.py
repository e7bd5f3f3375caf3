"""`quick`, and one second of `hybrid`, on the real sites against the peer."""

import csv
import time
from statistics import fmean, median

import cabling
from benchmarks.common import data_parser, percent, print_header, print_row
from benchmarks.traces import SEEDS, references, trace


def main() -> None:
    arguments = data_parser(__doc__, time_limit=1).parse_args()
    with (arguments.data / "sites" / "peer.csv").open(encoding="utf-8") as file:
        peer = {row["site"]: row for row in csv.DictReader(file)}
    columns = "`quick` (s)", "Peer's heuristic (s)", "Cost against it (%)"
    print_header("Site", *columns, f"`hybrid` at {arguments.time_limit:g} s against its best (%)")
    rows = []
    for name, (farm, best) in references(arguments.data, "sites").items():
        thorough = fmean(trace(farm, arguments.time_limit, seed=s).network.cost for s in SEEDS)
        seconds, costs = [], []
        for seed in range(9):
            started = time.perf_counter()
            costs.append(cabling.solve(farm, "quick", seed=seed).cost)
            seconds.append(time.perf_counter() - started)
        rough = percent(fmean(costs), float(peer[name]["heuristic_cost"]))
        rows.append((rough, percent(thorough, best)))
        times = f"{median(seconds):.3f}", peer[name]["heuristic_seconds"]
        print_row(name, *times, *(f"{gap:+.2f}" for gap in rows[-1]))
    print_row("Mean", "", "", *(f"{fmean(column):+.2f}" for column in zip(*rows, strict=True)))


if __name__ == "__main__":
    main()
