"""Start-up, compilation, `quick` and memory, on generated farms. Linux only."""

import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import cabling
from benchmarks.common import COMMAND, jittered_grid, print_header, print_row


def measure(*arguments: object, **variables: str) -> tuple[float, float]:
    """The command's seconds and peak megabytes."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **variables},
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"cabling {arguments} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def main() -> None:
    print_header("Measure", "Result")
    print_row("`cabling --help`", f"{median(measure('--help')[0] for _ in range(5)):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        farm, plot = Path(folder, "farm.json"), Path(folder, "plot.png")
        cabling.save(jittered_grid(200, 2), farm)
        (cold, memory), (warm, _) = (
            measure("solve", farm, "--iterations", 1, NUMBA_CACHE_DIR=folder) for _ in range(2)
        )
        print_row("One-time compilation", f"{cold - warm:.0f} s, {memory:.0f} MB")
        for turbines, substations in ((200, 2), (20_000, 200)):
            cabling.save(jittered_grid(turbines, substations), farm)
            seconds, memory = measure(
                "solve", farm, "--time-limit", 10, "--plot", plot, NUMBA_CACHE_DIR=folder
            )
            task = f"{turbines:,} turbines, `--time-limit 10`, with a plot"
            print_row(task, f"{seconds:.1f} s, {memory:.0f} MB")

    times = []
    for seed in range(21):
        layout, started = jittered_grid(100, seed=seed), time.perf_counter()
        cabling.solve(layout, "quick")
        times.append(1e3 * (time.perf_counter() - started))
    warmed = times[1:]
    print_row(
        "`quick`, 100 turbines, warm, graph and check included",
        f"median {median(warmed):.0f} ms, slowest of 20 {max(warmed):.0f} ms",
    )


if __name__ == "__main__":
    main()
