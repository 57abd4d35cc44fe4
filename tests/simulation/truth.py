"""What must hold of a schedule, given what the floor did and which messages have arrived."""

_CLOCK_ERROR = 0.5


def assert_true(simulation):
    link = simulation.link
    assert "discarded" not in link.warnings, link.warnings
    rows = {(row["job"], row["operation"]): row for row in link.schedule["operations"]}
    unscheduled = {(at["job"], at["operation"]) for at in link.schedule["unscheduled"]}
    _assert_no_work_is_lost(simulation, rows.keys() | unscheduled)
    unheard = {about for _, about, _ in simulation.in_transit}
    is_reported = link.request.tracking == "reported"
    for key, row in rows.items():
        told, truth = simulation.delivered.get(key, []), simulation.floor.truth.get(key)
        if any(message["state"] == "done" for message in told):
            assert row["state"] == "done", (row, told)
            assert truth.end - _CLOCK_ERROR <= row["end"] <= truth.end, (row, truth, told)
        elif is_reported:
            assert row["state"] != "done", (row, told)
            assert told or row["state"] == "planned", row
        if (
            is_reported
            and truth
            and truth.start is not None
            and not unheard & {row["machine"], truth.machine}
        ):
            _assert_as_it_is(row, truth, truth.machine in simulation.floor.away, told)


def _assert_as_it_is(row, truth, is_down, told):
    """Every message about its machine has arrived."""
    if is_down and row["state"] != "done":
        return  # With no end to the breakdown, it is planned again.
    if row["state"] != truth.state:
        # Nobody reported the pause, and the work that took its place has only been set up for.
        assert (truth.state, row["state"]) == ("paused", "running"), (row, truth, told)
    assert (row["machine"], row["start"]) == (truth.machine, truth.start), (row, truth, told)


def _assert_no_work_is_lost(simulation, shown):
    known = {job.id for job in simulation.link.request.problem.jobs}
    for name, job in list(simulation.orders.items())[-300:]:
        for key in ((name, str(number)) for number in range(1, len(job["operations"]) + 1)):
            states = {message["state"] for message in simulation.delivered.get(key, ())}
            if key in shown or (name in simulation.cancelled and "done" not in states):
                continue
            has_left = name not in known and simulation.link.request.keep_finished is not None
            is_assumed = simulation.link.request.tracking == "assumed"
            assert has_left and ("done" in states or is_assumed), key
