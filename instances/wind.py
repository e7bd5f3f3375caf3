"""The wind at a site, as the probability of each direction and speed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAX_DIRECTIONS, MAX_SPEEDS = 720, 1_000
SECTORS = 12  # for a time series
_EDGES = np.linspace(0, 50, 501)  # m/s
_FEWEST_FITTED = 20  # samples in a sector


@dataclass(frozen=True)
class Wind:
    directions: Floats  # degrees clockwise from north, where the wind comes from
    speeds: Floats  # m/s
    probability: Floats  # by direction and speed
    height: float | None = None  # of the speeds, unless that is the hub's
    shear: float | None = None  # the power law's exponent


def weibull_wind(directions: Floats, share: Floats, scale: Floats, shape: Floats) -> Wind:
    with np.errstate(over="ignore"):
        above = np.exp(-((_EDGES / scale[:, None]) ** shape[:, None]))
    return Wind(directions, (_EDGES[1:] + _EDGES[:-1]) / 2, -np.diff(above) * share[:, None])


def fitted_wind(directions: Floats, speeds: Floats, sectors: int) -> Wind:
    """A Weibull distribution for each sector, by maximum likelihood. Calms give no energy.

    A sector with too few samples for a fit keeps them as they are.
    """
    from scipy.stats import weibull_min

    sector = np.floor(directions / 360 * sectors + 0.5).astype(int) % sectors
    rows, centres = [], np.arange(sectors) * 360 / sectors
    for number in range(sectors):
        blowing = speeds[(sector == number) & (speeds > 0)]
        if len(blowing) < _FEWEST_FITTED or blowing.std() < 0.02 * blowing.mean():
            rows.append(np.histogram(blowing, _EDGES)[0] / len(speeds))
            continue
        shape, _, scale = weibull_min.fit(blowing, 2.0, floc=0, scale=blowing.mean())
        figures = (np.array([each]) for each in (0, len(blowing) / len(speeds), scale, shape))
        rows.append(weibull_wind(*figures).probability[0])
    return Wind(centres, (_EDGES[1:] + _EDGES[:-1]) / 2, np.array(rows))
