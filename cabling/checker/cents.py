"""Rounds amounts so that they still add up."""

import math
from collections.abc import Sequence

import numpy as np

from cabling.checker.legs import Floats


def in_cents(amounts: Sequence[float] | Floats, total: float) -> list[float]:
    """Round amounts to the cent. The closest calls go the other way, if that makes the total."""
    exact = 100 * np.asarray(amounts, dtype=float)
    cents = exact.round()
    missing = round(100 * round(total, 2) - math.fsum(cents))
    cents[np.argsort(np.sign(missing) * (cents - exact))[: abs(missing)]] += np.sign(missing)
    return list((cents / 100).tolist())
