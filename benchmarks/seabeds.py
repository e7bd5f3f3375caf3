"""Invented seabeds for any farm: dear and cheap zones, a pipeline, and a depth raster."""

import numpy as np

import cabling

BASE_RATE = 200.0
INSTALLATION = cabling.Installation(
    slack=0.02, end_length=25, termination_cost=40_000, feeder_bay_cost=300_000
)
_COVERED = 0.35  # of the farm's box, if no zones overlapped


def with_seabed(
    farm: cabling.Farm, seed: int = 0, zones: int = 25, cells: int = 40_000
) -> cabling.Farm:
    """Four zones in five cost 2 to 5 times the base rate, and the others half of it."""
    rng, nodes = np.random.default_rng(seed), farm.positions()
    low, span = nodes.min(axis=0), np.ptp(nodes, axis=0)
    radius = np.sqrt(_COVERED * span.prod() / zones / np.pi)
    patches = tuple(
        cabling.Zone(
            name=f"zone {number + 1}",
            outline=_blob(rng, low + span * rng.random(2), radius),
            cost=BASE_RATE * (rng.uniform(2, 5) if number % 5 else 0.5),
        )
        for number in range(zones)
    )
    heading = np.exp(1j * rng.uniform(0, np.pi))
    course = np.linspace(-1, 1, 9) * np.hypot(*span) + 0.03j * span.min() * rng.normal(size=9)
    path = low + span * rng.uniform(0.3, 0.7, 2) + (heading * course)[:, None].view(float)
    pipeline = cabling.Line(name="pipeline", path=path.tolist(), crossing_cost=500_000)
    ground = cabling.Ground(
        cost=BASE_RATE, zones=patches, lines=(pipeline,), elevation=_depths(rng, low, span, cells)
    )
    return cabling.Farm(**dict(farm) | {"ground": ground, "installation": INSTALLATION})


def _blob(rng: np.random.Generator, centre: np.ndarray, radius: float) -> list[list[float]]:
    angles = (np.arange(12) + rng.uniform(-0.3, 0.3, 12)) * np.pi / 6
    stretch, turn = rng.uniform(1, 1.8), np.exp(1j * rng.uniform(0, np.pi))
    shape = (stretch * np.cos(angles) + 1j * np.sin(angles) / stretch) * rng.uniform(0.7, 1.3, 12)
    return list((centre + (radius * turn * shape)[:, None].view(float)).tolist())


def _depths(
    rng: np.random.Generator, low: np.ndarray, span: np.ndarray, cells: int
) -> cabling.Raster:
    """About 30 m, with banks, and sand waves 2 m high."""
    corner, size = low - 0.25 * span.max(), span + 0.5 * span.max()
    step = float(np.sqrt(size.prod() / cells))
    x, y = (step * np.arange(int(metres / step) + 2) for metres in size)
    values = np.full((len(y), len(x)), -30.0)
    for height, wavelength in ((6, 9000), (4, 4000), (2, 1500), (1, 300)):
        angle, phase = rng.uniform(0, 2 * np.pi, 2)
        along = np.add.outer(y * np.sin(angle), x * np.cos(angle))
        values += height * np.sin(phase + 2 * np.pi * along / wavelength)
    return cabling.Raster(x=corner[0], y=corner[1], step=step, values=values.round(2))
