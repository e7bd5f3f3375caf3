"""The two ways to write a problem as a program. Both choose an arc and a size for each turbine."""

import numpy as np

from instances.basics.errors import InputError
from solvers.core.arrays import Ints, Longs
from solvers.core.built import Built
from solvers.core.problem import Problem, pair_keys
from solvers.lp.program import Program
from solvers.methods.milp.model import Model
from solvers.search.arcs import list_arcs

_MOST_CHOICES = 1_000_000
_LARGEST_DIVISOR = 30


def flow_model(built: Built, rings: bool) -> Model:
    """Build the textbook model, with a binary for each arc and cable and a flow on each arc.

    Each turbine adds its own weight to the flow, and no arc carries more than its cable's capacity.
    """
    problem = built.problem
    loads = _possible_loads(problem)
    sizes = loads[np.diff(problem.price[loads], append=np.inf) != 0]
    arcs = list_arcs(problem).table
    _require_tractable(len(arcs) * len(sizes))
    arc = np.arange(len(arcs)).repeat(len(sizes))
    model = _choose_arcs(built, rings, arcs[arc], np.tile(sizes, len(arcs)))

    program, turbines, (_, tail, head) = model.program, problem.turbines, arcs.T
    into_turbine, each = np.where(head < turbines, head, -1), np.arange(len(arcs))

    def add_flow(supply: Ints) -> Longs:
        flow = program.add_columns(np.zeros(len(arcs)), problem.capacity, integer=False)
        program.add_rows(
            turbines, (tail, flow, 1), (into_turbine, flow, -1), lower=supply, upper=supply
        )
        program.add_rows(
            len(arcs), (each, flow, 1), (arc, np.arange(len(arc)), -model.size), upper=0
        )
        return flow

    flow = add_flow(problem.weight)
    if problem.least_load:
        least = -problem.least_load * (model.head >= turbines)
        program.add_rows(len(arcs), (each, flow, 1), (arc, np.arange(len(arc)), least), lower=0)
    if problem.weight.max() > 1:  # the substations count turbines, not their weight
        flow = add_flow(np.ones(turbines, np.int32))
    sites = len(problem.max_turbines)
    program.add_rows(sites, (head - turbines, flow, 1), upper=problem.max_turbines)
    return model


def load_model(built: Built, rings: bool) -> Model:
    """Build the model with a binary for each arc and load, whose relaxation is much tighter.

    It needs turbines of one rating. A farm with mixed ratings gets the flow model instead.
    """
    problem = built.problem
    if problem.weight.max() > 1:
        return flow_model(built, rings)
    turbines, capacity = problem.turbines, min(problem.capacity, int(problem.max_turbines.max()))
    arcs = list_arcs(problem).table
    _require_tractable(len(arcs) * capacity)
    loads, is_feeder = np.arange(1, capacity + 1), arcs[:, 2:] >= turbines
    arc, load = np.nonzero(np.where(is_feeder, loads >= problem.least_load, loads < capacity))
    model = _choose_arcs(built, rings, arcs[arc], load + 1)
    program, choice, head = model.program, np.arange(len(arc)), model.head
    sites = len(problem.max_turbines)
    program.add_rows(sites, (head - turbines, choice, model.size), upper=problem.max_turbines)

    # Counting the links of each load at each turbine first keeps the rows below short.
    cells = turbines * capacity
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
    # The loads that enter a turbine sum to one less than the load that leaves it. Divided by m and
    # rounded down, that cuts off many fractional solutions, and gives most of the model's strength.
    for m in range(2, min(capacity, _LARGEST_DIVISOR + 1)):
        out = (turbine, leaving, -((loads - 1) // m))
        program.add_rows(turbines, (turbine, entering, loads // m), out, upper=0)
    return model


def _possible_loads(problem: Problem) -> Longs:
    """Return the sums of turbines' weights that a link can carry."""
    possible = np.arange(problem.capacity + 1) == 0
    for weight in problem.weight.tolist():
        possible[weight:] |= possible[:-weight].copy()
    return np.flatnonzero(possible)[1:]


def _choose_arcs(built: Built, rings: bool, arcs: Ints, size: Longs) -> Model:
    """Build what both models share: one arc out of each turbine, and the rules that count links."""
    problem, program, (link, tail, head) = built.problem, Program(), arcs.T
    turbines, sites, links = problem.turbines, len(problem.max_feeders), len(problem.ends)
    length, fixed = problem.length, problem.fixed
    choice = program.add_columns(length[link] * problem.price[size] + fixed[link], 1, integer=True)
    used = program.add_columns(np.zeros(links), 1, integer=True)
    tie_link = np.flatnonzero((problem.ends[:, 1] < turbines) & rings)
    tie_cost = length[tie_link] * problem.price[0] + fixed[tie_link]
    tie = program.add_columns(tie_cost, 1, integer=True)
    program.add_rows(turbines, (tail, choice, 1), lower=1, upper=1)
    laid = (link, choice, 1), (tie_link, tie, 1), (np.arange(links), used, -1)
    program.add_rows(links, *laid, lower=0, upper=0)

    entering = (np.where(head < turbines, head, -1), choice, 1)
    if rings:  # a string's last turbine has an open link where the others have a child
        program.add_rows(
            turbines, entering, (problem.ends[tie_link], tie[:, None], 1), lower=1, upper=1
        )
    elif problem.max_entering < turbines:
        program.add_rows(turbines, entering, upper=problem.max_entering)
    program.add_rows(sites, (head - turbines, choice, 1), upper=problem.max_feeders)
    if problem.fewest_feeders:
        feeders = (0, choice, head >= turbines)
        program.add_rows(1, feeders, lower=problem.fewest_feeders, upper=problem.most_feeders)
    if problem.pinned.any():
        pair = np.unique(pair_keys(problem.ends[problem.pinned]), return_inverse=True)[1]
        program.add_rows(pair.max() + 1, (pair, used[problem.pinned], 1), lower=1, upper=1)
    if built.build_cost.any():
        opened = program.add_columns(built.build_cost, 1, integer=True)
        feeder = np.flatnonzero(problem.ends[:, 1] >= turbines)
        rows, site = np.arange(len(feeder)), problem.ends[feeder, 1] - turbines
        program.add_rows(len(feeder), (rows, used[feeder], 1), (rows, opened[site], -1), upper=0)

    first = np.arange(links).repeat(np.diff(problem.conflict_start))
    crossings = np.column_stack([first, problem.conflicts])[first < problem.conflicts]
    return Model(
        program=program,
        layout=problem.points[:turbines],
        weight=problem.weight,
        build_cost=built.build_cost,
        crossings=crossings,
        link=link,
        tail=tail,
        head=head,
        size=size,
        used=used,
        tie_link=tie_link,
        tie=tie,
        has_row=np.zeros(len(crossings), dtype=bool),
    )


def _require_tractable(choices: int) -> None:
    if choices > _MOST_CHOICES:
        raise InputError(
            f"the model would have {choices:,} binary variables, over the limit of "
            f"{_MOST_CHOICES:,}. Use fewer neighbours, or the hybrid solver"
        )


FORMULATIONS = {"load": load_model, "flow": flow_model}
