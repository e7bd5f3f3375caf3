"""`cabling check`."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import FarmArgument, load_farm


def check(
    farm: FarmArgument,
    network: Annotated[Path, typer.Argument(metavar="NETWORK", help="The network file.")],
) -> None:
    """Recompute a network, and list each fault."""
    report = cabling.check(load_farm(farm, to_solve=False), cabling.load_network(network))
    print(report)
    raise typer.Exit(0 if report.valid else 1)
