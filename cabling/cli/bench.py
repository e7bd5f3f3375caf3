"""`cabling bench`."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cabling.cli.inputs import Reading, with_farm_options
from instances.basics.errors import InputError

if TYPE_CHECKING:
    from cabling.jobs.record import Record


@with_farm_options
def bench(
    reading: Reading,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of farm files.")],
    solver: Annotated[
        list[str],
        typer.Option(
            metavar="NAME",
            help="A solver, with any preset and options: ga:random,population=30 or "
            "milp:time_limit=20. Repeat it for more.",
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="RUN", help="The folder for the results.")
    ],
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for each solve.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Iterations for each solve.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The first seed.")] = 0,
    seeds: Annotated[
        int, typer.Option(metavar="N", min=1, max=1000, help="How many seeds to run.")
    ] = 1,
    workers: Annotated[int, typer.Option(metavar="N", help="Threads for each solve.")] = 1,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Local solves at once. By default, what fits the cores."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")
    ] = None,
) -> None:
    """Run solvers over a set of farms. The same command again resumes it."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from cabling.api.choice import choose
    from cabling.bench.batch import run_batch
    from cabling.bench.store import RunFolder
    from cabling.bench.tasks import plan_tasks, read_farms

    limits = {"time_limit": time_limit, "iterations": iterations, "workers": workers}
    choices = {label: choose(label, None, **limits) for label in solver}
    if any(choice.settings.seed for choice in choices.values()):
        raise InputError("--solver: set seeds with --seed and --seeds")
    farms = read_farms(folder, lambda path: reading.load(path)[0])
    if output.resolve() == folder.resolve():
        raise InputError(f"{output}: the results need a folder apart from the farms")
    tasks = list(plan_tasks(farms, choices, range(seed, seed + seeds)))
    run = RunFolder(output)
    run.plan([task.cell for task in tasks])
    pending = [task for task in tasks if not run.finished(task.cell)]

    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    console.print(f"{len(pending)} to solve, {len(tasks) - len(pending)} already done")
    with Progress(
        *columns, console=console, transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        row = bar.add_task("", total=len(tasks), completed=len(tasks) - len(pending))

        def show(record: "Record") -> None:
            bar.advance(row)
            cell, done = record.cell, int(bar.tasks[0].completed)
            detail = record.reason
            if record.status == "valid":
                detail = f"{record.cost:,.2f} {record.currency or ''}".rstrip()
            place = f"[{done}/{len(tasks)}] {cell.instance} {cell.solver} seed {cell.seed}"
            console.print(f"{place}: {record.status}, {detail}")

        run_batch(run, pending, show, jobs, scheduler)
    counts = Counter(record.status for record in run.records())
    print(f"{output / 'results.csv'}: {', '.join(f'{n} {status}' for status, n in counts.items())}")
