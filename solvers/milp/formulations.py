"""The two formulations. Both choose, for each turbine, one arc and one size for it."""

import numpy as np

from instances.errors import InputError
from solvers.arrays import Ints, Longs
from solvers.milp.model import Model
from solvers.milp.program import Program
from solvers.problem import Problem
from solvers.search.arcs import list_arcs

_MOST_CHOICES = 1_000_000
_LARGEST_DIVISOR = 30


def flow_model(problem: Problem) -> Model:
    """The textbook model: a binary for each arc and cable, and a flow on each arc."""
    steps = np.flatnonzero(np.diff(problem.price[1 : problem.capacity + 1])) + 1
    sizes = np.append(steps, problem.capacity)
    arcs = list_arcs(problem).table
    _require_tractable(len(arcs) * len(sizes))
    arc = np.arange(len(arcs)).repeat(len(sizes))
    model = _choose_arcs(problem, arcs[arc], np.tile(sizes, len(arcs)))

    program, turbines, (_, tail, head) = model.program, problem.turbines, arcs.T
    flow = program.add_columns(np.zeros(len(arcs)), problem.capacity, integer=False)
    into_turbine = np.where(head < turbines, head, -1)
    program.add_rows(turbines, (tail, flow, 1), (into_turbine, flow, -1), lower=1, upper=1)
    carried = (np.arange(len(arcs)), flow, 1)
    program.add_rows(len(arcs), carried, (arc, np.arange(len(arc)), -model.size), upper=0)
    sites = len(problem.max_turbines)
    program.add_rows(sites, (head - turbines, flow, 1), upper=problem.max_turbines)
    return model


def load_model(problem: Problem) -> Model:
    """The strong model: a binary for each arc and load."""
    turbines, capacity = problem.turbines, min(problem.capacity, int(problem.max_turbines.max()))
    arcs = list_arcs(problem).table
    _require_tractable(len(arcs) * capacity)
    arc, load = np.nonzero(np.arange(capacity) < (capacity - (arcs[:, 2] < turbines))[:, None])
    model = _choose_arcs(problem, arcs[arc], load + 1)
    program, choice, head = model.program, np.arange(len(arc)), model.head
    sites = len(problem.max_turbines)
    program.add_rows(sites, (head - turbines, choice, model.size), upper=problem.max_turbines)

    # Counting the links of each load at each turbine first keeps the rows below short.
    loads, cells = np.arange(1, capacity + 1), turbines * capacity
    leaving = program.add_columns(np.zeros((turbines, capacity)), 1, integer=True)
    entering = program.add_columns(np.zeros(leaving.shape), (capacity - 1) // loads, integer=True)
    for counts, node in ((leaving, model.tail), (entering, head)):
        cell = np.where(node < turbines, node * capacity + load, -1)
        total = (np.arange(cells), counts.ravel(), -1)
        program.add_rows(cells, (cell, choice, 1), total, lower=0, upper=0)
    turbine = np.arange(turbines)[:, None]
    program.add_rows(
        turbines, (turbine, leaving, loads), (turbine, entering, -loads), lower=1, upper=1
    )
    # The conservation row divided by m and rounded down: most of this model's strength.
    for m in range(2, min(capacity, _LARGEST_DIVISOR + 1)):
        out = (turbine, leaving, -((loads - 1) // m))
        program.add_rows(turbines, (turbine, entering, loads // m), out, upper=0)
    return model


def _choose_arcs(problem: Problem, arcs: Ints, size: Longs) -> Model:
    """What both models share: one arc out of each turbine, one way a link, and feeder limits."""
    program, turbines, (link, tail, head) = Program(), problem.turbines, arcs.T
    choice = program.add_columns(problem.length[link] * problem.price[size], 1, integer=True)
    used = program.add_columns(np.zeros(len(problem.ends)), 1, integer=True)
    program.add_rows(turbines, (tail, choice, 1), lower=1, upper=1)
    program.add_rows(len(used), (link, choice, 1), (used - used[0], used, -1), lower=0, upper=0)
    sites = len(problem.max_feeders)
    program.add_rows(sites, (head - turbines, choice, 1), upper=problem.max_feeders)
    first = np.arange(len(used)).repeat(np.diff(problem.conflict_start))
    crossings = np.column_stack([first, problem.conflicts])[first < problem.conflicts]
    layout, has_row = problem.points[:turbines], np.zeros(len(crossings), dtype=bool)
    return Model(program, layout, crossings, link, tail, head, size, used, has_row)


def _require_tractable(choices: int) -> None:
    if choices > _MOST_CHOICES:
        raise InputError(
            f"the model would have {choices:,} binary variables, over the limit of "
            f"{_MOST_CHOICES:,}. Use fewer neighbours, or the hybrid solver"
        )


FORMULATIONS = {"load": load_model, "flow": flow_model}
