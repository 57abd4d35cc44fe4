import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from shoploom.app.cli import build_cli
from shoploom.app.commands._files import read_request
from shoploom.app.commands._progress import _Terminal
from shoploom.schemas.schedule import Schedule
from tests.app.importing.test_progress import PARTLY_DONE

ORDERS = Path(__file__).parents[3] / "examples" / "orders.csv"
# M2 has 9 units of work and cannot begin before 1, so 10 is the best makespan.
JSP = "2 2\n0 3 1 4\n0 1 1 5\n"
QUICK = ("--algorithm", "dispatch", "--threads", "1")


@pytest.fixture(autouse=True)
def in_a_folder_with_a_shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.jsp").write_text(JSP)


def run(*arguments, code=0, input=None):
    result = CliRunner().invoke(
        build_cli(), list(map(str, arguments)), input=input, catch_exceptions=False
    )
    assert result.exit_code == code, result.output
    return result


def test_json_prints_the_schedule_alone():
    schedule = Schedule.model_validate_json(run("solve", "shop.jsp", "--json").stdout)
    assert (schedule.objective, schedule.optimal) == (10, True)


def test_the_summary_and_the_files():
    outputs = [f"--output=plan.{kind}" for kind in ("json", "csv", "xlsx", "svg")]
    summary = run("solve", ORDERS, *QUICK, *outputs).stdout
    assert "7 jobs, 19 operations, 7 machines" in summary
    assert "weighted_tardiness = " in summary
    assert Path("plan.svg").read_text().startswith("<svg")
    for plan in ("plan.json", "plan.csv", "plan.xlsx"):
        assert "is valid" in run("check", ORDERS, plan).stdout


def test_a_weighted_sum_and_iterations_repeat():
    flags = ("--objective=makespan=1,total_setup=2", "--iterations=200", "--seed=3", "--threads=1")
    first, second = (json.loads(run("solve", ORDERS, "--json", *flags).stdout) for _ in "12")
    assert first == second
    assert first["objective"] == first["metrics"]["makespan"] + 2 * first["metrics"]["total_setup"]


def test_a_front_is_listed_and_written():
    flags = ("--pareto=makespan,total_setup", "--iterations=200", "--seed=1", "--threads=1")
    assert "knee" in run("solve", ORDERS, *flags, "--front=points").stdout
    assert "is valid" in run("check", ORDERS, "points/point-0.json").stdout


def test_the_risk_is_summarised():
    flags = ("--variation=0.2", "--samples=20", "-o", "plan.json", "-o", "plan.xlsx")
    assert "P90" in run("solve", ORDERS, *QUICK, *flags).stdout
    assert len(json.loads(Path("plan.json").read_text())["risk"]["jobs"]) == 7


def test_a_given_plan_is_never_made_worse():
    best = json.loads(run("solve", "shop.jsp", "--json", "-o", "best.csv").stdout)
    again = json.loads(run("solve", "shop.jsp", "--json", *QUICK, "--start-from=best.csv").stdout)
    assert again["objective"] == best["objective"]


def test_flags_override_a_request_and_leave_the_rest():
    problem = json.loads(run("convert", "shop.jsp").stdout)
    solver = {"time_limit": 99, "seed": 7}
    request = {"problem": problem, "pareto": ["makespan", "total_idle"], "solver": solver}
    Path("request.json").write_text(json.dumps(request))
    read = read_request(
        [Path("request.json")],
        settings={"objective": "mean_flow_time"},
        solver={"time_limit": 1, "seed": None},
    ).request
    assert (read.objective, read.pareto) == ("mean_flow_time", None)
    assert (read.solver.time_limit, read.solver.seed) == (1, 7)


def test_ids_are_not_markup_or_terminal_codes():
    table = "job,machine,duration,due\n[red]x[/],\x1b[2Jsaw,5,1\n"
    summary = run("solve", "-", *QUICK, input=table).stdout
    assert "[red]x[/]" in summary
    assert "\x1b" not in summary


def test_ctrl_c_keeps_the_best_so_far(monkeypatch):
    def press_once(terminal, *_):
        if not terminal.should_stop():
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(_Terminal, "progress", press_once)
    flags = ("--time-limit=600", "--objective=mean_flow_time", "--threads=1", "-o", "plan.json")
    assert "was interrupted" in run("solve", ORDERS, *flags).stdout
    assert "is valid" in run("check", ORDERS, "plan.json").stdout


