"""What format 1 wrote must stay readable. Never regenerate a sample: add one for a new format.

The first holds a solve, its revision after a breakdown, and a revision of that which is still
queued. In the second, the worker was killed with a solve and a revision running, and one waiting.
"""

import pytest

from tests.harness import eventually
from tests.workers.store.samples import restore


@pytest.fixture(scope="module")
def upgraded(start_service):
    return start_service(retention_days=1e6, lease_seconds=2)


def test_running_solves_go_on_from_their_checkpoints(upgraded):
    client = restore(upgraded, "format-1-running.json")
    waiting, revision, first = (solve["id"] for solve in client.get("/v1/solves").json()["items"])
    for solve_id, shown in [(first, 269.25), (revision, 423.5)]:
        solve = client.ended(solve_id)
        assert (solve["status"], solve["attempts"]) == ("completed", 2)
        assert client.schedule(solve_id)["objective"] <= shown
    assert client.ended(waiting)["progress"]["objective"] == 12


def test_stored_solves_can_be_read_finished_and_rescheduled(upgraded):
    client = restore(upgraded, "format-1.json")
    listed = client.get("/v1/solves", params={"labels": "line=north"}).json()["items"]
    queued, revision, first = (solve["id"] for solve in listed)
    assert [solve["parent"] for solve in listed] == [revision, first, None]
    assert {(solve["root"], solve["what_if"]) for solve in listed} == {(first, False)}
    assert client.get(f"/v1/solves/{first}/problem").json()["name"] == "Sample of format 1"
    assert client.schedule(first)["objective"] == 0
    # M0 is down from 10 to 210, so WO-1 ends at 220 and WO-2 at 221, for due dates of 30 and 40.
    assert client.schedule(revision)["objective"] == 190 + 181

    # M0 came back at 20 instead: both end 190 earlier, which is in time.
    assert client.ended(queued)["status"] == "completed"
    assert client.schedule(queued)["objective"] == 0

    call = {"now": 25, "solver": {"iterations": 100}}
    newest = client.ended(client.submit(call, f"/v1/solves/{first}/reschedule?latest=true"))
    assert (newest["status"], newest["parent"]) == ("completed", queued)

    def ids(**filters):
        return [solve["id"] for solve in client.get("/v1/solves", params=filters).json()["items"]]

    eventually(lambda: ids(root=first) == [newest["id"], queued, revision, first])
    assert (ids(parent=first), ids(latest=True)) == ([revision], [newest["id"]])
