"""What the searches for trees and for rings share in one iteration."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from instances.model.farm import Farm
from solvers.core.arrays import Flags, Floats
from solvers.core.run import Run, Solution
from solvers.sizing.feeders import Sized
from solvers.sizing.sizer import Sizer

COVER_WORK = 3_000  # search steps for each turbine and child
_FINE = 6.0  # for a turbine too many, in typical link costs
_MOST_DOUBLINGS = 14


@dataclass(frozen=True)
class Breeding(ABC):
    """The solutions that it takes and returns keep every rule but the limits, and have no cost."""

    farm: Farm
    run: Run
    sizer: Sizer
    unit: float  # the typical link cost
    brood: int  # the stand-ins that a region is annealed on
    urgency: int  # the tries that have failed to keep the limits where they are still broken

    @abstractmethod
    def improved(self, best: Solution, seed: int, size: int, rng: np.random.Generator) -> Solution:
        """The solution with a region of about this size, around a turbine, bred anew."""

    @abstractmethod
    def merged(self, one: Solution, other: Solution) -> Solution:
        """The cheaper solution, with each part that the other cables for less."""

    def charged(self, sized: Sized) -> Floats:
        """The true costs, with a fine for any excess."""
        fine = _FINE * self.unit * 2.0 ** min(self.urgency, _MOST_DOUBLINGS)
        return sized.cost + fine * (sized.excess + (sized.excess > 0) / 2)

    def worth_keeping(self, sized: Sized, laid: int) -> Flags:
        """Those that are no further beyond the limits than the first so many, which are laid."""
        return np.asarray(sized.excess <= sized.excess[:laid].max())
