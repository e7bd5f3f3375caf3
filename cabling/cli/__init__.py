"""The `cabling` command. Its modules import heavy libraries only when a command runs."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

import cabling
from cabling.cli.bench import bench
from cabling.cli.check import check
from cabling.cli.compare import compare
from cabling.cli.convert import convert
from cabling.cli.energy import energy
from cabling.cli.example import example
from cabling.cli.export import export
from cabling.cli.flow import flow
from cabling.cli.generate import generate
from cabling.cli.layout import layout
from cabling.cli.report import report
from cabling.cli.serve import serve
from cabling.cli.solve import solve
from cabling.cli.study import study
from cabling.cli.substations import substations
from instances.basics.errors import CablingError, InfeasibleError, InputError
from solvers.lp.loading import keep_highspy_out

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_CABLING = solve, check, flow, report, convert, example, generate, bench, compare, export, serve
for command in (*_CABLING, substations, study, energy, layout):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cabling {cabling.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find the cheapest cable network for a wind farm.

    Exit status: 0 done; 1 a check failed, or no valid network was found in time; 2 bad input;
    3 the farm is provably infeasible.
    """


def main() -> None:
    keep_highspy_out()
    atexit.register(gc.freeze)  # or Python searches all objects for garbage as it ends
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page must not lose a result
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="cabling")
    except CablingError as error:
        infeasible = isinstance(error, InfeasibleError)
        for line in str(error).split("\n"):
            line = "".join(c if c.isprintable() else "?" for c in line)  # a file's text
            print(f"{'infeasible' if infeasible else 'error'}: {line}", file=sys.stderr)
        sys.exit(3 if infeasible else 2 if isinstance(error, InputError) else 1)
