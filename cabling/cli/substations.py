"""`cabling substations`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import FarmArgument, Reading, option, with_farm_options
from cabling.cli.terminal import watch_solve
from cabling.outputs.paths import PLOT_SUFFIXES, require_writable


@with_farm_options
def substations(
    reading: Reading,
    farm: FarmArgument,
    output: Annotated[
        Path | None,
        option(
            "FARM.json",
            "Write the new farm, and its network to FARM.network.json.",
            "--output",
            "-o",
        ),
    ] = None,
    count: Annotated[
        int | None, option("N", "Place N new ones, in place of all without a locked feeder.")
    ] = None,
    plot: Annotated[Path | None, option("FILE", "Draw the network: .png, .svg or .pdf.")] = None,
    time_limit: Annotated[
        float | None, option("S", "Seconds to search. By default, 20 for 100 to 200 turbines.")
    ] = None,
    seed: Annotated[int, option("N", "Seed of the random numbers.")] = 0,
    workers: Annotated[
        int | None, option("N", "Threads to search on. By default, all cores.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Move the substations, or place new ones, for the lowest cost of array and export cable."""
    from instances.model.equipment import UNPLACED

    given, _ = replace(reading, substation=[*(reading.substation or []), UNPLACED]).load(farm)
    files = []
    if output:
        require_writable(output, (".json",))
        files = [output, output.with_suffix(".network.json")]
    for path in files:
        require_writable(path, (".json",))
        reading.protect_inputs(path, farm)
    if plot:
        require_writable(plot, PLOT_SUFFIXES)
    with watch_solve() as (progress, cancel):
        found = cabling.substations(
            given,
            count=count,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            progress=progress,
            cancel=cancel,
        )
    try:  # files first: a closed pipe must not cost them
        if files:
            cabling.save(found.farm, files[0])
            cabling.save(found.network, files[1])
        if plot:
            cabling.plot(found.farm, found.network, plot)
    finally:
        if as_json:
            print(json.dumps(found.to_dict(), indent=2))
        else:
            print(f"{cabling.summary(found.farm, found.network)}\n\n{found}")
