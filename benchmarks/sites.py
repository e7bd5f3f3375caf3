"""Costs and lengths on the real sites in DATA/sites, against the peer's in the same run."""

import tempfile
import time
from pathlib import Path
from statistics import fmean

import cabling
from benchmarks.common import data_parser, percent, print_header, print_row, solve_and_judge
from benchmarks.peer import PEER, add_peer_option, environment, routed_by_peer
from cabling.api.preparing import prepare
from solvers.graph.building import build

VARIANTS = (["--topology", "radial"], ["--clearance", "50"])


def graph_seconds(farm: cabling.Farm) -> float:
    started = time.perf_counter()
    build(farm, 12)
    return time.perf_counter() - started


def main() -> None:
    parser = data_parser(__doc__)
    add_peer_option(parser)
    parser.add_argument("--peer-time-limit", type=float, default=60, help="for its MILP")
    arguments = parser.parse_args()
    paths, (python, _) = (
        sorted(arguments.data.glob("sites/*.json")),
        environment(arguments.peer, PEER),
    )
    by_peer = routed_by_peer(python, paths, arguments.peer_time_limit)
    options, referee = ["--time-limit", arguments.time_limit], arguments.referee
    prepare("hybrid")

    columns = "Cost (%)", "Radial (%)", "Clearance 50 m (%)", "Length, one cable (%)"
    print_header("Site", "Turbines", "Cost", *columns, "Graph (s)", "Accepted")
    table, accepted = [], 0
    for path, routed in zip(paths, by_peer, strict=True):
        farm = cabling.load(path)
        best_cost = min(each.cost for each in routed.values())
        best_length = min(each.length for each in routed.values())
        found = [solve_and_judge(path, options, referee, rules) for rules in ([], *VARIANTS)]
        gaps = [percent(outcome.cost, best_cost) for outcome in found]
        with tempfile.TemporaryDirectory() as folder:
            cables = (cabling.Cable(name="only", capacity=8, cost=1),)
            cabling.save(farm.model_copy(update={"cables": cables}), Path(folder, "farm.json"))
            found.append(solve_and_judge(Path(folder, "farm.json"), options, referee))
        table.append([*gaps, percent(found[-1].length, best_length)])
        accepted += (count := sum(outcome.accepted for outcome in found))
        seconds = max(graph_seconds(farm), graph_seconds(farm.with_rules(clearance=50)))
        shown = (f"{gap:+z.2f}" for gap in table[-1])
        cost = f"{found[0].cost:,.0f}"
        print_row(path.stem, len(farm.turbines), cost, *shown, f"{seconds:.2f}", f"{count} of 4")
    means = (f"{fmean(column):+z.2f}" for column in zip(*table, strict=True))
    print_row("Mean", "", "", *means, "", "")
    raise SystemExit(accepted < 4 * len(paths))


if __name__ == "__main__":
    main()
