"""The default search: lattices for starts, and annealing one turbine at a time.

A few layouts race. Each iteration anneals the most promising ones again, from a random
temperature, and fewer stay in the race as time runs out.
"""

import math

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.compiled import hot_kernel
from solvers.layout.ground import has_room, settle
from solvers.layout.packing import random_lattice
from solvers.layout.scene import (
    Scene,
    keep_best,
    merit_at,
    normal_pair,
    pick_up,
    put_down,
    random_spot,
    uniform,
)
from solvers.layout.task import Candidate, Task
from solvers.search.randomness import new_seed

_SURVEY = 0.12  # of the limit, for lattices
_RACERS = 24
_REHEAT, _COLD = (0.0005, 0.012), 2e-5  # in the energy of one turbine
_TRIALS = 6  # positions for each turbine that is picked up
_JUMPS = 0.15
_STEPS = 0.01, 4.0  # in rotor diameters
_SLICES = 10  # of an anneal, between two looks at the clock


class Annealing:
    def __init__(self, task: Task, start: Candidate) -> None:
        self._task, self._racers = task, [start]

    def advance(self, progress: float) -> list[Candidate]:
        task, workers = self._task, self._task.run.settings.workers
        streams = task.run.rng.spawn(workers)
        if progress < _SURVEY and task.run.iteration != task.run.settings.iterations:
            found = [c for some in task.on_workers(self._survey, streams) for c in some]
            self._racers = sorted(self._racers + found, key=lambda c: -c.merit)[:_RACERS]
            return found

        # Each takes its turn at the front, and then goes to the back unless it is too far behind.
        starts = [self._racers[index % len(self._racers)] for index in range(workers)]
        found = task.on_workers(self._anneal, zip(starts, streams, strict=True))
        turn = min(workers, len(self._racers))
        for index, child in enumerate(found):
            if child.merit > self._racers[index % turn].merit:
                self._racers[index % turn] = child
        self._racers = self._racers[turn:] + self._racers[:turn]
        staying = round(_RACERS ** min(1.0, 1.6 - 1.8 * progress))
        merits = sorted((racer.merit for racer in self._racers), reverse=True)
        least = merits[: max(1, staying)][-1]
        self._racers = [racer for racer in self._racers if racer.merit >= least]
        return found

    def _survey(self, rng: np.random.Generator) -> list[Candidate]:
        """The best few of many lattices. Points just outside the site move onto its edge."""
        task, spare = self._task, self._task.turbines // 5 + 1
        scene, rank = task.scene(self._racers[0], spare), np.empty(task.turbines + spare)
        tried = []
        for _ in range(max(1, task.trials // (2 * task.turbines + 50))):
            each = task.area / task.turbines * rng.uniform(0.8, 1.5)
            wishes = rng.permutation(random_lattice(task.ground, each, rng))
            points, pull = np.empty((task.turbines, 2)), rng.uniform(0, 0.9) * math.sqrt(each)
            tried.append((keep_best(scene, wishes, pull, points, rank), points))
            if task.run.stopped():
                break
        best = sorted(tried, key=lambda entry: -entry[0])[:2]
        return [task.assess(points) for merit, points in best if merit > -np.inf]

    def _anneal(self, job: tuple[Candidate, np.random.Generator]) -> Candidate:
        (start, rng), task = job, self._task
        scene = task.scene(start)
        unit = scene.field.energy.sum() / task.turbines
        hot = np.exp(rng.uniform(*np.log(_REHEAT)))
        temperatures = unit * np.geomspace(hot, _COLD, max(_SLICES, task.trials // (_TRIALS + 2)))
        for some in np.array_split(temperatures, _SLICES):
            if not task.run.stopped():
                _shake(scene, some, unit, new_seed(rng))
        return task.assess(scene.field.points)


@hot_kernel
def _shake(scene: Scene, temperatures: Floats, unit: float, seed: int) -> None:
    """At each temperature, pick up the next turbine and let it take a few Metropolis steps."""
    points, ground, diameter = scene.field.points, scene.ground, scene.climate.wakes.diameter
    shortest = max(_STEPS[0] * diameter, ground.grid / 2)
    for stage, temperature in enumerate(temperatures):
        turbine = (seed + stage) % len(points)
        x, y, merit = points[turbine, 0], points[turbine, 1], pick_up(scene, turbine)
        # The reach of a step that costs about one temperature, near a peak.
        likely = max(shortest, 8 * diameter * math.sqrt(temperature / (unit + 1e-30)))
        for trial in range(_TRIALS):
            counter = seed + 8 * (stage * _TRIALS + trial)
            if uniform(counter) < _JUMPS:
                to_x, to_y = random_spot(ground, counter + 1)
            else:
                step = likely * (_STEPS[1] * diameter / likely) ** (uniform(counter + 1) ** 3)
                east, north = normal_pair(counter + 2)
                allowed, to_x, to_y = settle(ground, x + step * east, y + step * north, np.inf)
                if not allowed:
                    continue
            if has_room(ground, points, len(points), turbine, to_x, to_y):
                there = merit_at(scene, turbine, to_x, to_y)
                if there - merit > temperature * math.log(uniform(counter + 4)):
                    x, y, merit = to_x, to_y, there
        put_down(scene, turbine, x, y)
