"""A GA on layouts, with Netz's crossover, in one of Tangen's arrangements.

The arrangement decides who mates and who is replaced. The workers share each generation's births.
"""

import math
from typing import Literal

import numpy as np

from solvers.core.arrays import Floats, Longs
from solvers.core.compiled import hot_kernel
from solvers.layout.ground import first_fit, has_room, settle
from solvers.layout.scene import Scene, keep_best, normal_pair, random_spot, uniform
from solvers.layout.task import Candidate, Task
from solvers.search.randomness import new_seed

Arrangement = Literal["single", "island", "cellular", "pool"]

_DEMES, _MIGRATION_INTERVAL = 4, 10
_ELITE = 0.1
_MUTATED, _REPLACED = 2.0, 0.1  # turbines of a child, on average; and the share that jump
_STEPS = 0.05, 4.0  # in rotor diameters


class Genetic:
    def __init__(self, task: Task, start: Candidate, size: int, arrangement: Arrangement) -> None:
        self._task, self._arrangement, self._best = task, arrangement, start
        self._rng, self._generation = task.run.rng, 0
        self._layouts = np.array([start.points] * size)
        for layout in self._layouts[1:]:
            wishes = self._rng.permutation(task.ground.spots)[: 40 * task.turbines]
            if len(found := first_fit(task.ground, wishes, 0.0, task.turbines)) == task.turbines:
                layout[:] = found
        self._merits = np.zeros(size)
        self._circles = _mating_circles(size, arrangement)

    def advance(self, progress: float) -> list[Candidate]:
        task, size = self._task, len(self._merits)
        workers = task.run.settings.workers
        scenes = [task.scene(self._best, spare=task.turbines) for _ in range(workers)]
        if self._generation == 0 or self._best.cables.counted:  # the cables' prices have changed
            self._merits = self._births(scenes, np.tile(np.arange(size), (2, 1)).T, 0.0)[1]
        for _ in range(max(1, workers * task.trials // (5 * task.turbines * size))):
            if task.run.stopped():
                break
            self._replace(*self._births(scenes, self._parents(), _MUTATED))
            self._generation += 1
            if self._arrangement == "island" and self._generation % _MIGRATION_INTERVAL == 0:
                self._migrate()
        found = task.assess(self._layouts[np.argmax(self._merits)])
        self._best = found if found.merit > -np.inf else self._best
        return [found]

    def _parents(self) -> Longs:
        """Two for each place, by roulette within its circle, on merit above the worst there."""
        circles = self._circles
        # Each owner of places draws its parents from the whole pool.
        if self._arrangement == "pool":
            draws = self._rng.integers(len(circles), size=(_DEMES, -(-len(circles) // _DEMES)))
            circles = draws[np.arange(len(circles)) % _DEMES]
        merits = self._merits[circles]
        wheel = np.cumsum(merits - merits.min(axis=1, keepdims=True) + 1e-9, axis=1)
        balls = self._rng.random((len(wheel), 2)) * wheel[:, -1:]
        return np.take_along_axis(circles, (wheel[:, None] < balls[..., None]).sum(axis=2), axis=1)

    def _births(self, scenes: list[Scene], parents: Longs, mutated: float) -> tuple[Floats, Floats]:
        children, merits = np.empty_like(self._layouts), np.full(len(parents), -np.inf)
        seed, parents = new_seed(self._rng), np.ascontiguousarray(parents)

        def breed(worker: int) -> None:
            share = np.arange(worker, len(parents), len(scenes))
            scratch = np.empty((2 * self._task.turbines, 2)), np.empty(2 * self._task.turbines)
            looks = 1 + 50 * self._task.turbines * len(share) // (self._task.trials + 1)
            for places in np.array_split(share, min(looks, max(1, len(share)))):
                if not self._task.run.stopped():
                    arguments = self._layouts, parents, places, mutated, seed, children, merits
                    _breed(scenes[worker], *arguments, *scratch)

        self._task.on_workers(breed, range(len(scenes)))
        return children, merits

    def _replace(self, children: Floats, merits: Floats) -> None:
        """In a cell or the pool, a better child takes its place. Elsewhere only the elite stays."""
        if self._arrangement in ("cellular", "pool"):
            replaced = merits > self._merits
        else:
            better = (self._merits[self._circles] > self._merits[:, None]).sum(axis=1)
            replaced = (better >= math.ceil(_ELITE * self._circles.shape[1])) | (
                merits > self._merits
            )
        replaced &= merits > -np.inf
        self._layouts[replaced], self._merits[replaced] = children[replaced], merits[replaced]

    def _migrate(self) -> None:
        """Each island's best replaces the worst of the next, in a ring."""
        demes = self._circles[:_DEMES]
        best, worst = (
            demes[np.arange(_DEMES), pick(self._merits[demes], axis=1)]
            for pick in (np.argmax, np.argmin)
        )
        worst = np.roll(worst, 1)
        self._layouts[worst], self._merits[worst] = self._layouts[best], self._merits[best]


def _mating_circles(size: int, arrangement: Arrangement) -> Longs:
    """For each place in the population, the places that its parents come from."""
    places = np.arange(size)
    if arrangement == "island":
        return places[:, None] % _DEMES + _DEMES * np.arange(size // _DEMES)
    if arrangement == "cellular":  # itself and its four neighbours, on a torus
        side = math.isqrt(size)
        return np.asarray((places[:, None] + [0, 1, -1, side, -side]) % size)
    return np.tile(places, (size, 1))


@hot_kernel
def _breed(
    scene: Scene,
    layouts: Floats,
    parents: Longs,
    places: Longs,
    mutated: float,
    seed: int,
    children: Floats,
    merits: Floats,
    wishes: Floats,
    rank: Floats,
) -> None:
    """Unite the first parent, mutated, with the second's turbines that fit; keep the best."""
    ground, turbines, diameter = scene.ground, layouts.shape[1], scene.climate.wakes.diameter
    for place in places:
        for turbine in range(2 * turbines):
            parent = parents[place, turbine // turbines]
            wishes[turbine, 0] = layouts[parent, turbine % turbines, 0]
            wishes[turbine, 1] = layouts[parent, turbine % turbines, 1]
        for turbine in range(turbines):
            counter = seed + 8 * (place * turbines + turbine)
            if uniform(counter) * turbines >= mutated:
                continue
            x, y = random_spot(ground, counter + 1)
            allowed = True
            if uniform(counter + 2) >= _REPLACED:
                step = _STEPS[0] * (_STEPS[1] / _STEPS[0]) ** uniform(counter + 3) * diameter
                step = max(step, ground.grid)
                east, north = normal_pair(counter + 4)
                x, y = wishes[turbine, 0] + step * east, wishes[turbine, 1] + step * north
                allowed, x, y = settle(ground, x, y, np.inf)
            if allowed and has_room(ground, wishes, turbines, turbine, x, y):
                wishes[turbine, 0], wishes[turbine, 1] = x, y
        merits[place] = keep_best(scene, wishes, 0.0, children[place], rank)
