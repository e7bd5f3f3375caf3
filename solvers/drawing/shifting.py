"""One linear program: the least shift of the bends that opens the contacts as far as it can."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, eye_array, hstack

from solvers.core.arrays import Flags, Floats
from solvers.core.vectors import dot, left_of, unit
from solvers.drawing.contacts import Contacts
from solvers.routing.paths import Paths

_SLIDING = 4  # Moving a bend along its route costs this many times as much as moving it sideways.


class Wish(NamedTuple):
    """Contacts with the gap that each should have, and what a metre less than that costs."""

    contacts: Contacts
    target: Floats
    weight: Floats | float
    firm: Flags | bool = True  # If so, a gap may not fall below the target, or further below it.


def least_shift(paths: Paths, stiffness: Floats, wishes: list[Wish], trust: Floats) -> Floats:
    """How far each point moves, by its path's `trust` at most."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import

    at, owner, bends = paths.points, paths.owners(), paths.bends()
    bends = bends[trust[owner[bends]] > 0]
    ahead = unit(unit(at[bends] - at[bends - 1]) + unit(at[bends + 1] - at[bends]))
    axes = np.stack([left_of(ahead), ahead], axis=1)
    column = np.full(len(at) + 1, -1)
    column[bends] = np.arange(len(bends))

    contacts = Contacts.join(*(wish.contacts for wish in wishes))
    short = np.concatenate([wish.target for wish in wishes]) - contacts.gap
    weight = np.concatenate([np.broadcast_to(w.weight, len(w.target)) for w in wishes])
    firm = np.concatenate([np.full(len(wish.target), wish.firm) for wish in wishes])
    first = np.floor(contacts.places).astype(int)
    share = contacts.places - first
    moved = column[np.stack([first, np.where(first < 0, -1, first + 1)], axis=-1)]
    lever = np.stack([1 - share, share], axis=-1)
    row, side, end = np.nonzero((moved >= 0) & (lever > 0))
    shift = np.zeros_like(at)
    if not len(row):
        return shift

    bend = moved[row, side, end]
    effect = lever[row, side, end, None] * dot(axes[bend], contacts.directions[row, side, None])
    used, row = np.unique(row, return_inverse=True)
    entries = effect.ravel(), (row.repeat(2), (2 * bend[:, None] + [0, 1]).ravel())
    matrix = coo_array(entries, shape=(len(used), 2 * len(bends)))
    effort = np.outer(stiffness[owner[bends]], [1, _SLIDING]).ravel()
    most_short = np.where(firm, short.clip(min=0), np.inf)[used]
    limits = np.append(np.tile(trust[owner[bends]].repeat(2), 2), most_short)
    rows = LinearConstraint(hstack([matrix, -matrix, eye_array(len(used))], "csr"), short[used])
    costs = np.concatenate([effort, effort, weight[used]])
    found = milp(costs, constraints=rows, bounds=Bounds(0, limits))
    if found.x is not None:
        steps = found.x[: len(effort)] - found.x[len(effort) : 2 * len(effort)]
        shift[bends] = (axes * steps.reshape(-1, 2, 1)).sum(axis=1)
    return shift
