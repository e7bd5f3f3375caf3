"""`cabling example`."""

from pathlib import Path
from typing import Annotated

import typer

import cabling


def example(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FARM.json", help="Where to write it.")
    ],
) -> None:
    """Write an example farm file, to solve or to edit."""
    cabling.save(cabling.example(), output)
