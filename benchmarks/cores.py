"""How much sooner more workers reach a gap: by the clock for two, and by counted work for more.

The count is the processor time on the critical path: that of the main thread, and in each
iteration that of the slowest island. So it needs no more cores than the machine has.
"""

import time
from threading import Event
from unittest.mock import patch

import numpy as np

import cabling
from benchmarks.common import data_parser, jittered_grid, print_header, print_row
from benchmarks.traces import SEEDS, Trace, references, trace
from solvers.core.arrays import Floats
from solvers.core.problem import Problem
from solvers.methods.hybrid.island import Island
from solvers.methods.hybrid.planning import Planner, Task
from solvers.search.tree import Tree

GAPS = (1.0, 0.5, 0.3, 0.2, 0.1)  # per cent
FARMS = {"testbed": ("fp06", "fp28"), "sites": ("anholt", "london-array", "taylor-2023")}


def counted_trace(farm: cabling.Farm, seconds: float, workers: int, seed: int) -> Trace:
    slowest: dict[int, float] = {}
    seen, cancel, iteration, work = [(0.0, np.inf)], Event(), 0, Island.work

    def timed(island: Island, problem: Problem, tree: Tree, tasks: list[Task]) -> Tree:
        began, key = time.thread_time(), iteration
        tree = work(island, problem, tree, tasks)
        slowest[key] = max(slowest.get(key, 0), time.thread_time() - began)
        return tree

    def note(progress: cabling.Progress) -> None:
        counted = time.thread_time() - started + sum(slowest.values())
        seen.append((counted, progress.cost or np.inf))

    def plan(planner: Planner, problem: Problem, tree: Tree, islands: int) -> list[list[Task]]:
        nonlocal iteration
        iteration += 1
        if time.thread_time() - started + sum(slowest.values()) > seconds:
            cancel.set()
        return plan_iteration(planner, problem, tree, islands)

    plan_iteration = Planner.plan
    with patch.object(Island, "work", timed), patch.object(Planner, "plan", plan):
        started = time.thread_time()
        network = cabling.solve(
            farm, iterations=10**6, workers=workers, seed=seed, progress=note, cancel=cancel
        )
    times, costs = np.array(seen).T
    return Trace(times, costs, network)


def main() -> None:
    arguments = data_parser(__doc__, time_limit=0.7).parse_args()
    limit = arguments.time_limit
    farms = [
        references(arguments.data, folder)[n][0] for folder, names in FARMS.items() for n in names
    ]
    farms.append(jittered_grid(500, 5))
    times = np.linspace(0, limit, 301)[1:]
    cabling.solve(farms[0], iterations=20)

    def costs(workers: int, counted: bool) -> Floats:
        seconds = limit / (workers / 2) ** 0.4 if workers > 2 else limit * 2 / workers
        runs = (
            counted_trace(farm, seconds, workers, seed)
            if counted
            else trace(farm, seconds, workers=workers, seed=seed)
            for farm in farms
            for seed in SEEDS
        )
        return np.reshape([run.at(2 * times) for run in runs], (len(farms), len(SEEDS), -1))

    columns = {f"{w}, clock": costs(w, counted=False) for w in (1, 2)}
    columns |= {f"{w}, counted": costs(w, counted=True) for w in (2, 8, 32)}
    best = np.min(list(columns.values()), axis=(0, 2, 3))[:, None, None]
    gaps = [(100 * (cost / best - 1)).mean(axis=(0, 1)) for cost in columns.values()]
    print_header("Mean gap (%)", "1 worker (s)", *list(columns)[1:])
    for level in GAPS:
        one, *more = (2 * times[gap <= level].min(initial=np.inf) for gap in gaps)
        ratios = (
            f"{one / each:.2f}" if max(one, each) < np.inf else "not reached" for each in more
        )
        print_row(level, f"{one:.2f}" if one < np.inf else "not reached", *ratios)


if __name__ == "__main__":
    main()
