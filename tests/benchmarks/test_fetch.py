"""The sources' formats, on small files of our own. Nothing here reaches the network."""

import json

import httpx
import pytest

from benchmarks.fetch.catalogue import SOURCES, Shop, listed_shops
from benchmarks.fetch.fingerprint import fingerprint
from benchmarks.fetch.folder import fetch_shops, write_suites
from benchmarks.quality.suites import all_suites
from tests.solving import either

FLOW = "2 2\n0 3 1 4\n0 5 1 6"
ROWS = [(1, 0, 0, 5), (0, 1, 1, 4), (0, 0, 0, 3), (1, 1, 1, 6)]
JOB_SHOP = json.dumps(
    {"data": [{"job": j, "operation": o, "machine": m, "duration": d} for j, o, m, d in ROWS]}
)


def network(*precedences):
    rows = [(0, 0, 3), (0, 1, 4), (1, 1, 5), (2, 0, 6)]
    options = [{"operation": o, "machine": m, "duration": d} for o, m, d in rows]
    return json.dumps({"operations": options, "precedences": precedences})


def converted(source, text, suite="plain", arguments=""):
    problem = Shop(suite, "ours", source, "file", arguments, "1", "").convert(text)
    assert fingerprint(problem), "it is a valid problem"
    return problem


def routes(problem):
    return [job["operations"] for job in problem["jobs"]]


def column(problem, name):
    return [job[name] for job in problem["jobs"]]


@pytest.mark.parametrize(
    ("source", "text"), [("job", JOB_SHOP), ("flow", FLOW), ("open", "2 2\n3 4\n5 6\n")]
)
def test_shops_with_one_machine_for_each_operation(source, text):
    problem = converted(source, text)
    assert routes(problem) == [[either(M1=3), either(M2=4)], [either(M1=5), either(M2=6)]]
    assert (problem["jobs"][0].get("routing") == "open") == (source == "open")


def test_chains_become_jobs_and_other_networks_assemblies():
    chains, joined = network([0, 1, 0]), network([0, 2, 0], [1, 2, 0])
    expected = [[either(M1=3, M2=4), either(M2=5)], [either(M1=6)]]
    assert routes(converted("flexible", chains)) == expected
    assert column(converted("assembly", joined), "after") == [[], [], ["J1", "J2"]]
    with pytest.raises(ValueError, match="not part of a chain"):
        converted("flexible", joined)


def test_each_machine_has_its_own_matrix_of_setups():
    problem = converted("setups", "2 2 1.5\n1 2 1 3 2 4\n2 1 2 5 1 1 6\n0 7\n0 0\n0 0\n8 0\n")
    assert routes(problem) == [[either(M1=3, M2=4)], [either(M2=5), either(M1=6)]]
    assert [machine["setup"]["between"] for machine in problem["machines"]] == [
        [{"from": "J1", "to": "J2", "duration": 7}],
        [{"from": "J2", "to": "J1", "duration": 8}],
    ]


def test_one_line_has_a_setup_before_its_first_job():
    text = (
        "Problem Size: 2\nProcess Times:\n3\n4\nWeights:\n0\n2\nDuedates:\n5\n6\n"
        "Setup Times:\n-1\t0\t7\n1\t0\t8\nEnd Problem Specification\n"
    )
    problem = converted("one-line", text)
    assert (column(problem, "weight"), column(problem, "due")) == ([0, 2], [5, 6])
    setup = problem["machines"][0]["setup"]
    first, second = column(problem, "family")
    rows = [tuple(row.values()) for row in setup["between"]]
    assert rows == [(setup["initial_family"], first, 7), (second, first, 8)]


def test_a_common_due_date_is_rounded_down():
    problem = converted("common-due-date", "2\n1\n9 9 9\n2\n3 1 2\n4 5 6\n", arguments="2 40")
    weights = column(problem, "earliness_weight"), column(problem, "weight")
    assert (column(problem, "due"), weights) == ([2, 2], ([1, 5], [2, 6]))


def test_a_project_loses_its_start_and_end():
    problem = converted("project", "4 2\n5 6\n0 0 0 1 2\n3 4 0 1 3\n7 1 2 1 4\n0 0 0 0")
    ((first, second),) = routes(problem)
    assert (first["after"], first["needs"]) == ([], [{"resource": "R1", "amount": 4}])
    assert (second["after"], second["options"]) == ([{"operation": "2"}], either(site=7)["options"])


def test_derived_families():
    crewed = converted("flow", FLOW, "operators", "3")
    assert (crewed["resources"][0]["capacity"], routes(crewed)[1][1]["needs"]) == (3, ["operator"])
    hurried = routes(converted("flow", FLOW, "no-wait"))[0]
    assert [step.get("max_wait_after") for step in hurried] == [0, None]
    dated = converted("flow", "5 1" + " 0 9" * 5, "lawrence-tardiness", "130")
    assert (column(dated, "due"), column(dated, "weight")) == ([11] * 5, [4, 2, 2, 2, 1])
    hybrid = converted("hybrid", FLOW, "hybrid-flow", "2")
    assert [machine["work_center"] for machine in hybrid["machines"]] == ["M1", "M1", "M2", "M2"]


def test_each_failure_is_named_and_the_other_shops_can_be_benchmarked(tmp_path):
    texts = {"good": FLOW, "cut": FLOW[:-2], "changed": FLOW.replace("6", "7")}

    def source(request):
        name = request.url.path.rsplit("/", 1)[1].removesuffix(".txt")
        if name == "offline":
            raise httpx.ConnectError("no route")
        return httpx.Response(200, text=texts[name]) if name in texts else httpx.Response(404)

    expected = fingerprint(converted("flow", FLOW))
    shops = [Shop("flow", n, "flow", n, "", "14", expected) for n in ("gone", "offline", *texts)]
    client = httpx.Client(transport=httpx.MockTransport(source))
    faults = list(fetch_shops(shops, tmp_path, client))
    causes = ["status 404", "no route", "ends too early", "not the shop"]
    for fault, shop, cause in zip(faults, shops[:2] + shops[3:], causes, strict=True):
        assert fault.startswith(shop.path)
        assert cause in fault
        assert shop.url in fault
    assert write_suites(shops, tmp_path) == 1
    (case,) = all_suites(tmp_path)["flow"]
    assert (case.name, case.best_known, fingerprint(case.problem())) == ("good", 14, expected)
    del texts["good"]
    assert not list(fetch_shops(shops[2:3], tmp_path, client))


def test_the_list_names_each_shop_once_and_uses_every_source():
    shops = listed_shops()
    assert len({shop.path for shop in shops}) == len(shops)
    assert {shop.source for shop in shops} == {*SOURCES}
