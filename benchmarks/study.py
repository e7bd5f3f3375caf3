"""The time that `cabling study` takes for eight options, with default settings."""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.common import COMMAND, jittered_grid, print_header, print_row

STUDY = """
farm: positions.csv
set:
  turbine_mw: 8
  ground_cost: 250
  export_to: [-20000, 0]
  export_cost: 1200
  losses: {energy_price: 70, discount_rate: 0.06, years: 25, loss_factor: 0.38}
  outages: {failure_rate: 0.008, repair_hours: 1440, capacity_factor: 0.5}
options:
  cables: [indicative-33kv, indicative-66kv]
  topology: [radial, ring]
  substations: [given, moved]
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, default=100)
    farm = jittered_grid(parser.parse_args().turbines)
    rows = [f"{node.id},turbine,{node.x},{node.y}" for node in farm.turbines]
    rows += [f"{node.id},substation,{node.x},{node.y}" for node in farm.substations]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "positions.csv").write_text("\n".join(["id,kind,x,y", *rows]))
        Path(folder, "study.yaml").write_text(STUDY)
        command = [*COMMAND, "study", f"{folder}/study.yaml", "-o", f"{folder}/out"]
        print_header("Run", "Options solved", "Largest gap (%)", "Seconds")
        for run in ("First", "Resumed"):
            started = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            seconds = time.perf_counter() - started
            options = json.loads(Path(folder, "out", "study.json").read_bytes())["options"]
            solved = [option["gap"] for option in options if option["status"] == "valid"]
            gap = "no bound" if None in solved else f"{max(solved):.2f}"
            print_row(run, f"{len(solved)} of {len(options)}", gap, f"{seconds:.1f}")


if __name__ == "__main__":
    main()
