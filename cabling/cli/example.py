"""`cabling example`."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.outputs.paths import require_writable, write_atomically
from instances.basics.errors import InputError


def example(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FARM.json", help="Where to write it.")
    ],
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="north-bank, the default, is flat. east-bank has a seabed, a pipeline and more.",
        ),
    ] = None,
    system: Annotated[
        bool, typer.Option("--system", help="A windIO system (.yaml), for energy and layout.")
    ] = False,
) -> None:
    """Write an example farm file, to solve or to edit."""
    if not system:
        cabling.save(cabling.example() if name is None else cabling.example(name), output)
        return
    if name is not None:
        raise InputError(f'"{name}": --system has only one example, so give no name')
    from instances.examples import example_system_file

    require_writable(output, (".yaml", ".yml"))
    write_atomically(output, example_system_file())
