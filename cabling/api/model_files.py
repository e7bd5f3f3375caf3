"""The MILP as an LP or MPS file."""

import tempfile
from pathlib import Path

import numpy as np

from cabling.api.choice import choose
from cabling.api.preparing import prepare
from cabling.api.screening import screened
from cabling.api.solving import uses_ground
from cabling.outputs.paths import require_writable, write_atomically
from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.model.farm import Farm
from solvers.graph.building import build
from solvers.graph.links import needs_drawing
from solvers.lp.pulp_engine import to_pulp
from solvers.methods.milp.formulations import FORMULATIONS
from solvers.methods.registry import require_honoured


def write_model(farm: Farm, path: Path, formulation: str, neighbours: int | None) -> None:
    require_writable(path, (".lp", ".mps"))
    settings = choose("milp", {"model": formulation}, neighbours=neighbours).settings
    require_honoured("milp", farm)
    if farm.locked_links:
        raise InputError(f"{path}: a model file cannot hold locked_links. Solve with milp instead")
    if needs_drawing(farm := screened(farm)) and farm.rules.cable_spacing:
        warn(path, "the model has thin cables, which `solve` spreads to cable_spacing afterwards")
    prepare("milp", for_ground=uses_ground(farm))
    model = FORMULATIONS[formulation](
        build(farm, settings.neighbours), farm.rules.topology == "ring"
    )
    model.forbid_crossings(np.arange(len(model.used)))
    choices = np.column_stack([model.tail, model.head, model.size, model.link]).tolist()
    problem, _ = to_pulp(model.program, ["x_{}_{}_{}_{}".format(*choice) for choice in choices])
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model")
        (problem.writeLP if path.suffix.lower() == ".lp" else problem.writeMPS)(str(draft))
        write_atomically(path, draft.read_bytes())
