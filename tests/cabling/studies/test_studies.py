"""Studies: crossing, ranking, caveats, resuming, and the manual's worked study."""

import csv
import json
import re
import shlex
import sys
from pathlib import Path

import pytest

import cabling
from cabling.bench import batch
from cabling.cli import app
from cabling.jobs.executors import Line
from cabling.studies import page
from cabling.studies.planning import plan_of
from cabling.studies.results import concluded
from cabling.studies.running import study_of
from solvers.core.network import Network

QUICK = {"solver": "quick", "bound": False}
LOSSES = {"energy_price": 70, "discount_rate": 0.06, "years": 25, "loss_factor": 0.4}
# Two turbines and the substation on a 3-4-5 triangle, so that costs are worked by hand.
FARM = cabling.Farm.from_arrays([(3000, 0), (3000, 4000)], [(0, 0)], [(2, 10)])


class Inline:
    """Stands in for the processes, which take seconds to start."""

    def __init__(self, _):
        pass

    def slots(self):
        return 1

    def call(self, work, job, line, patience):
        return work(job, line)

    def close(self):
        pass


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(batch, "LocalExecutor", Inline)
    monkeypatch.setattr(page, "_figure", lambda option: "")
    cabling.save(FARM, "farm.json")
    return tmp_path


def run_file(text, lines=None):
    Path("s.yaml").write_text(f"farm: farm.json\nsolve: {json.dumps(QUICK)}\n{text}", "utf-8")
    return cabling.study("s.yaml", "out", progress=None if lines is None else lines.append)


def test_options_are_crossed_and_ranked_and_failures_keep_their_rows():
    options = {"topology": ["ring", "radial"], "max_link_length": ["none", 1000]}
    mapping = {"set": {"termination_cost": "1k"}, "options": options, "solve": QUICK}
    study = study_of(FARM, mapping)
    assert [(o.rank, o.name, o.status, o.parts) for o in study.options] == [
        (1, "radial, max_link_length none", "valid", {"cables": 70e3, "terminations": 4e3}),
        (2, "ring, max_link_length none", "valid", {"cables": 120e3, "terminations": 6e3}),
        (None, "ring, max_link_length 1000", "infeasible", {}),
        (None, "radial, max_link_length 1000", "infeasible", {}),
    ]
    assert re.search(r"\? 2  ring.* 126,000 +\+70.27 %  no bound", str(study))
    assert f"infeasible: {study.options[2].reason}" in str(study)
    rows = list(csv.DictReader(study.csv().decode("utf-8-sig").splitlines()))
    assert [row["total_cost"] for row in rows] == ["74000.0", "126000.0", "", ""]
    assert (
        json.loads(json.dumps(study.to_dict()))["options"][3]["reason"] == rows[3]["reason"] != ""
    )


@pytest.mark.parametrize(
    ("bounds", "ranks", "marks", "verdict"),
    [
        ((60, 71, 81), [1, 2, 3], "", "No network of another option can cost less"),
        ((70, 75, 79), [1, 2, 2], "≈", "No network of another option can cost less"),
        ((70, 70, 69), [1, 1, 1], "≈≈", "not proven: ranks 2, 3 may be as cheap"),
        ((70, 80, None), [1, 2, None], "?", "That is not proven."),
    ],
)
def test_a_difference_is_marked_unless_the_bound_proves_it(bounds, ranks, marks, verdict):
    cables = [[{"name": "c", "capacity": 2, "cost": price}] for price in (7, 8, 9)]
    plan, records = plan_of(FARM, {"options": {"cables": cables}}), {}
    links = [{"from": "T1", "to": "S1", "load": 2}, {"from": "T2", "to": "T1", "load": 1}]
    for task, cost, bound in zip(plan.tasks, (70, 80, 90), bounds, strict=True):
        network = Network(cost=cost, links=[link | {"cable": "c"} for link in links])
        # A bound on the candidate graph certifies nothing.
        fields = {"network": network, "lower_bound": bound, "graph_bound": cost}
        records[task.cell.key] = task.record("valid", **fields)
    study = concluded(plan, records)
    assert [option.best_possible_rank for option in study.options] == ranks
    assert "".join(re.findall(r"([≈?]) \d", str(study))) == marks
    assert verdict in study.to_dict()["verdict"][0]


