"""The gap to the best known costs on Fischetti and Pisinger's cases, over time and three seeds."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import accepts, data_parser, print_header, print_row
from benchmarks.traces import SEEDS, references, trace
from solvers.core.arrays import Floats


def main() -> None:
    parser = data_parser(__doc__, time_limit=60)
    parser.add_argument("--plot", type=Path, help="draw the gap against time")
    arguments = parser.parse_args()
    limits = [limit for limit in (1, 10) if limit < arguments.time_limit] + [arguments.time_limit]
    times = np.geomspace(0.1, arguments.time_limit, 200)

    columns = (f"{limit:g} s (%)" for limit in limits)
    print_header("Case", "Turbines", "Best known", "Our best", *columns, "Proven", "Accepted")
    gaps, curves, refused = [], [], 0
    for name, (farm, known) in references(arguments.data, "testbed").items():
        runs = [trace(farm, arguments.time_limit, seed=seed) for seed in SEEDS]
        gaps += [100 * (run.at(limits) / known - 1) for run in runs]
        curves += [100 * (run.at(times) / known - 1) for run in runs]
        accepted = sum(accepts(farm, run.network, arguments.referee) for run in runs)
        refused += len(runs) - accepted
        proofs = [run.seconds[-1] for run in runs if run.network.lower_bound]
        print_row(
            name,
            len(farm.turbines),
            f"{known:,.2f}",
            f"{min(run.network.cost for run in runs):,.2f}",
            *(f"{gap:z.3f}" for gap in np.mean(gaps[-len(runs) :], axis=0)),
            f"{len(proofs)}, by {max(proofs):.0f} s" if proofs else "0",
            accepted,
        )
    for label, values in (("Mean", np.mean(gaps, axis=0)), ("Worst run", np.max(gaps, axis=0))):
        print_row(label, "", "", "", *(f"{gap:z.3f}" for gap in values), "", "")
    if arguments.plot:
        draw(times, np.array(curves), arguments.plot)
    raise SystemExit(refused > 0)


def draw(times: Floats, curves: Floats, path: Path) -> None:
    figure = Figure(figsize=(6.5, 3.4), layout="constrained")
    ax = figure.add_subplot(xscale="log", xlabel="Seconds", ylabel="Above the best known cost (%)")
    ax.set_yscale("symlog", linthresh=0.1)
    ax.plot(times, curves.max(axis=0), color="#d55e00", label=f"worst of {len(curves)} runs")
    ax.plot(times, curves.mean(axis=0), color="#0072b2", label="mean")
    ax.set_yticks(ticks := [0, 0.05, 0.1, 0.3, 1, 3], [f"{tick:g}" for tick in ticks])
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_ylim(-0.03, 5)
    ax.grid(color="#e4e7eb")
    ax.legend(frameon=False)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    main()
