"""`peer_routers.py TOPOLOGY MILP_SECONDS FARM.json...`, in OptiWindNet's environment.

Prints, for each farm and router, the network in our format and the warm seconds, meshing included.
The peer's "ringed" is our `ring_sizing: normal`: each half of a ring may fill the largest cable,
and the open link gets the smallest.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from optiwindnet import api, constraints  # type: ignore[import-not-found]

Json = dict[str, Any]


def solved(farm: Json, topology: str, router: Any) -> Json:
    turbines, substations = (
        np.array([(node["x"], node["y"]) for node in farm[kind]])
        for kind in ("turbines", "substations")
    )
    started = time.perf_counter()
    network = api.WindFarmNetwork(
        cables=[(cable["capacity"], cable["cost"]) for cable in farm["cables"]],
        turbinesC=turbines,
        substationsC=substations,
        borderC=np.array(farm.get("border") or []).reshape(-1, 2),
        obstacleC_=[np.array(outline) for outline in farm.get("obstacles", [])],
        constraints=constraints.NetworkConstraints(topology=topology),
        router=router,
    )
    network.optimize()
    seconds, links = time.perf_counter() - started, links_of(farm, network.G)
    return {
        "seconds": seconds,
        "network": {
            "cost": float(network.cost()),
            "length": float(network.length()),
            "links": [link for link in links if link["load"]],
            "open_links": [link for link in links if not link["load"]],
        },
    }


def links_of(farm: Json, graph: Any) -> list[Json]:
    """In the peer's graph, substations count back from −1, and bends follow the turbines."""
    nodes, turbines, links = farm["turbines"] + farm["substations"], len(farm["turbines"]), []
    cables = sorted(farm["cables"], key=lambda cable: cable["capacity"])
    points = graph.graph["VertexC"][graph.graph.get("fnT", slice(None))]
    for source in range(turbines):
        for step, edge in graph[source].items():
            track = [source, step]
            while track[-1] >= turbines:
                track.append(next(node for node in graph[track[-1]] if node != track[-2]))
            target, load = track[-1], int(edge["load"])
            if load == graph.nodes[source]["load"] or (not load and source < target):
                ends = {"from": nodes[source]["id"], "to": nodes[target]["id"]}
                cable, path = cables[edge["cable"]]["name"], points[track].tolist()
                links.append(ends | {"cable": cable, "load": load, "path": path})
    return links


def main() -> None:
    topology, limit = sys.argv[1], float(sys.argv[2])
    farms = [json.loads(Path(path).read_text(encoding="utf-8")) for path in sys.argv[3:]]
    solved(farms[0], topology, api.EWRouter())  # to warm up
    results = []
    for farm in farms:
        routers = {
            "EW": api.EWRouter(),
            "HGS": api.HGSRouter(time_limit=2, seed=0),
            "MILP": api.MILPRouter("ortools.cp_sat", time_limit=limit, mip_gap=0.001),
        }
        results.append({name: solved(farm, topology, router) for name, router in routers.items()})
    print(json.dumps(results))


if __name__ == "__main__":
    main()
