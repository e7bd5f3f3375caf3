"""`cabling report`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cabling.cli.inputs import FarmArgument, NetworkArgument, Reading, with_farm_options
from instances.basics.errors import CablingError
from instances.basics.messages import overheard_warnings


@with_farm_options
def report(
    reading: Reading,
    farm: FarmArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="REPORT.html", help="The report's file.")
    ],
    network: NetworkArgument = None,
) -> None:
    """Write the design report of a valid network: one HTML file that prints to A4."""
    from cabling.outputs.reporting import InvalidNetworkError, write_report

    reading.protect_inputs(output, *filter(None, (farm, network)))
    with overheard_warnings() as warnings:
        layout, design = reading.load_design(farm, network, " to report on")
    try:
        write_report(layout, design, output, warnings)
    except InvalidNetworkError as error:  # A failed check has its own exit status.
        raise CablingError(f"{network or farm}: {error}") from error
    print(f"Wrote {output}", file=sys.stderr)
