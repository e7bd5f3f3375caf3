from pathlib import Path

from tests.surface import surface


def test_nothing_that_was_released_has_disappeared():
    released = (Path(__file__).parent / "formats" / "surface.txt").read_text().splitlines()
    assert {line.split()[0] for line in released} == {"python", "command", "solver", "route"}
    assert sorted(set(released) - set(surface())) == []
