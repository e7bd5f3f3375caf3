"""What a user of OptiWindNet would write: `peer_script.py REPEATS FARM.json`, in its environment.

Prints the cost of the `EWRouter`'s network, and the seconds of each solve, meshing included.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from optiwindnet.api import EWRouter, WindFarmNetwork  # type: ignore[import-not-found]


def main() -> None:
    farm = json.loads(Path(sys.argv[2]).read_text(encoding="utf-8"))
    turbines, substations = (
        np.array([(node["x"], node["y"]) for node in farm[kind]])
        for kind in ("turbines", "substations")
    )
    seconds = []
    for _ in range(int(sys.argv[1])):
        started = time.perf_counter()
        network = WindFarmNetwork(
            cables=[(cable["capacity"], cable["cost"]) for cable in farm["cables"]],
            turbinesC=turbines,
            substationsC=substations,
            borderC=np.array(farm.get("border") or []).reshape(-1, 2),
            obstacleC_=[np.array(outline) for outline in farm.get("obstacles", [])],
            router=EWRouter(),
        )
        network.optimize()
        seconds.append(time.perf_counter() - started)
    print(json.dumps({"cost": float(network.cost()), "seconds": seconds}))


if __name__ == "__main__":
    main()
