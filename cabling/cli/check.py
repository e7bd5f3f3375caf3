"""`cabling check`."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import FarmArgument, Reading, with_farm_options
from instances.basics.errors import InputError


@with_farm_options
def check(
    reading: Reading,
    farm: FarmArgument,
    network: Annotated[
        Path | None,
        typer.Argument(
            metavar="NETWORK", help="The network. By default, the one in the farm's file."
        ),
    ] = None,
) -> None:
    """Recompute a network, price it, and list each fault."""
    layout, existing = reading.load(farm)
    judged = reading.load_network(network, layout) if network else existing
    if judged is None:
        raise InputError(f"{farm}: holds no existing design, so name a network to check")
    print(report := cabling.check(layout, judged))
    raise typer.Exit(0 if report.valid else 1)
