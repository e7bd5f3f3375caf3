"""The certified gap of `solve --bound`."""

from statistics import fmean

from benchmarks.common import data_parser, jittered_grid, percent, print_header, print_row
from benchmarks.traces import references, trace

GENERATED = (400, 1_000, 5_000)  # turbines, with a substation for each 100


def main() -> None:
    parser = data_parser(__doc__, time_limit=60)
    parser.add_argument("--folder", choices=("testbed", "sites", "generated"), default="testbed")
    parser.add_argument("--topology", choices=("branched", "radial", "ring"))
    arguments = parser.parse_args()
    if arguments.folder == "generated":
        farms = {f"grid-{size}": jittered_grid(size, size // 100) for size in GENERATED}
    else:
        cases = references(arguments.data, arguments.folder)
        farms = {name: farm for name, (farm, _) in cases.items()}
    print_header("Case", "Turbines", "Cost", "Lower bound", "Gap (%)", "Seconds")
    gaps = []
    for name, given in farms.items():
        farm = given.with_rules(topology=arguments.topology) if arguments.topology else given
        run = trace(farm, arguments.time_limit, bound=True)
        cost, bound = run.network.cost, run.network.lower_bound or 0
        gaps += [percent(cost, bound)] * (len(farm.turbines) > 30)
        figures = f"{cost:,.0f}", f"{bound:,.0f}", f"{percent(cost, bound):.3f}"
        print_row(name, len(farm.turbines), *figures, f"{run.seconds[-1]:.1f}")
    print_row("Mean above 30 turbines", "", "", "", f"{fmean(gaps):.3f}", "")


if __name__ == "__main__":
    main()