def test_check_reports_a_broken_schedule():
    rows = json.loads(run("solve", "shop.jsp", "--json", *QUICK).stdout)["operations"]
    rows[0]["end"] += 100
    problem = json.loads(run("convert", "shop.jsp").stdout)
    Path("both.json").write_text(json.dumps({"problem": problem, "operations": rows}))
    assert "is not valid" in run("check", "both.json", code=1).stdout
    assert json.loads(run("check", "both.json", "--json", code=1).stdout)["violations"]


def test_convert_takes_the_import_options_and_warns_on_stderr():
    Path("erp.csv").write_text("Nr;machine;duration;due;note\n7;saw;1:30;03/04/2027;x\n")
    flags = ("--map=job=Nr", "--start=2027-03-01", "--time-unit=hour", "--date-order=dmy")
    result = run("convert", "erp.csv", *flags)
    job = json.loads(result.stdout)["jobs"][0]
    assert (job["due"], job["operations"][0]["options"][0]["duration"]) == ("2027-04-03", 1.5)
    assert result.stderr == "Warning: Ignored the column 'note'.\n"


def test_orders_and_routings_in_two_files_become_a_workbook():
    Path("orders.csv").write_text("order,product,qty\nA,hinge,10\n")
    Path("routings.csv").write_text("product,machine,Run\nhinge,saw,0.1\n")
    tables = ("orders.csv", "routings.csv", "--map=per_unit=Run", "--unit=Run=hour")
    assert "makespan = 60" in run("solve", *tables, *QUICK, "-o", "plan.csv").stdout
    assert "is valid" in run("check", *tables, "plan.csv").stdout
    run("convert", *tables, "-o", "problem.xlsx")
    assert json.loads(run("convert", "problem.xlsx").stdout) == json.loads(
        run("convert", *tables).stdout
    )


def test_work_in_progress_is_not_planned_again():
    Path("erp.csv").write_text(PARTLY_DONE)
    assert "makespan = 140" in run("solve", "erp.csv", *QUICK, "-o", "plan.csv").stdout
    assert "is valid" in run("check", "erp.csv", "plan.csv").stdout
    for flags in ((), ("--progress=history",)):
        run("convert", "erp.csv", *flags, "-o", "converted.json")
        assert "makespan = 140" in run("solve", "converted.json", *QUICK).stdout


def test_the_summary_names_missed_deadlines_and_the_busiest_resource():
    Path("crew.csv").write_text("job,machine,duration,due,deadline,needs\nA,m,9,1,5,fitter\n")
    summary = run("solve", "crew.csv", *QUICK, "--objective=tardy_jobs>makespan").stdout
    assert "; then makespan" in summary
    assert re.search(r"fitter +100% +bottleneck.*Missed deadline.*A +4", summary, re.DOTALL)


def test_a_template_never_replaces_a_file():
    run("convert", "--template", "mine.xlsx")
    assert len(json.loads(run("convert", "mine.xlsx").stdout)["jobs"]) == 3
    assert "exists" in run("convert", "--template", "mine.xlsx", code=2).stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve absent.json", "absent.json: No such file"),
        ("solve shop.jsp --objective makespam", "Did you mean 'makespan'?"),
        ("solve shop.jsp --algorithm best", "best"),
        ("solve shop.jsp --option speed=1", "speed"),
        ("solve shop.jsp --option speed", "key=value"),
        ("solve shop.jsp --time-limit -1", "time_limit"),
        ("solve shop.jsp --timezone Mars", "time zone"),
        ("solve shop.jsp -o plan.pdf", "must end in"),
        ("solve shop.jsp -o nowhere/plan.csv", "no folder"),
        ("solve shop.jsp --front points", "needs --pareto"),
        ("convert shop.jsp -o shop.jsp", "overwrite the input"),
        ("convert shop.jsp --format fjs", "Line"),
        ("check shop.jsp", "Name the schedule"),
    ],
)
def test_bad_input_gets_a_message_and_exit_code_2(arguments, cause):
    result = run(*arguments.split(), code=2)
    assert cause in result.stderr
    assert result.stdout == ""


def test_convert_runs_as_a_process_without_numba():
    command = [sys.executable, "-X", "importtime", "-m", "shoploom", "convert", "-"]
    done = subprocess.run(command, input=JSP, capture_output=True, text=True, check=True)
    assert len(json.loads(done.stdout)["jobs"]) == 2
    assert "numba" not in done.stderr
