"""`substations` against a 5 × 5 grid of positions, on each one-substation site in DATA/sites.

The grid has the centres of 25 equal cells over the turbines' bounding box. `quick` solves each
position with three seeds, and `hybrid` then solves the best three one by one, at its default limit.
A grid position need not keep the border or the distance from turbines that `substations` keeps.
"""

import logging
import time
from contextlib import suppress
from itertools import product

import numpy as np

import cabling
from benchmarks.common import accepts, data_parser, percent, print_header, print_row
from cabling.api.preparing import prepare

SIDE, SEEDS, FINALISTS = 5, 3, 3


def grid_farms(farm: cabling.Farm) -> list[cabling.Farm]:
    layout, farms = farm.positions()[: len(farm.turbines)], []
    for cell in product(range(SIDE), repeat=2):
        x, y = (
            layout.min(axis=0) + np.ptp(layout, axis=0) * (np.array(cell) + 0.5) / SIDE
        ).tolist()
        site = farm.substations[0].model_copy(update={"x": x, "y": y})
        with suppress(ValueError):  # in an obstacle, or on a turbine
            farms.append(cabling.Farm(**{**dict(farm), "substations": [site]}))
    return farms


def best_of_grid(farm: cabling.Farm, seconds: float | None, workers: int | None) -> float:
    def rough(placed: cabling.Farm) -> float:
        return min(cabling.solve(placed, "quick", seed=seed).total_cost for seed in range(SEEDS))

    finalists = sorted(grid_farms(farm), key=rough)[:FINALISTS]
    return min(cabling.solve(f, time_limit=seconds, workers=workers).total_cost for f in finalists)


def main() -> None:
    parser = data_parser(__doc__, time_limit=20)
    parser.add_argument("--grid-time-limit", type=float, help="for each solve by hybrid")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    logging.getLogger("cabling").setLevel(logging.ERROR)  # grid positions outside the border
    prepare("hybrid")

    columns = "Given position", "Best of the grid", "Placed", "Against the grid (%)"
    print_header("Site", "Turbines", *columns, "Time (s)", "Accepted")
    missed = 0
    for path in sorted(given.data.glob("sites/*.json")):
        if len((farm := cabling.load(path)).substations) > 1:
            continue
        grid, started = best_of_grid(farm, given.grid_time_limit, given.workers), time.monotonic()
        found = cabling.substations(
            farm, time_limit=given.time_limit, seed=given.seed, workers=given.workers
        )
        seconds, cost = time.monotonic() - started, found.network.total_cost
        accepted = accepts(found.farm, found.network, given.referee)
        missed += cost >= grid or not accepted
        costs = (f"{each:,.0f}" if each else "" for each in (found.given_cost, grid, cost))
        gap, verdict = f"{percent(cost, grid):+z.2f}", "yes" if accepted else "no"
        print_row(path.stem, len(farm.turbines), *costs, gap, f"{seconds:.1f}", verdict)
    raise SystemExit(missed > 0)


if __name__ == "__main__":
    main()
