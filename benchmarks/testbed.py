"""The gap to the best known costs on Fischetti and Pisinger's cases, in DATA/testbed."""

import csv
from statistics import fmean

from benchmarks.common import data_parser, percent, print_header, print_row, solve_and_judge


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--solver", default="hybrid")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--most-turbines", type=int, default=100, help="skip larger cases")
    arguments = parser.parse_args()
    folder = arguments.data / "testbed"
    with (folder / "best_known.csv").open(encoding="utf-8") as file:
        cases = [c for c in csv.DictReader(file) if int(c["turbines"]) <= arguments.most_turbines]

    options = ["--solver", arguments.solver, "--seed", arguments.seed]
    options += ["--time-limit", arguments.time_limit]
    print_header("Case", "Turbines", "Best known", "Cost", "Gap (%)", "Seconds", "Accepted")
    gaps, accepted = [], 0
    for case in cases:
        found = solve_and_judge(folder / f"{case['instance']}.json", options, arguments.referee)
        known = float(case["best_known"])
        gaps.append(percent(found.cost, known))
        accepted += found.accepted
        print_row(
            f"{case['instance']} {case['site']}",
            case["turbines"],
            f"{known:,.2f}",
            f"{found.cost:,.2f}",
            f"{gaps[-1]:z.3f}",
            f"{found.seconds:.1f}",
            "yes" if found.accepted else "NO",
        )
    print(f"\nMean gap {fmean(gaps):z.3f} %, worst {max(gaps):z.3f} %, {accepted} accepted")
    raise SystemExit(accepted < len(cases))


if __name__ == "__main__":
    main()
