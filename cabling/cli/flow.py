"""`cabling flow`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import FarmArgument, NetworkArgument, Reading, option, with_options
from cabling.cli.surroundings import Weather
from instances.basics.errors import InputError


@with_options(Reading, Weather, without=("elevation", "roughness"))
def flow(
    reading: Reading,
    weather: Weather,
    farm: FarmArgument,
    network: NetworkArgument = None,
    json_: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    output: Annotated[
        list[Path] | None,
        option(
            "FILE",
            "Write the network: as .pandapower.json, or with its results as .csv, .xlsx, .html, "
            ".geojson, .kml or .gpkg. Repeatable.",
            *("--output", "-o"),
        ),
    ] = None,
    plot: Annotated[Path | None, option("FILE", "Draw the results: .png, .svg or .pdf.")] = None,
    colour: Annotated[str, option("BY", "Of the plot's cables: loading or voltage.")] = "loading",
    system: Annotated[
        Path | None,
        option(
            "FILE", "A windIO system, whose wind gives the year. It may be FARM itself.", "--system"
        ),
    ] = None,
) -> None:
    """Solve a network's load flow: currents, voltages, losses, ring faults and short circuits."""
    from cabling.outputs.electrics import require_colouring, show_flow
    from cabling.outputs.paths import PLOT_SUFFIXES, require_writable
    from instances.basics.messages import naming, warn

    layout, design = reading.load_design(farm, network)
    for path in output or []:
        _require_output(path, layout, design)
        reading.protect_inputs(path, *filter(None, (farm, network, system)), *weather.files)
    require_colouring(colour)
    if plot:
        require_writable(plot, PLOT_SUFFIXES)
    windy = None
    if system or weather != Weather(**weather.wakes):
        source = system or farm
        windy = weather.load(source, reading if source == farm else Reading())
    with naming(farm):
        found = cabling.flow(layout, design, windy, **weather.wakes)
    show_flow(layout, design, found)
    for path in output or []:
        cabling.save(design, path, layout)
    if plot:
        cabling.plot(layout, design, plot, colour=colour)
    if json_:
        for warning in found.warnings:
            warn(network or farm, warning)
        print(json.dumps(found.to_dict(), indent=2))
    else:
        print(*([weather.basis(windy)] if windy else []), found, sep="\n\n")


def _require_output(path: Path, farm: "cabling.Farm", network: "cabling.Network") -> None:
    from cabling.outputs.writers import writer_for

    writer_for(path, farm, network)
    if path.suffix.lower() == ".json" and not path.name.lower().endswith(".pandapower.json"):
        raise InputError(
            f"{path}: would be the network file, without results. Those are printed by --json, "
            "and pandapower's file ends in .pandapower.json"
        )
