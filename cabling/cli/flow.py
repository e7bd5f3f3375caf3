"""`cabling flow`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import FarmArgument, Reading, with_farm_options


@with_farm_options
def flow(
    reading: Reading,
    farm: FarmArgument,
    network: Path,
    json_: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Solve a network's AC load flow: currents, voltages, losses and short circuits."""
    layout, _ = reading.load(farm)
    found = cabling.flow(layout, reading.load_network(network, layout))
    print(json.dumps(found.to_dict(), indent=2) if json_ else found)
