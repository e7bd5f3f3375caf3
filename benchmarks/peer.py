"""Installs the peer, OptiWindNet, in an environment of its own, and runs it there."""

import json
import os
import subprocess
import time
import venv
from pathlib import Path
from statistics import median

PEER = "optiwindnet==0.3.2"
_SCRIPT = Path(__file__).with_name("peer_script.py")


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
