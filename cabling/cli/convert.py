"""`cabling convert`."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import Reading, with_farm_options
from instances.basics.errors import InputError


@with_farm_options
def convert(
    reading: Reading,
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="The farm, in any format.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FARM.json", help="The farm file to write.")
    ],
    network: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the input's existing design.")
    ] = None,
) -> None:
    """Write any farm as a farm file, in planar metres."""
    from cabling.outputs.understanding import understood
    from cabling.outputs.writers import writer_for
    from instances.basics.messages import counted

    farm, existing = reading.load(source)
    reading.protect_inputs(output, source)
    if network:
        if existing is None:
            raise InputError(f"--network: {source} holds no existing design")
        if network.resolve() == output.resolve():
            raise InputError("--network: must be another file than the farm's")
        writer_for(network, farm)
        reading.protect_inputs(network, source)
    cabling.save(farm, output)
    if network and existing:
        cabling.save(existing, network, farm)
    sizes = {"turbine": farm.turbines, "substation": farm.substations, "cable": farm.cables}
    parts = [counted(len(items), noun) for noun, items in sizes.items()]
    parts += ["a border"] * bool(farm.border)
    parts += [counted(len(farm.obstacles), "obstacle")] * bool(farm.obstacles)
    print(f"{output}: {', '.join(parts)}", *understood(farm)[1:], sep="\n")
