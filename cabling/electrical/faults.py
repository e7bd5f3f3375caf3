"""A ring with one link out, and each cable's short circuit.

A substation holds its voltage, so feeders affect each other only through an open link. Each group
of feeders is therefore solved on its own, which keeps the work linear in the size of the farm.
"""

from collections.abc import Iterator

import numpy as np

from cabling.electrical.circuit import Circuit, Flags, Floats, Indices
from cabling.electrical.engine import fault_currents, solve_cases
from cabling.electrical.results import RingFault, Withstand

FULL = 1 + 1e-6  # a loading above this is an overload, and no rounding


def ring_faults(circuit: Circuit) -> Iterator[RingFault]:
    """Each link of each ring fails in turn, and the turbines stay at rated power."""
    for links in _groups(circuit) if circuit.is_open.any() else ():
        part = circuit.part(links)
        for tie, ring in _rings(part):
            mw = np.tile(part.mw[part.turbines], (len(ring), 1))
            solved = solve_cases(part, mw, np.array([_switched(part, tie, out) for out in ring]))
            for case, out in enumerate(ring):
                names = part.links[out].source, part.links[out].target, str(part.links[tie])
                if not solved.converged[case]:
                    yield RingFault(*names, converged=False)
                    continue
                loading = solved.current_a[case] / part.rating_a
                yield RingFault(
                    *names,
                    converged=True,
                    max_loading=float(loading.max()),
                    fullest_link=str(part.links[loading.argmax()]),
                    voltage_rise=100 * float(solved.voltage_pu[case].max() - 1),
                    losses_mw=float(solved.loss_mw[case].sum()),
                    overloaded=tuple(str(part.links[k]) for k in np.flatnonzero(loading > FULL)),
                )


def short_circuits(
    circuit: Circuit, grid_mva: float, seconds: float, withstand_ka: dict[str, float | None]
) -> Iterator[Withstand]:
    """A link's worst fault is at the end that feeds it. A ring may be fed from either side."""
    initial, duty = np.zeros((2, len(circuit.links)))
    for links in _groups(circuit):
        part = circuit.part(links)
        fed_from_one_side = [
            _switched(part, tie, out) for tie, ring in _rings(part) for out in (ring[0], ring[-1])
        ]
        for in_service in (~part.is_open, *fed_from_one_side):
            currents = fault_currents(part, grid_mva, in_service)
            heat = seconds * (1 + _offset_heat(np.angle(currents), circuit.hertz * seconds))
            for worst, by_node in ((initial, abs(currents)), (duty, abs(currents) * np.sqrt(heat))):
                worst[links] = np.maximum(worst[links], by_node[part.ends].max(axis=1))
    for link, fault_ka, duty_ka in zip(circuit.links, initial.tolist(), duty.tolist(), strict=True):
        limit = withstand_ka[link.cable]
        holds = None if limit is None else duty_ka <= limit
        yield Withstand(link.source, link.target, link.cable, fault_ka, duty_ka, limit, holds)


def _offset_heat(angle: Floats, cycles: float) -> Floats:
    """The factor m of IEC 60909: the heat of the decaying direct current, over that of the rest."""
    peak_factor = 1.02 + 0.98 * np.exp(-3 / np.tan(abs(angle)).clip(min=1e-9))
    decay = 2 * cycles * np.log(peak_factor - 1).clip(max=-1e-9)
    return np.asarray(np.expm1(2 * decay) / decay)


def _groups(circuit: Circuit) -> list[Indices]:
    """The links of each feeder, or of the feeders that open links join."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    inner, size = circuit.ends[circuit.mw[circuit.ends[:, 1]] > 0], len(circuit.ids)
    graph = coo_array((np.ones(len(inner)), (inner[:, 0], inner[:, 1])), shape=(size, size))
    group = connected_components(graph, directed=False)[1][circuit.ends[:, 0]]
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


def _rings(circuit: Circuit) -> Iterator[tuple[int, list[int]]]:
    """Each open link, with the links that it can stand in for, in their order round the ring."""
    leaving = {circuit.ends[link, 0]: int(link) for link in np.flatnonzero(~circuit.is_open)}

    def way_home(node: int) -> list[int]:
        links = []
        while node in leaving:
            links.append(leaving[node])
            node = circuit.ends[leaving[node], 1]
        return links

    for tie in np.flatnonzero(circuit.is_open):
        one, other = map(way_home, circuit.ends[tie])
        shared = set(one) & set(other)
        yield int(tie), [link for link in one[::-1] + other if link not in shared]


def _switched(circuit: Circuit, closed: int, out: int) -> Flags:
    in_service = ~circuit.is_open
    in_service[[closed, out]] = True, False
    return in_service
