"""Moves cables apart, step by step, until every contact has the gap that it needs."""

from functools import cached_property

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.problem import pair_keys
from solvers.drawing.contacts import Contacts, cable_contacts, position, size, unit
from solvers.drawing.fixtures import Fixtures
from solvers.drawing.shifting import Wish, least_shift
from solvers.graph.spacing import near_links
from solvers.routing.chart import Chart
from solvers.routing.gaps import HAIR
from solvers.routing.measuring import TURBINES, survey
from solvers.routing.paths import Paths
from solvers.routing.winding import windings

_MOST_STEPS, _PATIENCE = 80, 8  # It gives up after so many steps in a row that gain little.
_TRUST = (0.2, 30.0)  # Metres that a bend may move in one step: the upper is raised to the spacing.
_MARGIN = 0.04  # of the step, kept from fixed things since the program is only linear
_STRAIGHT_STIFFNESS = 3.0  # A cable that is bent already gives way first.
_CABLE_WEIGHT, _FIXED_WEIGHT, _CHEAP_SIDE_WEIGHT = 1e4, 3e4, (5.0, 2e3)
_NEARLY = 0.97  # of the gap that a contact needs
_SHORTEST_LEG = 5.0  # metres, or half the spacing, between bends that are added


class Spreader:
    def __init__(self, chart: Chart, paths: Paths, movable: Flags, spacing: float) -> None:
        self._chart, self._movable, self._spacing = chart, movable, spacing
        straight = np.diff(paths.start) == 2
        self._stiffness = np.where(movable, np.where(straight, _STRAIGHT_STIFFNESS, 1.0), np.inf)
        self._valid = survey(chart, paths, TURBINES)[1] < np.inf
        self._windings = windings(chart.pegs, paths)
        self.paths = paths
        self._move(paths.jittered().points - paths.points, keep_sides=False)
        self._windings = windings(chart.pegs, self.paths)

    @cached_property
    def _fixtures(self) -> Fixtures:
        return Fixtures(self._chart)

    def spread(self) -> Contacts:
        """Move `paths`, and return the contacts that are still too narrow."""
        least, idle, widest = np.inf, 0, max(_TRUST[1], self._spacing)
        for _ in range(_MOST_STEPS):
            contacts = self._contacts(widest / 10)
            lack = (contacts.need - contacts.gap).clip(min=0)
            least, idle = (lack.sum(), 0) if lack.sum() < 0.97 * least else (least, idle + 1)
            if not lack.any() or idle > _PATIENCE:
                break
            self._step(contacts, float(np.clip(1.2 * lack.max(), _TRUST[0], widest)))
        contacts = self._contacts(HAIR)
        return self._truly_narrow(contacts.take(contacts.gap < contacts.need))

    def _truly_narrow(self, narrow: Contacts) -> Contacts:
        """Contacts ask a little more than the rule, which a locked cable need not have left."""
        cables = self.paths.owners()[narrow.places.astype(int)]
        doubtful = ~self._movable[cables].all(axis=1) & (narrow.gap > _NEARLY * narrow.need)
        if not (doubtful := doubtful & (narrow.need > HAIR)).any():
            return narrow
        routes = self.paths.routes(self._chart.nodes)
        near = pair_keys(near_links(routes, routes, self._spacing))
        return narrow.take(~doubtful | np.isin(pair_keys(cables), near))

    def _contacts(self, reach: float) -> Contacts:
        return cable_contacts(self.paths, self._movable, self._spacing, reach)

    def _step(self, contacts: Contacts, trust: float) -> None:
        margin, reach = _MARGIN * trust, 3 * trust
        tight = contacts.take(contacts.gap < _target(contacts.need) + HAIR)
        pressed = np.zeros(len(self._movable), bool)
        pressed[self.paths.owners()[tight.places.astype(int)]] = True
        pressed &= self._movable
        fixed = self._fixtures.contacts(self.paths, pressed, 1.1 * margin)[0]
        self._add_bends(np.append(tight.places, fixed.places[:, 0]))

        contacts = self._contacts(reach)
        distances, angles, sides = self._fixtures.contacts(self.paths, self._movable, reach)
        # A cable that nothing presses need not make room for the errors of a step.
        eager = pressed[self.paths.owners()[distances.places[:, 0].astype(int)]]
        room = np.minimum(distances.need + margin, np.where(eager, np.inf, distances.gap))
        followed = size(sides.directions[:, 0]).clip(*_CHEAP_SIDE_WEIGHT)
        sides = sides._replace(directions=unit(sides.directions))
        wishes = [
            Wish(contacts, _target(contacts.need).clip(max=_held(contacts)), _CABLE_WEIGHT),
            Wish(distances, room, _FIXED_WEIGHT),
            Wish(angles, angles.gap.clip(max=0), _FIXED_WEIGHT),
            Wish(sides, sides.gap.clip(max=0), followed, firm=False),
        ]
        self._move(least_shift(self.paths, self._stiffness, wishes, trust))

    def _add_bends(self, places: Floats) -> None:
        """Give the cables a bend at each of these places that has none nearby."""
        paths, apart = self.paths, max(_SHORTEST_LEG, self._spacing / 2)
        places = np.unique(places[places % 1 > 0])
        places = places[self._movable[paths.owners()[places.astype(int)]]]
        places = places[self._fixtures.may_bend_at(position(paths, places))]
        legs = places.astype(int)
        lengths = size(paths.points[legs + 1] - paths.points[legs])
        kept: list[float] = []
        for place, leg, length in zip(places.tolist(), legs.tolist(), lengths, strict=True):
            behind = max(leg, kept[-1] if kept else 0)
            if min(place - behind, leg + 1 - place) * length > apart:
                kept.append(place)
        after = np.array(kept).astype(int) + 1
        points = np.insert(paths.points, after, position(paths, np.array(kept)), axis=0)
        start = paths.start + np.searchsorted(after, paths.start)
        self.paths = Paths(paths.ends, start, points)

    def _move(self, shift: Floats, keep_sides: bool = True) -> None:
        """Shift the points, but less on a path that would then break a rule or jump over a node."""
        paths, scale = self.paths, 1.0 * self._movable
        for factor in (0.5, 0.5, 0.25, 0.0, 0.0):
            self.paths = paths._replace(points=paths.points + scale[paths.owners(), None] * shift)
            broken = self._valid & (survey(self._chart, self.paths, TURBINES)[1] == np.inf)
            if keep_sides:
                broken |= windings(self._chart.pegs, self.paths) != self._windings
            if not broken.any():
                return
            scale[broken] *= factor


def _target(need: Floats) -> Floats:
    return 1.003 * need + HAIR / 2


def _held(contacts: Contacts) -> Floats:
    """A gap that is wide enough need not grow to the target."""
    return np.where(contacts.gap < contacts.need, np.inf, contacts.gap)
