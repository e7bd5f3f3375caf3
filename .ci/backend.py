"""Hatchling, with the libraries that compiling the kernels needs. Only a wheel waits for them."""

import os
import re
import tomllib
from pathlib import Path

from hatchling import build
from hatchling.build import *  # noqa: F403

COMPILING_NEEDS = {"networkx", "numba", "numpy", "ortools", "pydantic", "scipy", "shapely"}


def get_requires_for_build_wheel(config_settings: dict[str, object] | None = None) -> list[str]:
    needs = build.get_requires_for_build_wheel(config_settings)
    if os.environ.get("CABLING_PRECOMPILE") == "0":
        return needs
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    return needs + [
        each for each in project["dependencies"] if re.split(r"[^\w.-]", each)[0] in COMPILING_NEEDS
    ]
