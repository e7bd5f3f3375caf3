"""Moves cables apart, step by step, until every contact has the gap that it needs."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solvers.core.arrays import Flags, Floats, Longs
from solvers.core.problem import pair_keys
from solvers.core.vectors import dot, size, unit
from solvers.drawing.between import cable_contacts
from solvers.drawing.contacts import Contacts, nearest_on, position
from solvers.drawing.fixtures import Fixtures
from solvers.drawing.shifting import Wish, least_shift
from solvers.graph.spacing import near_links
from solvers.routing.chart import Chart
from solvers.routing.gaps import HAIR, Spacing
from solvers.routing.measuring import TURBINES, survey
from solvers.routing.paths import Paths
from solvers.routing.winding import windings

# It gives up after a number of steps in a row without progress, or when the bends have multiplied.
_MOST_STEPS, _PATIENCE, _PROGRESS, _CRUMPLED = 80, 6, 0.95, 4
_TRUST = (0.2, 30.0)  # Metres that a bend may move in one step: the upper is raised to the spacing.
_APART = 0.75  # spacings between bends that are added: nearer ones would crumple
_TURNING = 0.01  # radians
_REACH = 2.0  # steps: contacts with more room than this are left out
_MARGIN = 0.07  # of the step, kept from fixed things since the program is only linear
_STRAIGHT_STIFFNESS = 3.0  # A cable that is bent already gives way first.
_CABLE_WEIGHT, _FIXED_WEIGHT, _CHEAP_SIDE_WEIGHT = 1e4, 3e4, (30.0, 2e3)
_NEARLY = 0.97  # of the gap that a contact needs
_IDLE = 0.03  # of the step: how far a bend must stand out of the straight line


class Spreader:
    def __init__(self, chart: Chart, paths: Paths, movable: Flags, spacing: Spacing) -> None:
        self._chart, self._movable, self._spacing = chart, movable, spacing
        straight = np.diff(paths.start) == 2
        self._stiffness = np.where(straight, _STRAIGHT_STIFFNESS, 1.0)
        # A cable leaves the cheap side of an edge only once its bundle has got stuck there.
        self._yielding = np.zeros(len(movable), bool)
        self._valid = survey(chart, paths, TURBINES)[1] < np.inf
        self._windings = windings(chart.pegs, paths)
        self._paths = paths
        self._move(paths.jittered().points - paths.points, keep_sides=False)
        self._windings = windings(chart.pegs, self._paths)

    @cached_property
    def _fixtures(self) -> Fixtures:
        return Fixtures(self._chart)

    def spread(self, stopped: Callable[[], bool]) -> tuple[Paths, Contacts]:
        """The paths when they came nearest to fitting, and the contacts that were too narrow."""
        least, idle, widest = np.inf, 0, max(_TRUST[1], self._spacing.metres)
        most_points = _CRUMPLED * len(self._paths.points) + 100
        for _ in range(_MOST_STEPS):
            contacts = self._contacts(widest / 10)
            tight = contacts.take(contacts.gap < _target(contacts.need) + HAIR)
            (lack, total), idle = self._lacks(tight), idle + 1
            if total < _PROGRESS * least:
                least, idle = total, 0
                best = self._paths, contacts.take(contacts.gap < contacts.need)
            if not least or idle > _PATIENCE or len(self._paths.points) > most_points or stopped():
                break
            # Each bundle has its own step, and one that lacks nothing stays as it is.
            trust = (1.2 * lack).clip(_TRUST[0], widest) * (lack > 0) * self._movable
            self._yielding |= (trust > 0) & (idle > 0)
            self._step(tight, trust)
            self._drop_idle_bends(trust * (trust > self._spacing.metres / 4))
        self._paths, narrow = best
        return self._paths, self._truly_narrow(narrow)

    def _truly_narrow(self, narrow: Contacts) -> Contacts:
        """Contacts ask a little more than the rule, which a locked cable need not have left."""
        cables = self._paths.owners()[narrow.places.astype(int)]
        doubtful = ~self._movable[cables].all(axis=1) & (narrow.gap > _NEARLY * narrow.need)
        if not (doubtful := doubtful & (narrow.need > HAIR)).any():
            return narrow
        routes = self._paths.routes(self._chart.nodes)
        near = pair_keys(near_links(routes, routes, self._spacing))
        return narrow.take(~doubtful | np.isin(pair_keys(cables), near))

    def _contacts(self, reach: float) -> Contacts:
        return cable_contacts(self._paths, self._movable, self._spacing, reach)

    def _lacks(self, tight: Contacts) -> tuple[Floats, float]:
        """The metres that each cable's bundle is too narrow by, and those of all bundles."""
        owners, count = self._paths.owners()[tight.places.astype(int)], len(self._movable)
        pairs, pair = np.unique(np.sort(owners, axis=1), axis=0, return_inverse=True)
        lack = np.zeros(len(pairs))
        np.maximum.at(lack, pair.ravel(), tight.need - tight.gap)
        touching = coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
        bundle = connected_components(touching, directed=False)[1]
        sums = np.bincount(bundle[pairs[:, 0]], lack, count).astype(float)
        return sums[bundle], float(lack.sum())

    def _step(self, tight: Contacts, trust: Floats) -> None:
        """Move each cable by its `trust` at most."""
        pressed, reach = trust > 0, _REACH * trust.max()
        fixed = self._fixtures.contacts(self._paths, pressed, 1.1 * _MARGIN * trust.max())[0]
        self._add_bends(np.append(tight.places, fixed.places[:, 0]), trust)

        contacts = self._contacts(reach)
        distances, angles, sides = self._fixtures.contacts(self._paths, pressed, reach)
        followed = size(sides.directions[:, 0]).clip(*_CHEAP_SIDE_WEIGHT)
        sides = sides._replace(directions=unit(sides.directions))
        wishes = [
            Wish(contacts, _target(contacts.need).clip(max=_held(contacts)), _CABLE_WEIGHT),
            Wish(distances, self._room(distances, trust), _FIXED_WEIGHT),
            Wish(angles, angles.gap.clip(max=0), _FIXED_WEIGHT),
            Wish(sides, sides.gap.clip(max=0), followed, ~self._yielding[self._owners(sides)]),
        ]
        self._move(least_shift(self._paths, self._stiffness, wishes, trust))

    def _owners(self, fixed: Contacts) -> Longs:
        return np.asarray(self._paths.owners()[fixed.places[:, 0].astype(int)])

    def _room(self, fixed: Contacts, trust: Floats) -> Floats:
        """The gaps to keep from fixed things, with a margin for the errors of a step."""
        cable = self._owners(fixed)
        nodes = self._chart.nodes[self._paths.ends[cable]]
        # Next to its node a cable can only turn, and a node may stand right on a wall.
        lever = size(nodes - position(self._paths, fixed.places[:, :1])).min(axis=1)
        return np.asarray(fixed.need + np.minimum(_MARGIN * trust[cable], _TURNING * lever))

    def _add_bends(self, places: Floats, trust: Floats) -> None:
        """Give the moving cables a bend at each of these places that has none nearby."""
        paths, places = self._paths, np.unique(places[places % 1 > 0])
        steps = trust[paths.owners()]
        places = places[steps[places.astype(int)] > 0]
        places = places[self._fixtures.may_bend_at(position(paths, places))]
        legs = places.astype(int)
        apart = (steps[legs] / 2).clip(min=_APART * self._spacing.metres)
        shares = apart / size(paths.points[legs + 1] - paths.points[legs])
        kept: list[float] = []
        for place, leg, share in zip(places.tolist(), legs.tolist(), shares, strict=True):
            if min(place - max(leg, kept[-1] if kept else 0), leg + 1 - place) > share:
                kept.append(place)
        after = np.array(kept).astype(int) + 1
        points = np.insert(paths.points, after, position(paths, np.array(kept)), axis=0)
        start = paths.start + np.searchsorted(after, paths.start)
        self._paths = Paths(paths.ends, start, points)

    def _drop_idle_bends(self, trusts: Floats) -> None:
        """Drop those that hardly turn, and those that the inside of a curve has crumpled."""
        paths, at, bends = self._paths, self._paths.points, self._paths.bends()
        trust = trusts[paths.owners()[bends]]
        off = size(nearest_on(at[bends - 1], at[bends + 1] - at[bends - 1], at[bends])[1])
        idle = (off < _IDLE * trust) | (size(at[bends] - at[bends - 1]) < trust / 4)
        idle |= (off < trust) & (dot(at[bends] - at[bends - 1], at[bends + 1] - at[bends]) < 0)
        bends = bends[idle]
        bends = bends[~np.isin(bends - 1, bends)]
        ends, count = paths.ends[paths.owners()[bends]], np.arange(len(bends) + 1)
        before = Paths(
            ends, 3 * count, paths.points[bends[:, None] + np.array([-1, 0, 1])].reshape(-1, 2)
        )
        after = Paths(
            ends, 2 * count, paths.points[bends[:, None] + np.array([-1, 1])].reshape(-1, 2)
        )
        spare = survey(self._chart, after, TURBINES)[1] < np.inf
        spare &= windings(self._chart.pegs, before) == windings(self._chart.pegs, after)
        start = paths.start - np.searchsorted(bends[spare], paths.start)
        self._paths = Paths(paths.ends, start, np.delete(paths.points, bends[spare], axis=0))

    def _move(self, shift: Floats, keep_sides: bool = True) -> None:
        """Shift the points, but less on a path that would then break a rule or jump over a node."""
        paths, scale = self._paths, 1.0 * self._movable
        for factor in (0.5, 0.5, 0.25, 0.0, 0.0):
            self._paths = paths._replace(points=paths.points + scale[paths.owners(), None] * shift)
            broken = self._valid & (survey(self._chart, self._paths, TURBINES)[1] == np.inf)
            if keep_sides:
                broken |= windings(self._chart.pegs, self._paths) != self._windings
            if not broken.any():
                return
            scale[broken] *= factor


def _target(need: Floats) -> Floats:
    return 1.003 * need + HAIR / 2


def _held(contacts: Contacts) -> Floats:
    """A gap that is wide enough need not grow to the target."""
    return np.where(contacts.gap < contacts.need, np.inf, contacts.gap)
