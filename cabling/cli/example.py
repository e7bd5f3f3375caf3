"""`cabling example`."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.outputs.paths import require_writable, write_atomically


def example(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FARM.json", help="Where to write it.")
    ],
    system: Annotated[
        bool, typer.Option("--system", help="A windIO system (.yaml), for energy and layout.")
    ] = False,
) -> None:
    """Write an example farm file, to solve or to edit."""
    if not system:
        cabling.save(cabling.example(), output)
        return
    from instances.examples import example_system_file

    require_writable(output, (".yaml", ".yml"))
    write_atomically(output, example_system_file())
