"""`cabling export`."""

from pathlib import Path
from typing import Annotated

import typer

from cabling.cli.inputs import (
    ClearanceOption,
    FarmArgument,
    MaxFeedersOption,
    RuleOption,
    TopologyOption,
    load_farm,
    require_feasible_file,
)


def export(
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
    topology: TopologyOption = None,
    clearance: ClearanceOption = None,
    max_feeders: MaxFeedersOption = None,
    rule: RuleOption = None,
) -> None:
    """Write the MILP, with all its crossing rows, for a solver of your own."""
    from cabling.model_files import write_model

    layout = load_farm(farm, topology, clearance, max_feeders, rule)
    require_feasible_file(farm, layout)
    write_model(layout, output, model, neighbours)
