"""How time and memory grow with obstacles, a coast, a row and mixed rings. Linux only."""

import argparse
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import cabling
from benchmarks.common import jittered_grid, print_header, print_row
from benchmarks.rings import with_mixed_ratings
from cabling.api.preparing import prepare

CABLES = [(3, 300), (8, 550)]
PITCH = 900.0


def _grid(turbines: int) -> np.ndarray:
    side = int(np.ceil(np.sqrt(turbines)))
    grid = PITCH * np.indices((side, side)).reshape(2, -1).T[:turbines]
    return np.asarray(grid + np.random.default_rng(0).uniform(-50, 50, grid.shape))


def among_obstacles(count: int) -> cabling.Farm:
    """Three obstacles of nine corners for each turbine, right in the rows."""
    layout = _grid(count // 3)
    centres = (
        PITCH * np.round(layout / PITCH)[:, None] + [(450, 0), (0, 450), (450, 450)]
    ).reshape(-1, 2)
    angles = np.arange(9) * 2 * np.pi / 9
    obstacles = centres[:, None] + 70 * np.column_stack([np.cos(angles), np.sin(angles)])
    site = (225, PITCH * round(layout[:, 1].mean() / PITCH) + 225)
    return cabling.Farm.from_arrays(layout, [site], CABLES, obstacles=obstacles.tolist())


def behind_a_coast(vertices: int, buffer: float = 0) -> cabling.Farm:
    """About 100 turbines inside a fractal border, whose headlands reach in between them."""
    angles, rng = np.arange(vertices) * 2 * np.pi / vertices, np.random.default_rng(0)
    waves = np.arange(3, vertices // 2)
    spectrum = np.append(np.zeros(3), np.exp(2j * np.pi * rng.random(len(waves))) / waves**1.3)
    radius = 6000 + 1000 * np.cos(5 * angles) + 1500 * vertices * np.fft.irfft(spectrum, vertices)
    layout = _grid(400) - 9.5 * PITCH
    border = radius[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    reach = np.interp(np.arctan2(*layout.T[::-1]), angles, radius, period=2 * np.pi)
    layout = layout[np.hypot(*layout.T) < reach - 400]
    rules = cabling.Rules(buffer=buffer)
    return cabling.Farm.from_arrays(layout, [(0, 0)], CABLES, border=border.tolist(), rules=rules)


def with_a_buffer(vertices: int) -> cabling.Farm:
    return behind_a_coast(vertices, buffer=50)


def in_a_row(turbines: int) -> cabling.Farm:
    """The substation is in line too, so every feeder runs through all the turbines before it."""
    layout = [(PITCH * (place + 1), 0) for place in range(turbines)]
    return cabling.Farm.from_arrays(layout, [(0, 0)], CABLES)


def in_mixed_rings(turbines: int) -> cabling.Farm:
    farm = jittered_grid(turbines, turbines // 100).with_rules(topology="ring")
    return with_mixed_ratings(farm)


CASES = (
    ("Obstacles", among_obstacles, (546, 5_460)),
    ("Vertices of a coast", behind_a_coast, (10_000, 100_000)),
    ("The same with a buffer", with_a_buffer, (10_000, 100_000)),
    ("Turbines in a row", in_a_row, (500, 5_000)),
    ("Turbines of mixed ratings in rings", in_mixed_rings, (100, 1_000)),
)


def measure(make: Callable[[int], cabling.Farm], size: int, limit: float) -> list[str]:
    prepare("quick")
    prepare("hybrid")
    if make is in_mixed_rings:
        prepare("hybrid", for_rings=True)
    seconds = [time.perf_counter()]
    farm = make(size)
    seconds.append(time.perf_counter())
    cabling.solve(farm, "quick")
    seconds.append(time.perf_counter())
    network = cabling.solve(make(size), time_limit=limit, workers=1)
    seconds.append(time.perf_counter())
    if not cabling.check(farm, network):
        raise SystemExit("the network is invalid")
    seconds.append(time.perf_counter())
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [f"{len(farm.turbines):,}", *(f"{s:.2f}" for s in np.diff(seconds)), f"{memory:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=5)
    limit = parser.parse_args().time_limit
    times = "Validate (s)", "`quick` (s)", f"Limit of {limit:g} s (s)", "Check (s)"
    print_header("What grows", "To", "Turbines", *times, "Memory (MB)")
    for name, make, sizes in CASES:
        for size in sizes:
            with ProcessPoolExecutor(1) as fresh:  # so that the peak memory is this run's
                print_row(name, f"{size:,}", *fresh.submit(measure, make, size, limit).result())


if __name__ == "__main__":
    main()
