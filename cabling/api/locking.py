"""Solving a farm with locked strings: they are checked and priced, and the rest is searched."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cabling.checker import laying_faults
from cabling.checker.design import ring_faults
from cabling.checker.power import Meter
from cabling.checker.routes import trace_routes
from cabling.checker.structure import follow_links
from cabling.checker.voltage import voltage_faults
from instances.basics.errors import InfeasibleError
from instances.model.farm import Farm
from instances.model.remainder import Remainder, remainder_of
from solvers.core.network import Network
from solvers.core.run import Progress
from solvers.methods.locking import locked_network, locked_paths, united
from solvers.methods.result import stating_bounds
from solvers.sizing.sizer import has_limits


@dataclass(frozen=True)
class Split:
    """A farm in two parts. Its methods turn what is found for `rest` into the whole farm's."""

    locked: Network
    rest: Remainder

    def plus(self, cost: float | None) -> float | None:
        return None if cost is None else cost + self.locked.total_cost

    def progress(self, state: Progress) -> Progress:
        return replace(state, cost=self.plus(state.cost), bound=self.plus(state.bound))

    def network(self, found: Network) -> Network:
        farm = self.rest.whole
        bound = found.total_bound if found.lower_bound is None else found.lower_bound
        whole = united(farm, self.locked, found)
        return stating_bounds(farm, whole, self.plus(bound), self.plus(found.graph_bound))


def split(farm: Farm) -> Split:
    """Raises InfeasibleError if a locked route breaks a rule, as every network then would."""
    routes = trace_routes(farm, Network(cost=0, links=tuple(locked_paths(farm))))
    _refuse(*laying_faults(farm, routes))
    locked = locked_network(farm)
    if has_limits(farm):
        _refuse(*_limit_faults(farm, locked))
    return Split(locked, remainder_of(farm, locked.total_cost))


def _refuse(*faults: str) -> None:
    if faults:
        more = f"; and {len(faults) - 1} more" if len(faults) > 1 else ""
        raise InfeasibleError(f"a locked link breaks the rules: {faults[0]}{more}")


def _limit_faults(farm: Farm, locked: Network) -> Iterator[str]:
    """Feeders share nothing but their substation's fixed voltage, so these can be judged alone."""
    held = {link.source for link in locked.links}
    farm = farm.model_copy(update={"turbines": tuple(t for t in farm.turbines if t.id in held)})
    meter = Meter(farm, trace_routes(farm, locked))
    loads = follow_links(farm, locked, meter.output).loads
    yield from filter(None, (meter.overload(link, loads[link.source]) for link in locked.links))
    yield from ring_faults(farm, locked, meter)
    yield from voltage_faults(farm, locked)
