from benchmarks.quality.record import AUTO, CP_SAT, Key, Record, Run
from benchmarks.quality.report import report
from benchmarks.quality.runs import Runner
from benchmarks.quality.suites import Case


def case(name, best_known=100, suite="shops", problem=dict):
    return Case(suite, name, problem, {"makespan": 1}, best_known)


def test_the_tables_say_what_stands_behind_each_figure():
    record = Record(None)
    for shop, solver, seed, run in [
        ("a", AUTO, 1, Run(100)),
        ("a", AUTO, 2, Run(104)),
        ("a", CP_SAT, 1, Run(101)),
        ("b", AUTO, 1, Run(100, lower_bound=101)),
        ("b", AUTO, 2, Run(error="out of memory")),
        ("b", CP_SAT, 1, Run()),
    ]:
        record.add(Key("shops", shop, solver, 10, seed), run)
    text = "\n".join(report(record, {"shops": [case("a"), case("b"), case("c")]}))
    assert "| 2 of 3 | 1 to 2 | 10 s | **1.00%** |" in text
    assert "| 1.00% (2.00%) on 1; no schedule on 1 | 1 / 0 / 1 |" in text
    assert "a 2.00 (1.00), b 0.00 (none)" in text
    assert "seed 2: out of memory" in text
    assert "Bound of 101 above the best known value" in text


def test_a_plant_is_held_against_its_long_run():
    record = Record(None)
    record.add(Key("plant", "p", AUTO, 10, 1), Run(110, first_seconds=0.5))
    record.add(Key("plant", "p", AUTO, 300, 1), Run(100, first_seconds=0.7))
    (text,) = report(record, {"plant": [case("p", None, "plant")]})
    assert "| `p` | 1 | 0.50 s | 110 | 100 in 300 s | **10.0%** |" in text


def test_a_record_that_was_cut_off_is_taken_up_again(tmp_path):
    path, first = tmp_path / "runs.jsonl", Key("shops", "a", AUTO, 10, 1)
    Record(path).add(first, Run(1))
    path.write_text(path.read_text() + '\n[["shops", "a"')
    Record(path).add(first._replace(seed=2), Run(2))
    assert Record(path).finished(case("a")) == [Run(1), Run(2)]


def test_a_failed_run_is_recorded_and_repeated_only_when_asked():
    attempts, record = [], Record(None)

    def unreadable():
        attempts.append(1)
        raise OSError("no such shop")

    for retries_failed, expected in ((False, 1), (False, 1), (True, 2)):
        Runner(record, 1, retries_failed).run(case("a", problem=unreadable), CP_SAT, 10)
        assert len(attempts) == expected
    assert [*record.runs.values()] == [Run(error="OSError: no such shop")]
