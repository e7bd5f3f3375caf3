"""`cabling export`."""

from pathlib import Path
from typing import Annotated

import typer

from cabling.cli.inputs import FarmArgument, Reading, with_farm_options


@with_farm_options
def export(
    reading: Reading,
    farm: FarmArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The model file: .lp or .mps.")
    ],
    model: Annotated[
        str, typer.Option(metavar="load|flow", help="The load-indexed or the textbook model.")
    ] = "load",
    neighbours: Annotated[
        int | None, typer.Option(metavar="K", help="Nearest turbines that each may be linked to.")
    ] = None,
) -> None:
    """Write the MILP, with all its crossing rows, for a solver of your own."""
    from cabling.api.model_files import write_model

    layout, _ = reading.load(farm, to_solve=True)
    write_model(layout, output, model, neighbours)
