"""Costs and lengths on the real sites in DATA/sites, against the peer's in its peer.csv."""

import csv
import tempfile
import time
from pathlib import Path
from statistics import fmean

import cabling
from benchmarks.common import data_parser, percent, print_header, print_row, solve_and_judge
from cabling.api.solving import prepare
from solvers.graph.building import build

VARIANTS = (["--topology", "radial"], ["--clearance", "50"])


def graph_seconds(farm: cabling.Farm) -> float:
    started = time.perf_counter()
    build(farm, 12)
    return time.perf_counter() - started


def main() -> None:
    arguments = data_parser(__doc__).parse_args()
    with (arguments.data / "sites" / "peer.csv").open(encoding="utf-8") as file:
        sites = list(csv.DictReader(file))
    options, referee = ["--time-limit", arguments.time_limit], arguments.referee
    prepare("hybrid")

    columns = "Cost (%)", "Radial (%)", "Clearance 50 m (%)", "Length, one cable (%)"
    print_header("Site", "Turbines", "Cost", *columns, "Graph (s)", "Accepted")
    table, accepted = [], 0
    for site in sites:
        path = arguments.data / "sites" / f"{site['site']}.json"
        farm = cabling.load(path)
        found = [solve_and_judge(path, options, referee, rules) for rules in ([], *VARIANTS)]
        gaps = [percent(outcome.cost, float(site["best_cost"])) for outcome in found]
        with tempfile.TemporaryDirectory() as folder:
            cables = (cabling.Cable(name="only", capacity=8, cost=1),)
            cabling.save(farm.model_copy(update={"cables": cables}), Path(folder, "farm.json"))
            found.append(solve_and_judge(Path(folder, "farm.json"), options, referee))
        table.append([*gaps, percent(found[-1].length, float(site["best_length"]))])
        accepted += (count := sum(outcome.accepted for outcome in found))
        seconds = max(graph_seconds(farm), graph_seconds(farm.with_rules(clearance=50)))
        shown = (f"{gap:+z.2f}" for gap in table[-1])
        cost = f"{found[0].cost:,.0f}"
        print_row(site["site"], site["turbines"], cost, *shown, f"{seconds:.2f}", f"{count} of 4")
    means = (f"{fmean(column):+z.2f}" for column in zip(*table, strict=True))
    print_row("Mean", "", "", *means, "", "")
    raise SystemExit(accepted < 4 * len(sites))


if __name__ == "__main__":
    main()
