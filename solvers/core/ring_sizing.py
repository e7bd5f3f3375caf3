"""What the cables of a ring must carry, and what they then cost."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Longs
from solvers.core.built import Built
from solvers.core.compiled import inline
from solvers.core.pricing import Curtailing


class Sizing(NamedTuple):
    """Tables for choosing the cables of rings.

    A size is the rank of a capacity among the distinct capacities of the farm's cables. Unless
    rings are sized for a fault, the load alone decides, and there is only one size.
    """

    size: Longs  # For each load, the smallest size that can carry it.
    # The price of a metre, by the smallest size allowed and the load in normal operation.
    price: Floats
    for_fault: bool  # Whether a ring must still carry all its power after one cable has failed.
    # The rest prices curtailment, with the fields of `Catalogue` and `Curtailing`. There are no
    # levels if it is free or cannot happen.
    cable: Longs  # The cheapest for each load in normal operation.
    largest: int  # The cable with the highest rating.
    cost: Floats
    loss: Floats
    rating: Floats
    level: Floats
    value: Floats


def sizing_of(built: Built, for_fault: bool) -> Sizing:
    catalogue = built.catalogue
    loads, capacities = np.arange(catalogue.largest + 1), np.unique(catalogue.capacity)
    needs = loads.clip(min=catalogue.weight.min())
    cable, price = catalogue.choose(needs, loads)
    curtailing = catalogue.curtailing or Curtailing(np.zeros(1), np.zeros(0), np.zeros(0))
    prices = np.array([catalogue.cost, catalogue.loss], float)
    rest = cable, int(curtailing.rating.argmax()), prices[0], prices[1], *curtailing
    if not for_fault:
        return Sizing(np.zeros_like(loads), price[None], False, *rest)
    price = catalogue.choose(capacities[:, None], loads)[1]
    return Sizing(np.searchsorted(capacities, needs), price, True, *rest)


@inline
def need_after_fault(before: int, total: int) -> int:
    """The most that a link of a ring must carry after another cable of that ring has failed.

    The ring's load is `total`, of which `before` lies on one side of the link. The worst case is
    the failure of a feeder, which sends all the load on that side across the link.
    """
    return max(before, total - before)


@inline
def price_of(sizing: Sizing, need: int, load: int) -> float:
    """The lowest price per metre of a cable that can carry `need` and usually carries `load`."""
    top = len(sizing.size) - 1
    return float(sizing.price[sizing.size[min(need, top)], min(load, top)])
