"""`cabling compare`."""

import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from instances.basics.errors import InputError


def compare(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A folder that bench wrote.")],
    best_known: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV file with the columns instance and best_known."),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The solver to compare with. By default, milp."),
    ] = None,
) -> None:
    """Compare the solvers of a run: print tables, and write RUN/report.html."""
    from cabling.bench.comparison import Comparison
    from cabling.bench.report import report_html
    from cabling.bench.store import RunFolder
    from cabling.outputs.paths import write_atomically
    from cabling.outputs.summarising import table
    from instances.basics.messages import counted
    from instances.formats.lists.best_known import read_best_known

    folder = RunFolder(run)
    if not (records := folder.records()):
        raise InputError(f"{run}: holds no results of cabling bench")
    instances = {record.cell.instance for record in records}
    known = read_best_known(best_known) if best_known else {}
    if best_known and not instances & known.keys():
        raise InputError(f"{best_known}: names no instance of this run, such as {min(instances)}")
    comparison = Comparison(records, reference, known)

    caveat = f"{counted(len(records), 'run')} on {counted(len(instances), 'instance')}."
    if missing := len(folder.cells) - len(records):
        caveat += f" The batch is unfinished: {missing} more are planned."
    page = report_html(comparison, f"Solver comparison: {run.resolve().name}", caveat)
    write_atomically(run / "report.html", page.encode(errors="replace"))

    print(caveat)
    by_set = [part for part in comparison.breakdowns() if part.title.endswith("by set")]
    for part in (comparison.overview(), *by_set, comparison.duels(every_pair=False)):
        if len(part.rows) > 1:
            print("", part.title, table(part.rows), *textwrap.wrap(part.note, 100), sep="\n")
    print(f"Wrote {run / 'report.html'}", file=sys.stderr)
