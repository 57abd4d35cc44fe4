"""`shoploom generate` and `shoploom compare`."""

import csv
import json
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from shoploom.app.cli import build_cli
from shoploom.app.generating import PLANTS, OrderBook
from shoploom.solver.accepting.requests import validate_problem

GA = "rule_ga:evolve=jobs,population=10"
BUDGET = "--iterations 3 --threads 1"


@pytest.fixture(autouse=True)
def in_a_folder_with_shops(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("generate small --condition tight --jobs 12 --count 2 -o shops")
    Path("shops/small-tight-12-1.json").rename("a.json")
    Path("shops/small-tight-12-2.json").rename("=[b]&.json")
    Path("shop.jsp").write_text("2 2\n0 3 1 4\n0 1 1 5\n")


def run(line, code=0):
    result = CliRunner().invoke(build_cli(), line.split(), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def runs_in(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.mark.parametrize("kind", ["flow", "work-center", "random", "small", "unbalanced"])
def test_a_seed_gives_one_valid_shop_of_the_size_asked_for(kind):
    first, again, other = (
        json.loads(run(f"generate {kind} --jobs 7 --machines 6 --seed {seed}").stdout)
        for seed in (0, 0, 1)
    )
    problem = validate_problem(first).problem
    assert (len(problem.jobs), len(problem.machines)) == (7, 6)
    assert first == again
    assert first["jobs"] != other["jobs"]


@pytest.mark.parametrize("kind", PLANTS)
def test_a_plant_is_made_as_the_flags_say(kind):
    made = json.loads(run(f"generate {kind} --jobs 9 --tightness 4 5 --load 0.1 --seed 3").stdout)
    assert made == {"name": f"{kind}-9-3"} | PLANTS[kind](3, OrderBook(9, (4, 5), 0.1))


@pytest.mark.parametrize("flag", ["--machines 4", "--stages 2", "--condition low", "--load 0"])
def test_a_plant_refuses_flags_that_do_not_apply(flag):
    assert flag.split()[0] in run(f"generate moulder {flag}", code=2).stderr


def test_a_comparison_gives_tables_a_csv_and_a_plot():
    methods = f"-a dispatch -a {GA} --objective mean_tardiness --seeds 2"
    printed = run(f"compare a.json =[b]&.json {methods} {BUDGET} --csv r.csv --plot p.svg").stdout
    runs = runs_in("r.csv")
    assert {(r["shop"], r["method"], r["seed"]) for r in runs} == {
        (shop, method, seed)
        for shop in ("a", "'=[b]&")
        for method in ("dispatch", GA)
        for seed in "12"
    }
    assert all(r["objective"] == r["mean_tardiness"] for r in runs)
    mean = sum(float(r["objective"]) for r in runs if r["method"] == GA) / 4
    best_row = next(line.split() for line in printed.splitlines() if line.startswith(GA))
    assert list(map(float, best_row[2:5])) == pytest.approx([mean, 0, 0], abs=0.006)
    assert "=[b]&" in printed
    assert "All shops" in printed
    texts = [node.text for node in ElementTree.parse("p.svg").iter() if node.text]
    assert f"{GA}: {best_row[2]}" in texts


def test_ctrl_c_keeps_the_finished_runs():
    arguments = "compare a.json -a dispatch,rule_ga --seeds 999 --iterations 20 --csv r.csv"
    command = [sys.executable, "-m", "shoploom", *arguments.split()]
    with subprocess.Popen(command, stdout=-1, stderr=-1, text=True) as process:
        next(line for line in process.stderr if line.startswith("3/"))
        process.send_signal(signal.SIGINT)
        printed, said = process.communicate(timeout=120)
    assert (process.returncode, "Ended early" in said, "Deviation" in printed) == (1, True, True)
    assert len(runs_in("r.csv")) >= 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("generate work-center --machines 5", "even"),
        ("generate flow --condition tight", "no --condition"),
        ("generate flow --machines 7 --stages 2", "evenly"),
        ("generate random --tightness 3 nan", "--tightness"),
        ("generate random --load 0", "--load"),
        ("generate small --count 2", "folder"),
        ("generate small -o no/such.json", "no/such.json"),
        ("compare a.json -a rule_gaa", "Did you mean 'rule_ga'"),
        ("compare a.json -a rule_ga:populaton=5", "population"),
        ("compare a.json -a rule_ga:jobs", "key=value"),
        ("compare a.json shop.jsp", "Choose one with --objective"),
        ("compare a.json --csv a.json", "overwrite"),
        ("compare missing.json", "missing.json"),
    ],
)
def test_bad_input_is_refused_before_any_work(line, cause):
    assert cause in run(line, code=2).stderr
