"""A few days of the floor that `benchmarks.floor` runs for a year."""

from tests.simulation.run import Simulation


def test_a_floor_that_books_everything_is_shown_as_it_is():
    run = Simulation(1, {"tracking": "reported", "keep_finished": "P1D"}).run(days=8)
    done = [truth for truth in run.floor.truth.values() if truth.state == "done"]
    assert len(done) > 50
    assert len(run.link.rows) < len(run.floor.truth)


def test_the_same_messages_are_taken_where_the_rest_is_assumed():
    run = Simulation(2, {"tracking": "assumed"}, has_twin=False).run(days=3)
    assert sum(row["state"] == "done" for row in run.link.rows.values()) > 20
