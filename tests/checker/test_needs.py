import pytest

from tests.checker.support import held, judged, kinds, parts
from tests.small_shops import daily, job, op, row, shop

OPERATOR = {"group": "operators"}


def crewed(*jobs, resources=(), **fields):
    """In hours from 06:00. Ann is there from 0 to 8, and Bob from 8 to 16."""
    people = [
        {"id": "ann", "calendar": "early", "groups": ["operators"]},
        {"id": "bob", "calendar": "late", "groups": ["operators"]},
    ]
    calendars = [daily("06:00", "14:00", "early"), daily("14:00", "22:00", "late")]
    fields |= {"start": "2027-03-01T06:00", "time_unit": "hour", "calendars": calendars}
    return shop(*jobs, resources=[*people, *resources], **fields)


def operator(name, start, end, **fields):
    return held(name, start, end, group="operators", **fields)


@pytest.mark.parametrize(
    ("end", "resources", "segments", "expected"),
    [
        (10, [operator("ann", 0, 8), operator("bob", 8, 10)], None, []),
        (10, [held("ann", 0, 8), held("bob", 8, 10)], None, []),
        (10, None, None, []),
        (26, [operator("ann", 0, 8), operator("ann", 24, 26)], parts((0, 8), (24, 26)), []),
        (11, [operator("ann", 0, 8), operator("bob", 9, 11)], None, []),
        (10, [], None, ["resource"]),
        (10, [operator("ann", 0, 8)], None, ["resource"]),
        (10, [operator("ann", 0, 10)], None, ["resource"]),
        (10, [operator("ann", 0, 8), operator("bob", 8, 10, amount=0.5)], None, ["resource"]),
        (10, [operator("ann", 0, 8), operator("bob", 8, 11)], None, ["resource"]),
        (10, [operator("ann", 0, 8), operator("nobody", 8, 10)], None, ["resource"]),
        (10, [operator("ann", 0, 8), operator("jig", 8, 10)], None, ["resource"]),
        (11, [operator("ann", 0, 7), operator("bob", 8, 11)], None, ["pause"]),
        (11, None, parts((0, 7), (8, 11)), ["pause"]),
        (11, [operator("ann", 0, 8), operator("bob", 8, 11)], None, ["duration"]),
        (10, None, parts((0, 8), (9, 11)), ["calendar"]),
    ],
)
def test_work_goes_on_only_with_its_people(end, resources, segments, expected):
    problem = crewed(job("A", op("saw", 10, needs=[OPERATOR])), resources=[{"id": "jig"}])
    stated = row("A", 1, "saw", 0, end) | {"resources": resources, "segments": segments}
    assert sorted(set(kinds(problem, [stated]))) == expected


def test_unpausable_work_may_be_handed_over_but_not_paused():
    def rigid(need):
        return crewed(job("A", op("saw", 10, needs=[need], pausable=False)))

    assert kinds(rigid(OPERATOR), [row("A", 1, "saw", 0, 10)]) == []
    assert kinds(rigid("ann"), [row("A", 1, "saw", 0, 26)]) == ["pause"]


def test_pauses_that_cannot_be_inferred_are_named():
    problem = crewed(job("A", op("saw", 10, needs=["ann"])))
    assert judged(problem, [row("A", 1, "saw", 0, 26)]).warnings == []
    report = judged(problem, [row("A", 1, "saw", 0, 28)])
    assert report.valid
    assert "does not say when it pauses" in report.warnings[0].message
    assert kinds(problem, [row("A", 1, "saw", 0, 25)]) == ["resource"]
    assert kinds(crewed(job("A", op("saw", 2, needs=["ann"]))), [row("A", 1, "saw", 0, 3)]) == [
        "duration"
    ]


@pytest.mark.parametrize(("name", "expected"), [("ann", []), ("jig", ["resource"])])
def test_a_pause_frees_a_person_but_not_a_tool(name, expected):
    jobs = job("A", op("saw", 2, needs=[name])), job("B", op("mill", 2, needs=[name]))
    problem = crewed(*jobs, saw={"downtime": [{"start": 1, "end": 3}]}, resources=[{"id": "jig"}])
    assert kinds(problem, [row("A", 1, "saw", 0, 4), row("B", 1, "mill", 1, 3)]) == expected


