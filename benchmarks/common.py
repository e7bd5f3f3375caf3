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

COMMAND = [sys.executable, "-m", "cabling"]


@dataclass(frozen=True)
class Outcome:
    cost: float
    length: float
    seconds: float  # of the whole command
    accepted: bool


def data_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("--referee", type=Path, help="a script to judge with, for `cabling check`")
    parser.add_argument("--time-limit", type=float, default=10)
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


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row("---", *["---:"] * (len(cells) - 1))


def percent(value: float, reference: float) -> float:
    return 100 * (value / reference - 1)
