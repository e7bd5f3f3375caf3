"""Places that proved too narrow for their bundle, which only some links may then pass."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import shapely
from pydantic import ConfigDict

from instances.model.farm import Farm
from instances.model.rules import Rules
from solvers.core.arrays import Flags, Floats, Ints
from solvers.core.built import Routes
from solvers.core.problem import pair_keys
from solvers.graph.joining import distinct, joined
from solvers.graph.visibility import Area
from solvers.routing.paths import Paths

_Pairs = tuple[tuple[str, str], ...]
_HALF_WIDTH = 0.5  # metres, of a closed gate


class Gate(NamedTuple):
    line: tuple[float, ...] | None  # x and y of its two ends, around the farm's centre
    open_to: _Pairs
    evicted: _Pairs  # Without a line, these links are not laid at all.
    # The routes of the links that it is open to, which may go round earlier gates.
    routes: Paths | None = None


class GatedRules(Rules):
    """A farm's rules with the gates that a solve has learnt. No bound may rely on those."""

    model_config = ConfigDict(defer_build=True)

    gates: tuple[Gate, ...]


def gates_of(farm: Farm) -> tuple[Gate, ...]:
    return farm.rules.gates if isinstance(farm.rules, GatedRules) else ()


def with_gates(farm: Farm, gates: Iterable[Gate]) -> Farm:
    fields: dict[str, Any] = dict(farm.rules) | {"gates": (*gates_of(farm), *gates)}
    return farm.model_copy(update={"rules": GatedRules.model_construct(**fields)})


def through_gates(
    farm: Farm,
    nodes: Floats,
    area: Area | None,
    pairs: Ints,
    route: Callable[[Area | None, Ints], Routes],
) -> Routes:
    """The routes that the gates let through, and a way round for each pair that they stop."""
    routes, gates = route(area, pairs), gates_of(farm)
    if not gates or not len(routes.ends):
        return routes
    allowed = _allowed(farm, routes)
    lost, routes = np.unique(routes.ends[~allowed], axis=0), routes.take(allowed)
    lines = np.array([gate.line for gate in gates if gate.line]).reshape(-1, 2, 2)
    if not len(lines) or not len(lost):
        return routes
    ground = area.shape if area else shapely.MultiPoint(nodes).envelope.buffer(np.ptp(nodes))
    closed = shapely.buffer(shapely.linestrings(lines), _HALF_WIDTH, cap_style="square")
    more = route(Area(ground.difference(shapely.union_all(closed)), nodes), lost)
    for gate in gates:
        more = joined(more, gate.routes.routes(nodes), len(nodes)) if gate.routes else more
    if not len(more.ends):
        return routes
    wanted = _allowed(farm, more) & np.isin(pair_keys(more.ends), pair_keys(pairs))
    return distinct(joined(routes, more.take(wanted), len(nodes)))


def _allowed(farm: Farm, routes: Routes) -> Flags:
    number = {node.id: index for index, node in enumerate(farm.nodes)}
    paths, keys = Paths.of_routes(routes), pair_keys(routes.ends)
    index = shapely.STRtree(np.asarray(shapely.linestrings(paths.points, indices=paths.owners())))

    def among(pairs: _Pairs) -> Flags:
        numbered = np.array([(number[a], number[b]) for a, b in pairs], int).reshape(-1, 2)
        return np.isin(keys, pair_keys(numbered))

    allowed = np.ones(len(keys), bool)
    for gate in gates_of(farm):
        if gate.line is None:
            allowed &= ~among(gate.evicted)
            continue
        line = shapely.LineString(np.reshape(gate.line, (2, 2)))
        passing = index.query(line, "intersects")
        allowed[passing] &= among(gate.open_to)[passing]
    return allowed