@pytest.mark.parametrize(("amount", "expected"), [(0.5, []), (0.500001, ["resource"])])
def test_amounts_add_up_over_machine_operation_and_rows(amount, expected):
    quarter = {"needs": [OPERATOR | {"amount": 0.25}]}
    jobs = (
        job("A", op("saw", 2, **quarter)),
        job("B", op("mill", 2, needs=[OPERATOR | {"amount": amount}])),
    )
    rows = [row("A", 1, "saw", 0, 2), row("B", 1, "mill", 1, 3)]
    assert kinds(crewed(*jobs, saw=quarter), rows) == expected


@pytest.mark.parametrize(
    ("during", "start", "expected"),
    [("setup", 2, []), ("setup", 1.5, ["resource"]), ("run", 3, []), ("all", 3, ["resource"])],
)
@pytest.mark.parametrize("name", ["ann", "jig"])
def test_a_need_holds_for_its_phase(name, during, start, expected):
    machine = {"setup": {"default": 1}, "needs": [{"resource": name, "during": during}]}
    jobs = [job(each, op(each, 2), family="f") for each in ("saw", "mill")]
    problem = crewed(*jobs, saw=machine, mill=machine, resources=[{"id": "jig"}])
    rows = [row("saw", 1, "saw", 1, 3), row("mill", 1, "mill", start, start + 2)]
    assert kinds(problem, rows) == expected


def test_a_setup_pauses_while_its_setter_is_away():
    saw = {"setup": {"default": 2}, "needs": [{"resource": "ann", "during": "setup"}]}
    problem = crewed(job("A", op("saw", 1), family="f"), saw=saw)
    for setup_start, expected in ((7, []), (None, []), (23, ["resource"])):
        assert kinds(problem, [row("A", 1, "saw", 25, 26, setup_start)]) == expected


JIGS = [{"id": name, "groups": ["jigs"]} for name in ("old", "new")]


def test_a_tool_is_not_swapped():
    problem = shop(job("A", op("saw", 4, needs=[{"group": "jigs"}])), resources=JIGS)
    swapped = [held("old", 0, 2), held("new", 2, 4)]
    assert kinds(problem, [row("A", 1, "saw", 0, 4) | {"resources": [held("new", 0, 4)]}]) == []
    assert kinds(problem, [row("A", 1, "saw", 0, 4) | {"resources": swapped}]) == ["resource"]
    assert "only their total" in judged(problem, [row("A", 1, "saw", 0, 4)]).warnings[0].message


@pytest.mark.parametrize(
    ("away", "end", "expected"),
    [(None, 6, []), (None, 4, ["resource"]), (1, 4, []), (1.5, 4, ["resource"])],
)
def test_downtime_pauses_work_or_takes_a_part_of_the_capacity(away, end, expected):
    jig = {"id": "jig", "capacity": 2, "downtime": [{"start": 1, "end": 3, "amount": away}]}
    problem = shop(job("A", op("saw", 4, needs=["jig"])), resources=[jig])
    assert kinds(problem, [row("A", 1, "saw", 0, end)]) == expected


@pytest.mark.parametrize(("count", "expected"), [(1, []), (2, ["resource"])])
def test_groups_that_share_a_member_are_judged_together(count, expected):
    skills = {"a": ["cut"], "b": ["cut", "weld"], "c": ["weld"]}
    resources = [{"id": name, "groups": groups} for name, groups in skills.items()]
    needs = {"saw": {"group": "cut", "amount": 2}, "mill": {"group": "weld", "amount": count}}
    jobs = [job(name, op(name, 1, needs=[need])) for name, need in needs.items()]
    assert kinds(shop(*jobs, resources=resources), [row(n, 1, n, 0, 1) for n in needs]) == expected


def test_an_option_is_stated_or_inferred_and_a_guess_is_named():
    times = {"ann": 2, "jig": 3, "bob": 2}
    options = [{"machine": "saw", "duration": t, "needs": [name]} for name, t in times.items()]
    problem = crewed(job("A", {"options": options}), resources=[{"id": "jig"}])
    quick = row("A", 1, "saw", 0, 2)
    for option, expected in enumerate([[], ["duration"], ["resource"], ["option"]]):
        assert kinds(problem, [quick | {"option": option}]) == expected
    for certain in (
        quick | {"end": 3, "segments": parts((0, 3))},
        quick | {"resources": [held("ann", 0, 2)]},
    ):
        report = judged(problem, [certain])
        assert (report.valid, report.warnings) == (True, [])
    assert [warning.kind for warning in judged(problem, [quick]).warnings] == ["option"]
