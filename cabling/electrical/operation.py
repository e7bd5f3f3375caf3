"""Normal operation: at one level of power, and over a year."""

from typing import NamedTuple

import numpy as np

from cabling.electrical.circuit import Circuit, Floats
from cabling.electrical.engine import solve_or_refuse
from cabling.electrical.results import Delivery, LinkFlow, State, Year
from instances.model.electrical import Losses

HOURS = 8760
_MOST_LEVELS = 21
_MOST_VALUES = 200_000  # cases × links in one batch, which bounds the memory


class Cases(NamedTuple):
    """How the turbines work over a year."""

    basis: str
    shares: Floats  # by case and turbine, of its rated power
    hours: Floats  # by case


def state_at(circuit: Circuit, share: float) -> State:
    """The load flow with each turbine at this share of its rated power."""
    when = "at rated power" if share else "at no load"
    solved = solve_or_refuse(circuit, share * circuit.mw[None, circuit.turbines], when)
    arriving = np.zeros(len(circuit.ids), complex)
    np.add.at(arriving, circuit.ends[:, 1], solved.arriving_mva[0])
    in_use, amperes = np.unique(circuit.ends), solved.current_a[0]
    columns = circuit.is_open, amperes, circuit.rating_a, amperes / circuit.rating_a
    rows = zip(*(column.tolist() for column in (*columns, solved.loss_mw[0])), strict=True)
    return State(
        voltage_pu={circuit.ids[node]: float(solved.voltage_pu[0, node]) for node in in_use},
        links=tuple(
            LinkFlow(link.source, link.target, link.cable, *row)
            for link, row in zip(circuit.links, rows, strict=True)
        ),
        substations={
            circuit.ids[node]: Delivery(float(arriving[node].real), float(arriving[node].imag))
            for node in np.intersect1d(circuit.substations, in_use)
        },
    )


def year_of(circuit: Circuit, cases: Cases) -> Year:
    mw, lost = cases.shares * circuit.mw[circuit.turbines], np.zeros(len(circuit.links))
    step = max(1, _MOST_VALUES // len(circuit.links))
    for first in range(0, len(mw), step):
        batch = slice(first, first + step)
        lost += cases.hours[batch] @ solve_or_refuse(circuit, mw[batch], "at part load").loss_mw
    generated = None if cases.basis == "loss_factor" else float(cases.hours @ mw.sum(axis=1))
    return Year(cases.basis, float(lost.sum()), generated, tuple(lost.tolist()))


def cases_of(losses: Losses) -> Cases:
    """The year that a farm's `losses` describe, in which all turbines work alike."""
    if losses.profile is None:
        # Losses are close to a + b × power², so any year with this mean square loses the same.
        factor = losses.loss_factor or 0.0
        return Cases(
            "loss_factor", np.array([[1.0], [0.0]]), HOURS * np.array([factor, 1 - factor])
        )
    shares, times = np.array(losses.profile, dtype=float).T
    levels, level = np.unique(shares, return_inverse=True)
    hours = HOURS * (np.bincount(level, times) / times.sum())
    if len(levels) > _MOST_LEVELS:
        levels, hours = _condensed(levels, hours)
    return Cases("profile", levels[:, None], hours)


def _condensed(levels: Floats, hours: Floats) -> tuple[Floats, Floats]:
    """A few levels, with weights that give the same sum for any polynomial up to degree 20.

    Losses are so smooth in the power that this is exact to rounding.
    """
    from numpy.polynomial.chebyshev import chebpts2, chebvander

    nodes, degree = chebpts2(_MOST_LEVELS), _MOST_LEVELS - 1
    moments = hours @ chebvander(2 * levels - 1, degree)
    return (nodes + 1) / 2, np.linalg.solve(chebvander(nodes, degree).T, moments).astype(float)