@pytest.mark.parametrize(
    ("options", "cure", "caveat"),
    [
        ({"substations": [1, 2]}, {"build_cost": "1M"}, "without a build cost"),
        (
            {"substations": ["given", "moved"]},
            {"export_to": [-9000, 0], "export_cost": "1k/km"},
            "no export cable",
        ),
        (
            {"topology": ["radial", "ring"]},
            {"losses": LOSSES, "failure_rate": 0.01, "repair_hours": 99, "capacity_factor": 0.5},
            "no outages are priced",
        ),
        ({"voltage_kv": [33, 66]}, {"losses": LOSSES}, "no losses are priced"),
    ],
)
def test_options_that_are_not_comparable_get_a_caveat(options, cure, caveat):
    shared = {"cables": "indicative", "voltage_kv": 66, "turbine_mw": 8}
    for keys, expected in (({}, True), (cure, False)):
        mapping = {"set": shared | keys, "options": options, "solve": QUICK | {"time_limit": 0.1}}
        study = study_of(FARM, mapping)
        assert [option.status for option in study.options] == ["valid", "valid"]
        assert (caveat in " ".join(study.caveats)) == expected
        assert all(cabling.check(option.farm, option.network) for option in study.options)


def test_a_farms_own_limits_and_prices_are_replaced_or_lifted():
    site = FARM.substations[0].model_copy(update={"max_feeders": 1, "build_cost": 5})
    farm = FARM.model_copy(update={"substations": (site,)})
    groups = {"own": {}, "free": {"max_feeders": "none", "build_cost": "2k"}}
    mapping = {"set": {"topology": "ring"}, "options": {"site": groups}, "solve": QUICK}
    study = study_of(farm, mapping)
    assert [(o.name, o.total_cost) for o in study.options] == [("free", 122e3), ("own", None)]
    assert "build_cost: the study replaces the farm's own, which is 5" in study.warnings


def test_assumptions_and_insulation_are_not_ranked_in_silence():
    shared = {"cables": "indicative-33kv", "turbine_mw": 8, "losses": LOSSES}
    options = {"energy_price": [50, 90], "voltage_kv": [33, 66]}
    study = study_of(FARM, {"set": shared, "options": options, "solve": QUICK})
    assert [o.farm and o.farm.losses.energy_price for o in study.options] == [50, 90, None, None]
    assert "not insulated" in study.options[2].reason
    assert "what they assume: the value of losses" in " ".join(study.caveats)
    assert sum("are indicative" in warning for warning in study.warnings) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("option: {}", 'unknown key "option"; did you mean "options"'),
        ("format: 2\noptions: {topology: [ring]}", "upgrade cabling"),
        ("options: {topologie: [ring]}", 'unknown key "topologie"; did you mean "topology"'),
        ("options: {a: {b: {}, c: {rock: 3}}}", 'no zone, line or obstacle is called "rock"'),
        ("options: {losses.yeers: [3]}", 'did you mean "losses.years"'),
        ("options: {topology: [rings]}", "must be 'branched', 'radial' or 'ring'"),
        ("options: {topology: ring}", "must be a list"),
        ("options: {topology: [ring, Ring]}", "repeats an earlier value"),
        ("options: {topology: [ring], a: {b: {topology: radial}}}", "both topology and a set"),
        ("options: {years: [0]}", "options.years: input should be greater than 0"),
        ("options: {substations: [0]}", "given, moved or a number"),
        ("options: {cables: [absent.csv]}", "there is no file 'absent.csv'"),
        ("options: {build_cost: [1 Mio. EUR, 2 Mio. USD]}", "in EUR and USD"),
        (f"options: {{slack: {[*range(15)]}, buffer: {[*range(14)]}}}", "210 options, over the"),
    ],
)
def test_a_faulty_study_is_refused_before_anything_is_written(folder, text, cause):
    with pytest.raises(cabling.InputError, match=f"s.yaml: .*{re.escape(cause)}"):
        run_file(text)
    assert not Path("out").exists()


def test_a_study_from_a_mapping_reads_no_file_and_can_be_stopped(folder):
    Path("cables.csv").write_text("name,capacity,cost\nc,2,10\n")
    with pytest.raises(cabling.InputError, match="no file is read"):
        study_of(FARM, {"options": {"cables": ["cables.csv"]}})
    with pytest.raises(cabling.InputError, match='unknown key "farm"'):
        study_of(FARM, {"farm": "farm.json", "options": {"topology": ["ring"]}})
    line = Line(lambda _: line.cancel.set())
    study = study_of(FARM, {"options": {"topology": ["ring", "radial"]}, "solve": QUICK}, line)
    assert [option.status for option in study.options] == ["valid", "not_solved"]
    assert "may have a cheaper one" in str(study)


