"""`cabling solve`."""

import gc
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import FarmArgument, Reading, with_farm_options
from cabling.cli.terminal import watch_solve
from cabling.outputs.paths import PLOT_SUFFIXES, require_writable


def _import_quickly(module: str) -> None:
    """Imports make many objects and little garbage, so searching them for it is time lost."""
    if module not in sys.modules:
        gc.disable()
        try:
            import_module(module)
        finally:
            gc.freeze()
            gc.enable()


@with_farm_options
def solve(
    reading: Reading,
    farm: FarmArgument,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the network, as .json, .csv, .bom.csv, .xlsx, .geojson, .kml, .gpkg, "
            ".dxf, .yaml, .orbit.csv, .graphml, .pandapower.json, .html or a plot. "
            "For decimal commas, "
            ".semicolon.csv or .bom.semicolon.csv. Repeatable.",
        ),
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
    bound: Annotated[
        bool,
        typer.Option("--bound", help="Also prove how far above optimal it is at most. Up to 60 s."),
    ] = False,
    gap: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Stop when proven this near to optimal."),
    ] = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="NETWORK.json", help="Revise this network, not a new one."),
    ] = None,
) -> None:
    """Cable a farm, and print a summary. Ctrl-C keeps the best network so far."""
    _import_quickly("cabling.api.files")
    from cabling.outputs.summarising import saving

    layout, existing = reading.load(farm, to_solve=True)
    revised = reading.load_network(start, layout) if start else None
    # A bad output is refused before the search, not after it.
    for path in output or []:
        from cabling.outputs.writers import writer_for

        writer_for(path, layout)
        reading.protect_inputs(path, farm)
    if plot:
        require_writable(plot, PLOT_SUFFIXES)
    with watch_solve(currency=layout.currency) as (progress, cancel):
        _import_quickly("cabling.api.solving")
        network = cabling.solve(
            layout,
            solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            workers=workers,
            neighbours=neighbours,
            bound=bound,
            gap=gap,
            start=revised,
            progress=progress,
            cancel=cancel,
        )
    try:  # files first: a closed pipe must not cost them
        for path in output or []:
            cabling.save(network, path, layout)
        if plot:
            cabling.plot(layout, network, plot)
    finally:
        print(cabling.summary(layout, network))
        if existing:
            print(f"\n{saving(layout, existing, network)}")
