"""Builds the wheel so that it installs one name, `cabling`, with its kernels compiled.

Users have files named solvers.py and instances.py, so those two packages go inside `cabling`, and
their names are rewritten in the wheel's copy of the source. The checkout is left as it is.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

HOMES = {"cabling": "cabling", "instances": "cabling._instances", "solvers": "cabling._solvers"}


def renamed(source: str, root: Path) -> str:
    """The source with the packages' new names, in imports and in text that names a module."""
    for package in ("instances", "solvers"):
        rooms = "|".join(re.escape(path.stem) for path in (root / package).glob("[a-z]*"))
        mention = rf"(?<![\w./-]){package}(?=\.({rooms})\b)|(?<=from ){package}(?= import )"
        source = re.sub(mention, HOMES[package], source)
    return source


def precompile(copy: Path) -> bool:
    """Put the kernels' machine code into the copy. Returns whether all of it is there."""
    paths = os.pathsep.join(filter(None, [str(copy), os.environ.get("PYTHONPATH")]))
    variables = {
        "PYTHONPATH": paths,
        "PYTHONDONTWRITEBYTECODE": "1",
        "NUMBA_CACHE_DIR": str(copy.joinpath(*HOMES["solvers"].split("."))),
    }
    command = [sys.executable, "-m", "cabling.api.precompiling"]
    return subprocess.call(command, cwd=copy, env=os.environ | variables) == 0


class OneName(BuildHookInterface[Any]):
    _copy: Path | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # that is the checkout itself
            return
        root, self._copy = Path(self.root), Path(tempfile.mkdtemp())
        for package, home in HOMES.items():
            target = self._copy.joinpath(*home.split("."))
            shutil.copytree(
                root / package, target, ignore=shutil.ignore_patterns("__pycache__", ".*")
            )
        for path in self._copy.rglob("*.py"):
            path.write_bytes(renamed(path.read_bytes().decode(), root).encode())
        if os.environ.get("CABLING_PRECOMPILE") != "0" and not precompile(self._copy):
            self.app.display_warning("Some kernels are left to be compiled on their first use.")
        build_data["force_include"][str(self._copy / "cabling")] = "cabling"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._copy:
            shutil.rmtree(self._copy)