def test_a_study_resumes_but_solves_again_what_has_changed(folder):
    for name, price in (("a", 10), ("b", 20)):
        Path(f"{name}.csv").write_text(f"name,capacity,cost\nc,2,{price}\n")
    text, lines = "options: {cables: [a.csv, b.csv]}", []
    first = run_file(text)
    assert run_file(text, lines).to_dict() == first.to_dict()
    assert lines == ["0 to solve, 2 already done"]
    Path("a.csv").write_text("name,capacity,cost\nc,2,30\n")
    study = run_file(text, lines)
    assert lines[1] == "1 to solve, 1 already done"
    assert [(o.name, o.total_cost) for o in study.options] == [("b.csv", 140e3), ("a.csv", 210e3)]
    assert cabling.load_network("out/options/a-csv.network.json").cost == 210e3
    Path("a.csv").write_text("name,capacity,cost\nc,2,none\n")
    assert "a.csv: row 2" in run_file(text).options[1].reason
    assert {path.name for path in Path("out/options").iterdir()} == {
        "b-csv.farm.json",
        "b-csv.network.json",
    }


def test_a_crash_is_a_row_and_is_tried_again(folder, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(batch, "perform", lambda *_: 1 / 0)
        assert "failed: division by zero" in str(run_file("options: {topology: [radial]}"))
    assert run_file("options: {topology: [radial]}").best.total_cost == 70e3


def test_names_stay_text_and_other_files_stay(folder):
    text = 'name: <b>x</b>\noptions: {a: {"=<i>../1": {}, "=<i>/../1": {topology: ring}}}'
    assert [option.slug for option in run_file(text).options] == ["i-1", "i-1-2"]
    assert not re.search("<b>x|<i>[./]", Path("out/study.html").read_text("utf-8"))
    assert "'=<i>../1" in Path("out/study.csv").read_text("utf-8-sig")
    Path("study.csv").write_text("mine")
    with pytest.raises(cabling.InputError, match="no study wrote"):
        cabling.study("s.yaml", ".")


def test_the_worked_study_of_the_manual(tmp_path, monkeypatch, capsys):
    manual = (Path(__file__).parents[3] / "docs" / "studies.md").read_text("utf-8")
    blocks = re.findall(r"```(\w+)\n(.*?)```", manual.partition("## From a spreadsheet")[2], re.S)
    monkeypatch.chdir(tmp_path)
    Path("positions.csv").write_text(dict(blocks)["csv"])
    Path("study.yaml").write_text(dict(blocks)["yaml"])
    # As in a script with no `if __name__ == "__main__"`, which workers must not run again.
    Path("script.py").write_text("raise SystemExit(1)")
    monkeypatch.setattr(sys.modules["__main__"], "__spec__", None)
    monkeypatch.setattr(sys.modules["__main__"], "__file__", "script.py", raising=False)
    draw = page._figure  # once is enough, as each takes half a second
    monkeypatch.setattr(page, "_figure", lambda o: draw(o) if o.rank == 1 else "<figure>")
    solve, report = (shlex.split(text.replace("\\\n", ""))[1:] for k, text in blocks if k == "sh")
    app([*solve, "--time-limit", "0.1", "--workers", "1"], standalone_mode=False)
    assert (
        capsys.readouterr().out.split("\n")[2].split()
        == dict(blocks)["text"].split("\n")[2].split()
    )
    app(report, standalone_mode=False)

    options = json.loads(Path("west-bank/study.json").read_bytes())["options"]
    assert [option["status"] for option in options] == ["valid"] * 8
    for option in options:
        stem = f"west-bank/options/{option['slug']}"
        checked = cabling.check(
            cabling.load(f"{stem}.farm.json"), cabling.load_network(f"{stem}.network.json")
        )
        assert checked.valid
        assert checked.total_cost == pytest.approx(option["total_cost"])
        assert sum(option["parts"].values()) == pytest.approx(option["total_cost"])
        if f"{stem}.farm.json" in report:
            assert f"{option['total_cost']:,.0f}"[:7] in Path("report.html").read_text("utf-8")
    html = Path("west-bank/study.html").read_text("utf-8")
    assert (html.count("<figure"), html.count('src="data:image')) == (8, 1)


def test_ranks_that_fail_in_the_load_flow_are_named():
    """1,500 MVA are 26 kA at 33 kV and 13 kA at 66 kV. 20 MW are 349.9 A at 33 kV."""
    data = {"resistance": 0.001, "reactance": 0.001, "capacitance": 500, "withstand_ka": 20}
    cables = [{"name": "only", "rating_a": 350, "cost": 10} | data]
    grid = {"frequency_hz": 50, "short_circuit_mva": 1500, "clearing_seconds": 1}
    common = {"cables": cables, "turbine_mw": 10} | grid
    found = study_of(FARM, {"set": common, "options": {"voltage_kv": [33, 66]}, "solve": QUICK})
    (rank,) = (option.rank for option in found.options if option.name == "33 kV")
    assert f"overheat cables in rank {rank}." in found.caveats[0]
    assert f"above its rating at rated power in rank {rank}." in found.caveats[1]
