"""`cabling solve`."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import (
    ClearanceOption,
    FarmArgument,
    MaxFeedersOption,
    RuleOption,
    TopologyOption,
    load_farm,
    require_feasible_file,
)
from cabling.cli.terminal import watch_solve
from cabling.outputs import DATA_SUFFIXES, PLOT_SUFFIXES, require_writable
from instances.errors import InputError


def solve(
    farm: FarmArgument,
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="NETWORK.json", help="Write the network file."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the network: .png, .svg or .pdf.")
    ] = None,
    solver: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="hybrid (cheapest), quick (milliseconds), ga, milp or mst. A preset and options "
            "may follow: ga:random,population=30.",
        ),
    ] = "hybrid",
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds to search. By default, 8 for 100 to 200 turbines."),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Stop after N iterations, which makes a run repeatable."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")] = 0,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads to search on. By default, all cores.")
    ] = None,
    neighbours: Annotated[
        int | None, typer.Option(metavar="K", help="Nearest turbines that each may be linked to.")
    ] = None,
    topology: TopologyOption = None,
    clearance: ClearanceOption = None,
    max_feeders: MaxFeedersOption = None,
    rule: RuleOption = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="NETWORK.json", help="Revise this network, not a new one."),
    ] = None,
) -> None:
    """Cable a farm, and print a summary. Ctrl-C keeps the best network so far."""
    _check_outputs(farm, output or [], plot)
    layout = load_farm(farm, topology, clearance, max_feeders, rule)
    require_feasible_file(farm, layout)
    existing = cabling.load_network(start) if start else None
    with watch_solve() as (progress, cancel):
        network = cabling.solve(
            layout,
            solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            workers=workers,
            neighbours=neighbours,
            start=existing,
            progress=progress,
            cancel=cancel,
        )
    try:  # files first: a closed pipe must not cost them
        for path in output or []:
            cabling.save(network, path)
        if plot:
            cabling.plot(layout, network, plot)
    finally:
        print(cabling.summary(layout, network))


def _check_outputs(farm: Path, outputs: list[Path], plot: Path | None) -> None:
    """Refuse a bad output before the search, not after it."""
    for path in outputs:
        require_writable(path, DATA_SUFFIXES)
        if path.exists() and farm.exists() and path.samefile(farm):
            raise InputError(f"{path}: is the farm file, which the network would overwrite")
    if plot:
        require_writable(plot, PLOT_SUFFIXES)
