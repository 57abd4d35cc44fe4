"""What format 1 wrote must stay readable. Never regenerate the sample: add one for a new format.

It holds a solve, its revision after a breakdown, and a revision of that which is still queued.
"""

import base64
import json
from pathlib import Path

from tests.harness import eventually

SAMPLE = json.loads(Path(__file__).with_name("format-1.json").read_text())


def restore(redis):
    def value(text):
        return base64.b64decode(text[7:]) if text.startswith("base64:") else text

    for key, fields in SAMPLE["hashes"].items():
        redis.hset(key, mapping={name: value(text) for name, text in fields.items()})
    for key, text in SAMPLE["strings"].items():
        redis.set(key, value(text))
    for key, scores in SAMPLE["sorted_sets"].items():
        redis.zadd(key, scores)


def test_stored_solves_can_be_read_finished_and_rescheduled(start_service):
    service = start_service(retention_days=1e6)
    client = service.client
    with service.redis.client.pipeline() as at_once:
        restore(at_once)
        at_once.execute()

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
