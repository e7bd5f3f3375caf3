"""The published lengths in DATA/lengths, and the capacitated spanning trees in DATA/cmst.

A run ends as soon as it has matched the published value, so no gap is below 0.
"""

import csv
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cabling
from benchmarks.common import accepts, data_parser, print_header, print_row
from benchmarks.traces import trace

MATCHED = 0.005  # per cent: detours pass a turbine at 1 m, and the published ones touch it
SECONDS = {"lengths": (1, 10, 60), "cmst": (1, 5, 20)}


def cases(folder: Path) -> Iterator[tuple[str, int, cabling.Farm, float]]:
    with (folder / "best_known.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        name, capacity = row.get("site") or row["instance"], int(row["capacity"])
        make = _on_one_cable if "site" in row else _spanning_tree_farm
        yield name, capacity, make(folder / f"{name}.json", capacity), float(row["best_known"])


def _on_one_cable(path: Path, capacity: int) -> cabling.Farm:
    cables = (cabling.Cable(name="only", capacity=capacity, cost=1),)
    return cabling.load(path).model_copy(update={"cables": cables})


def _spanning_tree_farm(path: Path, capacity: int) -> cabling.Farm:
    case = json.loads(path.read_text(encoding="utf-8"))
    root, costs = case["root"], case["costs"]
    nodes = [{"id": f"N{node}", "x": 0, "y": 0} for node in range(root + 1)]
    return cabling.Farm.model_validate(
        {
            "turbines": [nodes[k] | {"rating_mw": case["demands"][k]} for k in range(root)],
            "substations": nodes[root:],
            "cables": [{"name": "only", "rating_mw": capacity, "cost": 1}],
            "rules": {"crossings": "allow"},
            "candidate_links": [
                {"from": f"N{one}", "to": f"N{other}", "length": costs[one][other]}
                for one in range(root + 1)
                for other in range(one)
            ],
        }
    )


def main() -> None:
    parser = data_parser(__doc__, time_limit=0)
    parser.add_argument("folder", choices=SECONDS)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    seconds = [s for s in SECONDS[arguments.folder] if s <= (arguments.time_limit or s)]
    print_header("Case", "Capacity", "Seed", *(f"{s} s (%)" for s in seconds), "Matched at (s)")
    table, accepted = [], 0
    for name, capacity, farm, known in cases(arguments.data / arguments.folder):
        enough = known * (1 + MATCHED / 100)
        for seed in range(arguments.seeds):
            run = trace(farm, seconds[-1], enough, seed=seed)
            accepted += accepts(farm, run.network, arguments.referee)
            table.append((100 * (run.at(seconds) / known - 1)).clip(0))
            if table[-1][1] > MATCHED:
                when = run.seconds[run.costs <= enough]
                shown = (f"{gap:.3f}" for gap in table[-1])
                print_row(name, capacity, seed, *shown, f"{when[0]:.0f}" if len(when) else "never")
    gaps = np.array(table)
    print_row(f"Mean of {len(gaps)} runs", "", "", *(f"{g:.3f}" for g in gaps.mean(axis=0)), "")
    print_row("Worst", "", "", *(f"{g:.3f}" for g in gaps.max(axis=0)), "")
    print_row("Runs behind", "", "", *(gaps > MATCHED).sum(axis=0), "")
    print(f"\n{accepted} of {len(gaps)} networks were accepted.")
    raise SystemExit(accepted < len(gaps))


if __name__ == "__main__":
    main()
