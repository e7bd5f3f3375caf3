"""`cabling check`."""

import typer

import cabling
from cabling.cli.inputs import FarmArgument, NetworkArgument, Reading, with_farm_options


@with_farm_options
def check(
    reading: Reading,
    farm: FarmArgument,
    network: NetworkArgument = None,
) -> None:
    """Recompute a network, price it, and list each fault."""
    layout, judged = reading.load_design(farm, network, " to check")
    print(report := cabling.check(layout, judged))
    raise typer.Exit(0 if report.valid else 1)
