"""Prints a pin for each package that users install, at the lowest version that we allow."""

import re
import sys
import tomllib
from pathlib import Path


def lowest_pins(pyproject: str) -> list[str]:
    project = tomllib.loads(pyproject)["project"]
    extras = [group for name, group in project["optional-dependencies"].items() if name != "dev"]
    pins = []
    for requirement in (each for group in (project["dependencies"], *extras) for each in group):
        wanted, semicolon, marker = requirement.partition(";")
        name = re.split(r"[^\w.-]", wanted)[0]
        if name == project["name"]:
            continue
        if not (limit := re.search(r"[>=~]=\s*([\w.]+)", wanted)):
            sys.exit(f'pyproject.toml: "{requirement}" needs a lower limit, written with >=')
        pins.append(f"{name}=={limit[1]}{semicolon}{marker}")
    return pins


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "pyproject.toml"
    print("\n".join(lowest_pins(path.read_text(encoding="utf-8"))))
