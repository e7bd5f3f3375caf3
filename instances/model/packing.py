"""A farm without its geometry: turbines to pack into feeders, and feeders into substations."""

import heapq
import math
from bisect import bisect_left
from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np


class Feeder(NamedTuple):
    site: int
    ratings: tuple[float, ...]  # of its turbines


Plan = tuple[Feeder, ...]  # in rings that are sized for a fault, each two in turn are a ring


@dataclass(frozen=True)
class Packing:
    """Everything that decides how many feeders a farm can have."""

    ratings: tuple[float, ...]  # rising, and all 1 if the turbines are alike
    cable: float  # the most that a cable carries, in the same unit
    max_turbines: tuple[int, ...]  # by substation
    max_feeders: tuple[int, ...]  # by substation, and never above its turbines
    rings: bool
    for_fault: bool  # one cable must be able to carry a whole ring
    balanced: bool

    @property
    def turbines(self) -> int:
        return len(self.ratings)

    @cached_property
    def cable_turbines(self) -> int:
        """The most turbines that a cable carries, which are those of the lowest ratings."""
        return int(np.searchsorted(np.cumsum(self.ratings), self.cable, side="right"))

    @property
    def feeder_turbines(self) -> int:
        """The most turbines on a feeder. A ring sized for a fault has one more on its other."""
        return max(0, self.cable_turbines - self.for_fault)

    @property
    def simple(self) -> bool:
        """Whether `plainly_fits` misses no way to pack the turbines."""
        return self.balanced or (self.ratings[0] == self.ratings[-1] and not self.for_fault)

    @cached_property
    def counts(self) -> range:
        """The numbers of feeders that sums do not rule out. Even if empty, it starts at the least.

        It ends where the substations or the turbines run out.
        """
        turbines, most = self.turbines, min(self.turbines, sum(self.max_feeders))
        least = bisect_left(
            range(most + 1), turbines, key=lambda count: self.intake(count, 1, self.feeder_turbines)
        )
        if self.cable_turbines:
            by_power = math.ceil(math.fsum(self.ratings) / self.cable)
            cables = max(by_power, -(-turbines // self.cable_turbines))
            least = max(least, 2 * cables if self.for_fault else cables)
        return range(least + least % 2, most + 1, 2) if self.rings else range(least, most + 1)

    def intake(self, feeders: int, smallest: int, largest: int) -> int:
        """The most turbines that the substations take on so many feeders of these sizes."""
        room = np.array(self.max_turbines)
        bays = np.minimum(self.max_feeders, room // smallest)
        if largest < smallest or bays.sum() < feeders:
            return 0
        full = np.minimum(bays, room // largest)
        remainders = np.sort((room - full * largest)[full < bays])[::-1]
        filled = min(feeders, int(full.sum()))
        return filled * largest + int(remainders[: feeders - filled].sum())

    def plainly_fits(self, feeders: int) -> bool:
        """Whether arithmetic, or dealing the turbines out, gives a packing of so many feeders."""
        if feeders not in self.counts:
            return False
        if self.balanced:
            return self._fits_balanced(feeders)
        return self.simple or self.dealt(feeders) is not None

    def balanced_sizes(self, feeders: int) -> tuple[int, int]:
        """The turbines on the smaller and on the larger of so many balanced feeders."""
        return self.turbines // feeders, -(-self.turbines // feeders)

    def _fits_balanced(self, feeders: int) -> bool:
        # Large feeders pair up with small ones as far as they can, so rings are balanced too.
        on_one_cable = self.balanced_sizes(feeders // 2 if self.for_fault else feeders)[1]
        intake = self.intake(feeders, *self.balanced_sizes(feeders))
        return on_one_cable <= self.cable_turbines and intake >= self.turbines

    def dealt(self, feeders: int) -> Plan | None:
        """Give each feeder a turbine, then the largest that is left to the least loaded cable."""
        sites, room, left = self._homes(feeders), list(self.max_turbines), deque(self.ratings)
        cables: list[tuple[int, ...]] = [(feeder,) for feeder in range(feeders)]
        if self.for_fault:
            cables = [(feeder, feeders - 1 - feeder) for feeder in range(feeders // 2)]
        held: list[list[float]] = [[] for _ in sites]

        def give(feeder: int, rating: float) -> float:
            room[sites[feeder]] -= 1
            held[feeder].append(rating)
            return rating

        # A ring begins with a large turbine and a small one.
        loads = [
            (give(one, left.pop()) + sum(give(f, left.popleft()) for f in other), (one, *other))
            for one, *other in cables
        ]
        if max(loads)[0] > self.cable:
            return None
        heapq.heapify(loads)
        while left and loads:
            load, cable = heapq.heappop(loads)
            feeder = max(cable, key=lambda each: (room[sites[each]] > 0, -len(held[each])))
            if room[sites[feeder]]:
                if (load := load + give(feeder, left.pop())) > self.cable:
                    return None
                heapq.heappush(loads, (load, cable))
        return None if left else tuple(Feeder(sites[f], tuple(held[f])) for c in cables for f in c)

    def _homes(self, feeders: int) -> list[int]:
        """A substation for each feeder, in proportion to their room, and the roomiest first."""
        claims = (
            (-room / share, site)
            for site, (room, bays) in enumerate(
                zip(self.max_turbines, self.max_feeders, strict=True)
            )
            for share in range(1, min(bays, feeders) + 1)
        )
        return [site for _, site in heapq.nsmallest(feeders, claims)]
