"""A short string through a given set of turbines."""

from solvers.core.arrays import Floats, Longs
from solvers.core.compiled import kernel
from solvers.graph.plane import apart


@kernel
def straighten(points: Floats, string: Longs) -> None:
    """Reverse stretches of a string, which starts at its substation, while that shortens it.

    The result does not cross itself, since undoing a crossing would shorten it.
    """
    shortened = True
    while shortened:
        shortened = False
        for first in range(1, len(string) - 1):
            for last in range(first + 1, len(string)):
                saving = apart(points, string[first - 1], string[first])
                saving -= apart(points, string[first - 1], string[last])
                if last + 1 < len(string):
                    saving += apart(points, string[last], string[last + 1])
                    saving -= apart(points, string[first], string[last + 1])
                if saving > 1e-6:
                    shortened = True
                    for step in range((last - first + 1) // 2):
                        one, other = first + step, last - step
                        string[one], string[other] = string[other], string[one]
