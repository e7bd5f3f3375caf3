"""Programs solved through PuLP: by its CBC, or by any solver that the user has installed."""

import inspect
import re
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from instances.basics.errors import InputError
from instances.basics.extras import require_library
from solvers.core.arrays import Floats
from solvers.lp.program import RELATIVE_GAP, Answer, Effort, Program

require_library("pulp", "this engine")
import pulp  # noqa: E402

_NAMES = {
    "cbc": ("PULP_CBC_CMD", "COIN_CMD"),
    "gurobi": ("GUROBI", "GUROBI_CMD"),
    "cplex": ("CPLEX_PY", "CPLEX_CMD"),
}

# PuLP 3.3 announces the interface of PuLP 4, which the package's pin keeps away.
warnings.filterwarnings("ignore", ".*PuLP 4", DeprecationWarning)


def find_engine(name: str) -> Any:
    """Return PuLP's class for an installed solver, given our short name for it or PuLP's own."""
    known = pulp.listSolvers()
    for candidate in _NAMES.get(name.lower(), (name.upper(),)):
        if candidate in known and pulp.getSolver(candidate, msg=False).available():
            return getattr(pulp, candidate)
    raise InputError(f'engine: "{name}" is not installed here, or is no solver that PuLP knows')


def to_pulp(program: Program, names: list[str] | None = None) -> tuple[Any, list[Any]]:
    """Return the program as a PuLP problem, and its variables. `names` name the first columns."""
    problem, names = pulp.LpProblem("cabling"), names or []
    columns = [
        pulp.LpVariable(
            names[index] if index < len(names) else f"v{index}",
            0,
            limit,
            pulp.LpInteger if program.integer[index] else pulp.LpContinuous,
        )
        for index, limit in enumerate(program.limit.tolist())
    ]
    problem += pulp.LpAffineExpression(zip(columns, program.cost.tolist(), strict=True))
    matrix = program.matrix
    for row, (lower, upper) in enumerate(zip(program.lower, program.upper, strict=True)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True)
        total = pulp.LpAffineExpression([(columns[column], value) for column, value in terms])
        if lower == upper:
            problem += total == upper
            continue
        if upper < np.inf:
            problem += total <= upper
        if lower > -np.inf:
            problem += total >= lower
    return problem, columns


def solve_with_pulp(name: str, program: Program, effort: Effort, hint: Floats | None) -> Answer:
    """Solve with the named solver. `hint` gives starting values for the first columns."""
    started = time.monotonic()
    problem, columns = to_pulp(program)
    for column, value in zip(columns, [] if hint is None else hint.tolist(), strict=False):
        column.setInitialValue(value)
    # Writing the model for the engine takes about as long again as building it.
    spent = 2 * (time.monotonic() - started)
    engine = find_engine(name)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        wanted = {
            "msg": False,
            "timeLimit": None if effort.seconds is None else max(0.1, effort.seconds - spent),
            "gapRel": RELATIVE_GAP,
            "threads": effort.threads if effort.threads > 1 or "CBC" not in engine.name else None,
            "warmStart": hint is not None,
            "logPath": str(log),
        }
        accepted = inspect.signature(engine).parameters
        try:
            problem.solve(engine(**{key: wanted[key] for key in wanted if key in accepted}))
        except pulp.PulpSolverError:
            if hint is None:
                raise
            # CBC can crash when its time runs out on a warm start.
            return (
                Answer(None, -np.inf)
                if effort.seconds
                else solve_with_pulp(name, program, effort, None)
            )
        text = log.read_text(errors="replace") if log.exists() else ""

    # CBC also says "infeasible" when its time runs out in preprocessing.
    in_time = effort.seconds is None or time.monotonic() - started < effort.seconds - spent
    if problem.status == pulp.LpStatusInfeasible and in_time:
        return Answer(None, np.inf)
    if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Answer(None, _bound(problem, text))
    values = np.array([column.varValue or 0.0 for column in columns])
    proven = problem.sol_status == pulp.LpSolutionOptimal and in_time
    return Answer(values, float(program.cost @ values) if proven else _bound(problem, text))


def _bound(problem: Any, log: str) -> float:
    """PuLP reports no bound, so take it from CBC's or Gurobi's log, or from CPLEX's model."""
    if found := re.findall(r"(?:Lower bound:|best bound)\s+(-?\d[\d.e+-]*)", log):
        return float(found[-1])
    try:
        return float(problem.solverModel.solution.MIP.get_best_objective())
    except AttributeError:
        return -np.inf
