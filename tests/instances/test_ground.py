"""The ground in a farm: what is refused, and with which words."""

import math

import numpy as np
import pytest

from cabling import Farm, InputError, Raster
from instances.basics.validation import validate

FARM = Farm.from_arrays([(100, 100)], (0, 0), [(1, 1)])
GRID = {"x": -50, "y": -50, "step": 200}
SQUARE = [[0, 0], [9, 0], [9, 9], [0, 9]]


def elevation(values, **more):
    return {"ground": {"elevation": GRID | {"values": values}, **more}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"installation": {"slack": 2}}, "installation.slack: .* write 0.02 for 2 %"),
        ({"ground": {"cost": -1}}, "ground.cost: must be at least 0"),
        ({"ground": {"zones": [{"outline": SQUARE, "cost": -1}]}}, r"zones\[0\].cost: must be at"),
        ({"ground": {"zones": [{"path": SQUARE, "cost": 1}]}}, '"path" and a "width"'),
        (
            {"ground": {"zones": [{"name": "a", "outline": [*SQUARE, [20, 5]], "cost": 1}]}},
            r"zones\[0\] \(a\): crosses or touches itself",
        ),
        ({"ground": {"lines": [{"path": [[1, 1], [1, 1]]}]}}, "has no length"),
        ({"ground": {"max_slope": 10}}, 'needs an "elevation"'),
        (
            {"ground": {"cost_raster": GRID | {"values": [[1, 1], [1, -9]]}}},
            r"\(150, 150\) is a neg",
        ),
        (elevation([[0, 0], [0]]), "row 1 has 1 values, but row 0 has 2"),
        (elevation([[0, 0], [0, "x"]]), "row 1, column 1 must be a number"),
        (elevation([[0, 0], [0, -32768]]), "no height in metres"),
        (elevation([[0, 0], [0, None]]), r'"T1" \(and 1 more\) at \(100, 100\) lies on missing'),
        (elevation([[0, 0], [200, 200]], max_slope=30), "on a slope of 45.0°"),
        (elevation(np.broadcast_to(0, (4001, 4000))), "over the limit of 16,000,000"),
        (
            {"ground": {"elevation": GRID | {"step": 99, "values": [[0, 0], [0, 0]]}}},
            '"T1" .* off the raster, which spans x -50 to 49',
        ),
        ({"obstacle_distances": [5]}, "has 1 entries, but there are 0 obstacles"),
    ],
)
def test_a_fault_is_named_with_its_place(keys, message):
    with pytest.raises(InputError, match=message):
        validate(Farm, dict(FARM) | keys)


def test_a_raster_is_bilinear_and_has_no_value_beyond_its_edge():
    grid = Raster(x=10, y=20, step=100, values=[[0, 10], [20, 70]])
    inside, outside = grid.at(np.array([(35, 70), (111, 70)]))
    assert inside == 0.5 * 2.5 + 0.5 * 32.5
    assert math.isnan(outside)


def test_a_farm_without_the_keys_is_stored_without_them():
    assert not {"ground", "installation", "locked_links"} & set(FARM.model_dump())
