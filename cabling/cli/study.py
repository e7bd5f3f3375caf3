"""`cabling study`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import option
from instances.basics.errors import InfeasibleError, InputError, NoNetworkError


def study(
    file: Annotated[
        Path, typer.Argument(metavar="STUDY.yaml", help="A farm, and the options to cross.")
    ],
    output: Annotated[Path, option("FOLDER", "The folder for the results.", "--output", "-o")],
    time_limit: Annotated[
        float | None, option("S", "Seconds for each option, in place of the file's.")
    ] = None,
    workers: Annotated[
        int | None, option("N", "Options to solve at once. By default, one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Run on this dask.distributed cluster.")
    ] = None,
) -> None:
    """Solve a farm's options, and rank them by lifetime cost. The same command again resumes it.

    \b
    A study file:
      farm: positions.csv
      set: {turbine_mw: 15}
      options:
        cables: [indicative-33kv, indicative-66kv]
        topology: [radial, ring]
    """
    result = cabling.study(
        file,
        output,
        workers=workers,
        time_limit=time_limit,
        scheduler=scheduler,
        progress=lambda line: print(line, file=sys.stderr),
    )
    print(f"{result}\n\nThe page is {output / 'study.html'}, and the table {output / 'study.csv'}.")
    if result.best:
        stem = output / "options" / result.best.slug
        print(f"For a report: cabling report {stem}.farm.json {stem}.network.json -o report.html")
        return
    statuses = {each.status for each in result.options}
    if statuses == {"infeasible"}:
        raise InfeasibleError("no option has a valid network")
    raise (InputError if statuses == {"bad_input"} else NoNetworkError)("no option was solved")
