"""The first answer, the command, `quick`, a re-solve and a second of `hybrid`, beside the peer."""

import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import fmean, median

import numpy as np
from numpy.typing import ArrayLike

import cabling
from benchmarks.common import data_parser, percent, print_header, print_row
from benchmarks.moves import revisions
from benchmarks.peer import PEER, add_peer_option, environment, peer_command, warm_heuristic
from benchmarks.traces import SEEDS, references, trace

ROOT = Path(__file__).parents[1]
REPEATS = 9


def seconds_of(command: list[str], cache: str) -> float:
    started, variables = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=variables)
    return time.perf_counter() - started


def compare_commands(python: Path, peer: Path, farm: Path) -> None:
    """The cache starts empty, as it does after an install."""
    solve = [str(python), "-I", "-m", "cabling", "solve", str(farm)]
    quick, script = [*solve, "--solver", "quick"], peer_command(peer, farm)
    with tempfile.TemporaryDirectory() as cache:
        first = seconds_of([*solve, "--time-limit", "1"], cache), seconds_of(script, cache)
        pairs = [(seconds_of(quick, cache), seconds_of(script, cache)) for _ in range(5)]
    warm = tuple(map(median, zip(*pairs, strict=True)))
    print_header(f"Whole command, {farm.stem}", "Ours (s)", "Peer's script (s)", "Ratio")
    for task, (ours, theirs) in (("First, `--time-limit 1`", first), ("Later, `quick`", warm)):
        print_row(task, *(f"{figure:.2f}" for figure in (ours, theirs, ours / theirs)))


def turned(farm: cabling.Farm, angle: float) -> cabling.Farm:
    """The same problem in other coordinates, so that nothing kept from the last solve helps."""
    centre = farm.positions().mean(axis=0)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def placed(points: ArrayLike) -> list[list[float]]:
        return list(((np.array(points) - centre) @ turn + centre).tolist())

    fields = farm.model_dump(by_alias=True)
    nodes = [*fields["turbines"], *fields["substations"]]
    for node, (x, y) in zip(nodes, placed(farm.positions()), strict=True):
        node.update(x=x, y=y)
    fields["border"] = farm.border and placed(farm.border)
    return cabling.Farm.model_validate(fields | {"obstacles": list(map(placed, farm.obstacles))})


def compare_solves(data: Path, peer: Path, time_limit: float) -> None:
    columns = ["`quick` (s)", "Peer's heuristic (s)", "Ratio", "Cost against it (%)"]
    columns += "After a move, `quick:local` (s)", "Times faster", "Cost against `quick` (%)"
    print_header("Site", *columns, f"`hybrid` at {time_limit:g} s against its best (%)")
    rows = []
    for name, (farm, best) in references(data, "sites").items():
        thorough = fmean(trace(farm, time_limit, seed=s).network.cost for s in SEEDS)
        seconds, costs = [], []
        for seed in range(REPEATS):
            unseen, started = turned(farm, 1e-5 * (1 + seed)), time.perf_counter()
            costs.append(cabling.solve(unseen, "quick", seed=seed).cost)
            seconds.append(time.perf_counter() - started)
        cost, theirs = warm_heuristic(peer, data / "sites" / f"{name}.json", REPEATS)
        local, fresh, drift = revisions(farm)
        rows.append([percent(fmean(costs), cost), drift, percent(thorough, best)])
        times = f"{median(seconds):.4f}", f"{theirs:.4f}", f"{median(seconds) / theirs:.2f}"
        gaps = [f"{gap:+.2f}" for gap in rows[-1]]
        print_row(name, *times, gaps[0], f"{local:.4f}", f"{fresh / local:.1f}", *gaps[1:])
    means = [f"{fmean(column):+.2f}" for column in zip(*rows, strict=True)]
    print_row("Mean", "", "", "", means[0], "", "", *means[1:])


def main() -> None:
    parser = data_parser(__doc__, time_limit=1)
    add_peer_option(parser)
    parser.add_argument(
        "--installed", type=Path, help="a Python with our wheel; by default, install the checkout"
    )
    arguments = parser.parse_args()
    peer, _ = environment(arguments.peer, PEER)
    with tempfile.TemporaryDirectory() as folder:
        if not (python := arguments.installed):
            python, seconds = environment(Path(folder), str(ROOT))
            print(f"Installing from source into a new environment took {seconds:.0f} s.\n")
        compare_commands(python, peer, arguments.data / "sites" / "horns-rev-1.json")
    print()
    compare_solves(arguments.data, peer, arguments.time_limit)


if __name__ == "__main__":
    main()
