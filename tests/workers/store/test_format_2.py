"""What release 0.2.0 wrote must stay readable. Never regenerate a sample.

The dump and the backup are of one store, whose worker was killed. Each solve's label `name` says
what it is. The chain goes: first, breakdown (which also holds job L), running revision, queued
revision. The what-if is built on the breakdown.
"""

import json
import zlib
from pathlib import Path

import pytest

from shoploom.workers.settings import Settings
from shoploom.workers.store.backups import restore_backup
from shoploom.workers.store.links import Link
from tests.revising import QUICK, event
from tests.workers.store.samples import read_sample, restore, value

SAMPLE = read_sample("format-2.json")
RECORDS = {
    json.loads(fields["labels"])["name"]: fields
    for fields in SAMPLE["hashes"].values()
    if "labels" in fields
}
IDS = {name: record["id"] for name, record in RECORDS.items()}
CHAIN = ["first", "breakdown", "what-if", "running revision", "queued revision"]


def document(text):
    return json.loads(zlib.decompress(value(text)))


def stored(name, part):
    return document(SAMPLE["hashes"][f"shoploom:solve:{IDS[name]}:best"][part])


def stored_request(name):
    return document(SAMPLE["strings"][f"shoploom:solve:{IDS[name]}:request"])


def names(client, **filters):
    """Oldest first."""
    listed = client.get("/v1/solves", params=filters).raise_for_status().json()["items"]
    return [solve["labels"]["name"] for solve in reversed(listed)]


@pytest.fixture(scope="module")
def upgraded(start_service):
    return start_service(retention_days=1e6, lease_seconds=2)


@pytest.fixture(scope="module", params=["dump", "backup"])
def client(request, upgraded):
    if request.param == "dump":
        return restore(upgraded, "format-2.json")
    upgraded.redis.client.flushall()
    link = Link(Settings(redis_url=upgraded.redis.url))
    restore_backup(link, Path(__file__).with_name("format-2-backup.gz"))
    return upgraded.client


def test_finished_solves_open_whole(client):
    def get(name, part, **query):
        return client.get(f"/v1/solves/{IDS[name]}/{part}", params=query).raise_for_status()

    for name in ("first", "breakdown", "what-if", "front"):
        assert client.solve(IDS[name])["status"] == "completed"
        assert get(name, "schedule").json() == stored(name, "schedule")
        assert get(name, "history").json()["points"] == stored(name, "history")
        assert get(name, "problem").json() == stored_request(name)["problem"]
    assert get("front", "front").json()["points"] == stored("front", "front")
    assert get("front", "schedule", point=1).json() == stored("front", "point:1")
    assert "ann" in get("breakdown", "schedule", format="csv").text


def test_every_filter_finds_them(client):
    assert names(client, root=IDS["first"])[:5] == names(client, labels="line=north")[:5] == CHAIN
    assert names(client, parent=IDS["breakdown"]) == ["what-if", "running revision"]
    assert names(client, what_if=True) == ["what-if"]
    assert {"front", "running solve", "queued solve"} < set(names(client, latest=True))


def test_unfinished_solves_go_on_with_the_same_past(client, upgraded):
    for name in ("running solve", "running revision"):
        solve = client.ended(IDS[name])
        assert (solve["status"], solve["attempts"]) == ("completed", 2)
        assert solve["progress"]["objective"] <= float(RECORDS[name]["objective"])
    assert client.ended(IDS["queued solve"])["progress"]["objective"] == 12

    for name in ("running revision", "queued revision"):
        assert client.ended(IDS[name])["status"] == "completed"
        past = [
            [row["job"], row["operation"], row["machine"], row["start"] * 10**6, row["state"]]
            for row in client.schedule(IDS[name])["operations"]
            if row["state"] != "planned"
        ]
        history = stored_request(name)["history"]
        assert sorted(past) == sorted([*row[:3], row[4], state] for row, state, *_ in history)
        # So that a process of 0.2.0 can still answer for it.
        assert upgraded.redis.client.hget(f"shoploom:solve:{IDS[name]}", "format") == b"2"


def test_the_chain_goes_on_in_format_3_and_its_held_job_is_released(client, upgraded):
    assert client.schedule(IDS["queued revision"])["held_jobs"] == ["L"]
    call = {"now": 50, "events": [event("job_released", "L")], "solver": QUICK}
    newest = client.ended(client.submit(call, f"/v1/solves/{IDS['first']}/reschedule?latest=true"))
    assert (newest["status"], newest["parent"]) == ("completed", IDS["queued revision"])
    schedule = client.schedule(newest["id"])
    assert (schedule["held_jobs"], schedule["unscheduled"]) == ([], [])
    assert [row["state"] for row in schedule["operations"] if row["job"] == "L"] == ["planned"] * 2
    assert upgraded.redis.client.hget(f"shoploom:solve:{newest['id']}", "format") == b"3"


def test_a_point_of_a_front_is_rescheduled(client):
    path = f"/v1/solves/{IDS['front']}/reschedule?point=1"
    revision = client.ended(client.submit({"now": 100, "solver": QUICK}, path))
    assert client.schedule(revision["id"])["metrics"] == stored("front", "point:1")["metrics"]


def test_a_repeated_call_gives_its_solve(client):
    # The call had 2 where the store has 2.0.
    request = json.loads(json.dumps(stored_request("first")).replace(".0", ""))
    answer = client.post("/v1/solves", json=request, headers={"Idempotency-Key": "monday"})
    assert answer.json().get("id") == IDS["first"], answer.text
