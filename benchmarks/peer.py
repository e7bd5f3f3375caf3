"""Installs the peer, OptiWindNet, in an environment of its own, and runs it there."""

import argparse
import json
import os
import subprocess
import time
import venv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import cabling

PEER = "optiwindnet==0.3.2"
_SCRIPT = Path(__file__).with_name("peer_script.py")
_ROUTERS = Path(__file__).with_name("peer_routers.py")


@dataclass(frozen=True)
class Routed:
    """What one of the peer's routers found. The cost and length are its own figures."""

    cost: float
    length: float
    seconds: float  # warm, meshing included
    network: cabling.Network


def add_peer_option(parser: argparse.ArgumentParser) -> None:
    folder = Path(__file__).parents[1] / ".venv" / "peer"
    parser.add_argument("--peer", type=Path, default=folder, help="its environment, made if absent")


def environment(folder: Path, requirement: str) -> tuple[Path, float]:
    """The Python of an environment with this requirement, and the seconds that pip took.

    An environment that is there is kept.
    """
    python = folder.absolute() / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    started = time.perf_counter()
    subprocess.run([python, "-I", "-m", "pip", "install", "--quiet", requirement], check=True)
    return python, time.perf_counter() - started


def peer_command(python: Path, farm: Path, repeats: int = 1) -> list[str]:
    return list(map(str, (python, "-I", _SCRIPT, repeats, farm)))


def warm_heuristic(python: Path, farm: Path, repeats: int) -> tuple[float, float]:
    """The cost of the `EWRouter`'s network, and its median seconds after a first solve."""
    printed = subprocess.check_output(peer_command(python, farm, 1 + repeats))
    result = json.loads(printed.splitlines()[-1])
    return result["cost"], median(result["seconds"][1:])


def routed_by_peer(
    python: Path, farms: Sequence[Path], milp_seconds: float, rings: bool = False
) -> list[dict[str, Routed]]:
    """For each farm file, what the routers "EW", "HGS" (in 2 s) and "MILP" find.

    The peer sees only the nodes, cables, border and obstacles. It minimises length.
    """
    command = python, "-I", _ROUTERS, "ringed" if rings else "branched", milp_seconds, *farms
    printed = subprocess.check_output(list(map(str, command)))
    return [
        {router: _routed(**result) for router, result in results.items()}
        for results in json.loads(printed.splitlines()[-1])
    ]


def _routed(network: dict[str, float], seconds: float) -> Routed:
    ours = cabling.Network.model_validate(network)
    return Routed(network["cost"], network["length"], seconds, ours)
