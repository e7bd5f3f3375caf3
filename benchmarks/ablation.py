"""What each part of `hybrid` earns."""

from contextlib import ExitStack
from unittest.mock import patch

import numpy as np

from benchmarks.common import data_parser, jittered_grid, print_header, print_row
from benchmarks.published import cases
from benchmarks.traces import SEEDS, references, trace
from instances.generator import SETS, Recipe, generate

PARTS: dict[str, dict[str, object]] = {
    "Nothing": {},
    "Chains of transfers": {"search.transfers._ROOM_PER_ARC": 0},
    "Recombination": {"methods.hybrid.breed._LARGEST_RECOMBINED": 0},
    "Mutation": {"methods.hybrid.breed._SQUEEZE_SHARE": 0},
    "Trading": {"methods.hybrid.planning._TRADING_SHARES": (0, 0, 0, 0)},
    "Added detours": {"graph.detours._MOST_PER_TURBINE": 0},
    "Merging by parts": {
        "methods.hybrid.islands.merge": lambda _, *two: min(
            two, key=lambda tree: (tree.faults.any(), tree.cost[0])
        )
    },
}


def main() -> None:
    arguments = data_parser(__doc__, time_limit=2).parse_args()
    testbed, sites = (
        [farm for farm, _ in references(arguments.data, folder).values()]
        for folder in ("testbed", "sites")
    )
    short = [farm for _, size, farm, _ in cases(arguments.data / "lengths") if size == 4]
    groups = {
        "Capacity 4": [farm for farm in short if len(farm.turbines) > 110],
        "Testbed": [farm for farm in testbed if len(farm.turbines) > 30],
        "Sites": [farm for farm in sites if len(farm.turbines) > 120],
        "Generated": [*generate(Recipe(**SETS["T4"], count=2, seed=1)), jittered_grid(500, 5)],
    }
    farms = [farm for group in groups.values() for farm in group]
    limit = arguments.time_limit

    costs = {}  # by part, then farm and seed
    for part, changes in PARTS.items():
        with ExitStack() as stack:
            for name, value in changes.items():
                stack.enter_context(patch(f"solvers.{name}", value))
            runs = (trace(f, limit, seed=s, workers=2) for f in farms for s in SEEDS)
            costs[part] = np.reshape([run.at(limit) for run in runs], (len(farms), len(SEEDS)))
    best = np.min(list(costs.values()), axis=(0, 2))[:, None]
    gaps = {part: 100 * (cost / best - 1) for part, cost in costs.items()}

    print_header("Left out", *groups, "All")
    ends = np.cumsum([len(group) for group in groups.values()])[:-1]
    for part, gap in gaps.items():
        shown = *np.split(gap, ends), gap
        print_row(part, *(f"{each.mean():.3f}" for each in shown))


if __name__ == "__main__":
    main()
