"""The cost of one solve over time. `hybrid` ignores its limit until it is reached, so one long
run also tells what each shorter limit gives."""

import csv
import logging
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import cabling
from solvers.core.arrays import Floats

SEEDS = range(3)


@dataclass(frozen=True)
class Trace:
    seconds: Floats
    costs: Floats  # falling; infinite until a network is valid
    network: cabling.Network

    def at(self, seconds: ArrayLike) -> Floats:
        return self.costs[np.searchsorted(self.seconds, seconds, side="right") - 1]

    @property
    def first_valid(self) -> float:
        return float(self.seconds[np.isfinite(self.costs)][0])


def trace(farm: cabling.Farm, time_limit: float, enough: float = 0, **settings: Any) -> Trace:
    """The run ends early once it costs no more than `enough`."""
    logging.getLogger("cabling").setLevel(logging.ERROR)
    seen, cancel = [(0.0, np.inf)], Event()

    def note(progress: cabling.Progress) -> None:
        seen.append((progress.seconds, progress.cost or np.inf))
        if seen[-1][1] <= enough:
            cancel.set()

    network = cabling.solve(farm, time_limit=time_limit, progress=note, cancel=cancel, **settings)
    seconds, costs = np.array(seen).T
    return Trace(seconds.clip(max=time_limit), costs, network)


def references(data: Path, folder: str) -> dict[str, tuple[cabling.Farm, float]]:
    """The farms of "testbed" or "sites", each with the best cost that others have reached."""
    table, key, cost = {
        "testbed": ("best_known.csv", "instance", "best_known"),
        "sites": ("peer.csv", "site", "best_cost"),
    }[folder]
    with (data / folder / table).open(encoding="utf-8") as file:
        return {
            row[key]: (cabling.load(data / folder / f"{row[key]}.json"), float(row[cost]))
            for row in csv.DictReader(file)
        }
