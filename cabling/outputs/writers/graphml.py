"""GraphML, with all that it takes to read the farm and its network back."""

import io
import json

from cabling.outputs.layers import layers
from cabling.outputs.totals import INSTALLATION, total_of
from cabling.outputs.writers import omissions
from instances.model.farm import Farm
from solvers.core.network import Network

LACKS = omissions.settings, omissions.ground, omissions.obstacle_distances


def write(farm: Farm, network: Network) -> bytes:
    import networkx as nx  # slow to import

    things = layers(farm, network, None)
    lists = {
        "cables": [cable.model_dump(exclude_none=True) for cable in farm.cables],
        "borders": [farm.border] if farm.border else [],
        "obstacles": farm.obstacles,
        "electrical": farm.electrical and farm.electrical.model_dump(exclude_none=True),
    }
    facts = {
        "name": farm.name,
        "crs": farm.crs,
        **{k: json.dumps(v) for k, v in lists.items() if v},
    }
    graph: nx.DiGraph[str] = nx.DiGraph(cost=network.cost)
    graph.graph.update(total_of(farm, network).facts())
    if farm.charges_installation:  # which is one part here, as on the edges
        parts = [graph.graph.pop(heading, 0.0) for heading in INSTALLATION]
        graph.graph["installation_cost"] = round(sum(parts), 2)
    graph.graph.update({key: value for key, value in facts.items() if value})
    for node in things["turbine"] + things["substation"]:
        ((x, y),), attributes = node.points.tolist(), dict(node.attributes)
        graph.add_node(attributes.pop("id"), x=x, y=y, **attributes)
    for cable in things["cable"]:
        attributes = {**cable.attributes, "bends": json.dumps(cable.points[1:-1].tolist())}
        graph.add_edge(attributes.pop("from"), attributes.pop("to"), **attributes)
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file)
    return file.getvalue()
