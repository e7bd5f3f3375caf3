"""The certified gap of `solve --bound`."""

from statistics import fmean

from benchmarks.common import data_parser, percent, print_header, print_row
from benchmarks.traces import references, trace


def main() -> None:
    parser = data_parser(__doc__, time_limit=60)
    parser.add_argument("--folder", choices=("testbed", "sites"), default="testbed")
    arguments = parser.parse_args()
    print_header("Case", "Turbines", "Cost", "Lower bound", "Gap (%)", "Seconds")
    gaps = []
    for name, (farm, _) in references(arguments.data, arguments.folder).items():
        run = trace(farm, arguments.time_limit, bound=True)
        cost, bound = run.network.cost, run.network.lower_bound or 0
        gaps += [percent(cost, bound)] * (len(farm.turbines) > 30)
        figures = f"{cost:,.0f}", f"{bound:,.0f}", f"{percent(cost, bound):.3f}"
        print_row(name, len(farm.turbines), *figures, f"{run.seconds[-1]:.1f}")
    print_row("Mean above 30 turbines", "", "", "", f"{fmean(gaps):.3f}", "")


if __name__ == "__main__":
    main()
