from instances.model.site import cable_area
from tests.farms import named


def test_a_copy_of_a_farm_has_its_own_answers():
    farm = named({"A": (1, 0), "S": (0, 1)})
    farm = farm.model_copy(update={"border": ((0, 0), (200, 0), (200, 200), (0, 200))})
    assert cable_area(farm) is cable_area(farm)
    smaller = farm.model_copy(update={"border": ((0, 0), (200, 0), (0, 200))})
    assert (cable_area(farm).area, cable_area(smaller).area) == (40_000, 20_000)


def test_positions_may_be_written_to():
    farm = named({"A": (1, 0), "S": (0, 1)})
    farm.positions()[:] = 7
    assert farm.positions().tolist() == [[100, 0], [0, 100]]
