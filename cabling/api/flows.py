"""`flow`, the AC load flow of a network."""

from cabling.checker.voltage import circuit_of
from cabling.electrical.analysis import analyse
from cabling.electrical.results import Flow
from instances.basics.errors import InputError
from instances.model.farm import Farm
from solvers.core.network import Network


def flow(farm: Farm, network: Network) -> Flow:
    """The network's currents, voltages and losses: at rated power, at no load and over a year."""
    for name, given, kind in (("farm", farm, Farm), ("network", network, Network)):
        if not isinstance(given, kind):
            raise InputError(f"{name}: must be a {kind.__name__}, not {type(given).__name__}")
    return analyse(farm, circuit_of(farm, network))
