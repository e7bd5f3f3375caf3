"""Runs the real command, as a user would, and prints tables for the manual."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import cabling

COMMAND = [sys.executable, "-m", "cabling"]


@dataclass(frozen=True)
class Outcome:
    cost: float
    length: float
    seconds: float  # of the whole command
    accepted: bool


def data_parser(description: str | None, time_limit: float = 10) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("--referee", type=Path, help="a script to judge with, for `cabling check`")
    parser.add_argument("--time-limit", type=float, default=time_limit)
    return parser


def solve_and_judge(
    farm: Path, options: Sequence[object], referee: Path | None, rules: Sequence[str] = ()
) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "network.json")
        started = time.perf_counter()
        command = [*COMMAND, "solve", farm, "-o", output, *options, *rules]
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - started
        judge = [sys.executable, str(referee)] if referee else [*COMMAND, "check"]
        verdict = subprocess.run(
            [*judge, farm, output, *rules], check=False, stdout=subprocess.DEVNULL
        )
        network = json.loads(output.read_text(encoding="utf-8"))
    return Outcome(network["cost"], network["length"], seconds, verdict.returncode == 0)


def accepts(farm: cabling.Farm, network: cabling.Network, referee: Path | None) -> bool:
    if referee is None:
        return cabling.check(farm, network).valid
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "farm.json"), Path(folder, "network.json")
        cabling.save(farm, files[0])
        cabling.save(network, files[1])
        judge = [sys.executable, *map(str, (referee, *files))]
        return subprocess.run(judge, check=False, stdout=subprocess.DEVNULL).returncode == 0


def jittered_grid(
    turbines: int, substations: int = 1, seed: int = 0, max_turbines: int | None = None
) -> cabling.Farm:
    """Substations stand at random, so that some are far from the turbines that must feed them."""
    rng, side = np.random.default_rng(seed), int(np.ceil(np.sqrt(turbines)))
    grid = 800.0 * np.indices((side, side)).reshape(2, -1).T[:turbines]
    sites = grid[rng.choice(turbines, substations, replace=False)] + 400
    layout, cables = grid + rng.uniform(-200, 200, grid.shape), [(3, 300), (5, 400), (8, 550)]
    return cabling.Farm.from_arrays(layout, sites, cables, max_turbines=max_turbines)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row("---", *["---:"] * (len(cells) - 1))


def percent(value: float, reference: float) -> float:
    return 100 * (value / reference - 1)
