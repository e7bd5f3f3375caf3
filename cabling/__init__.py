"""Finds the cheapest cable network for a wind farm.

>>> import cabling
>>> farm = cabling.example()
>>> network = cabling.solve(farm, time_limit=2)
>>> cabling.check(farm, network).valid
True

The names in `__all__` are the whole public API.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from cabling.checker import Report, check
    from cabling.files import load, load_existing, load_network, save
    from cabling.gradients import gradient
    from cabling.placing import Layout, layout
    from cabling.plotting import plot
    from cabling.solving import solve
    from cabling.summarising import summary
    from cabling.systems import load_system
    from cabling.yields import Energy, energy
    from instances.economics import Economics
    from instances.electrical import Electrical, Losses
    from instances.errors import CablingError, InfeasibleError, InputError, NoNetworkError
    from instances.examples import example
    from instances.farm import Cable, Farm, Substation, Turbine
    from instances.rules import Rules
    from instances.system import System
    from solvers.network import Link, Network
    from solvers.run import Progress

__all__ = [
    "Cable",
    "CablingError",
    "Economics",
    "Electrical",
    "Energy",
    "Farm",
    "InfeasibleError",
    "InputError",
    "Layout",
    "Link",
    "Losses",
    "Network",
    "NoNetworkError",
    "Progress",
    "Report",
    "Rules",
    "Substation",
    "System",
    "Turbine",
    "check",
    "energy",
    "example",
    "gradient",
    "layout",
    "load",
    "load_existing",
    "load_network",
    "load_system",
    "plot",
    "save",
    "solve",
    "summary",
]

# Each name is imported on first use, which keeps `cabling --help` quick.
_HOMES = {
    "cabling.checker": ("Report", "check"),
    "cabling.files": ("load", "load_existing", "load_network", "save"),
    "cabling.gradients": ("gradient",),
    "cabling.placing": ("Layout", "layout"),
    "cabling.plotting": ("plot",),
    "cabling.solving": ("solve",),
    "cabling.summarising": ("summary",),
    "cabling.systems": ("load_system",),
    "cabling.yields": ("Energy", "energy"),
    "instances.economics": ("Economics",),
    "instances.electrical": ("Electrical", "Losses"),
    "instances.errors": ("CablingError", "InfeasibleError", "InputError", "NoNetworkError"),
    "instances.examples": ("example",),
    "instances.farm": ("Cable", "Farm", "Substation", "Turbine"),
    "instances.rules": ("Rules",),
    "instances.system": ("System",),
    "solvers.network": ("Link", "Network"),
    "solvers.run": ("Progress",),
}

if not TYPE_CHECKING:  # so that type checkers still flag a misspelt name

    def __getattr__(name):
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home), name)
        raise AttributeError(f"module 'cabling' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
