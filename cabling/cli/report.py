"""`cabling report`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cabling.cli.inputs import FarmArgument, Reading, with_farm_options
from instances.basics.errors import CablingError, InputError
from instances.basics.messages import overheard_warnings


@with_farm_options
def report(
    reading: Reading,
    farm: FarmArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="REPORT.html", help="The report's file.")
    ],
    network: Annotated[
        Path | None,
        typer.Argument(
            metavar="NETWORK", help="The network. By default, the one in the farm's file."
        ),
    ] = None,
) -> None:
    """Write the design report of a valid network: one HTML file that prints to A4."""
    from cabling.outputs.reporting import InvalidNetworkError, write_report

    reading.protect_inputs(output, *filter(None, (farm, network)))
    with overheard_warnings() as warnings:
        layout, existing = reading.load(farm)
        design = reading.load_network(network, layout) if network else existing
    if design is None:
        raise InputError(f"{farm}: holds no existing design, so name a network to report on")
    try:
        write_report(layout, design, output, warnings)
    except InvalidNetworkError as error:  # A failed check has its own exit status.
        raise CablingError(f"{network or farm}: {error}") from error
    print(f"Wrote {output}", file=sys.stderr)
