import json
import uuid

import pytest

from shoploom.app.api.samples import PROBLEM
from tests.app.api.support import SMALL, at_once, faults, refusal
from tests.harness import Client, eventually, free_port, shoploom


def adding(job_id):
    job = {"id": job_id, "operations": [{"options": [{"machine": "laser", "duration": 3}]}]}
    return {"now": 5, "events": [{"type": "job_added", "job": job}], "solver": {"iterations": 1}}


def new_key():
    return {"Idempotency-Key": uuid.uuid4().hex}


def job_ids(client, solve_id):
    return {job["id"] for job in client.get(f"/v1/solves/{solve_id}/problem").json()["jobs"]}


def test_a_submission_is_accepted_with_its_address(ann):
    answer = ann.post("/v1/solves", json=SMALL | {"labels": {"shift": "早"}})
    assert answer.status_code == 202
    assert answer.json()["labels"] == {"shift": "早"}
    assert ann.get(answer.headers["location"]).json() == answer.json()


def test_wait_gives_200_only_if_the_solve_ended(client, ann):
    ended = client.post("/v1/solves?wait=100", json=SMALL)
    assert (ended.status_code, ended.json()["status"]) == (200, "completed")
    queued = ann.post("/v1/solves?wait=0.05", json=SMALL)
    assert (queued.status_code, queued.json()["status"]) == (202, "queued")


def test_every_fault_is_located_and_nothing_is_stored(ann):
    job = {"id": "WO-1", "operations": [{"options": [{"machine": "lazer", "duration": 1}]}]}
    request = {"problem": PROBLEM | {"jobs": [job]}, "objectve": 1, "webhook": "http://127.0.0.1:7"}
    found = faults(ann.post("/v1/solves", json=request))
    assert "WO-1" in found["/problem/jobs/0/operations/0/options/0/machine"]
    assert "'objective'" in found["/objectve"]
    assert "SHOPLOOM_WEBHOOK_HOSTS" in found["/webhook"]
    assert ann.get("/v1/solves").json() == {"items": [], "next": None}


def test_a_webhook_needs_a_listed_host(ann, client, solved):
    hook = {"webhook": "http://127.0.0.1:9/done"}
    assert ann.post("/v1/solves", json=SMALL | hook).json()["webhook_status"] == "pending"
    assert list(faults(client.post("/v1/solves", json=SMALL | hook))) == ["/webhook"]
    revised = client.post(f"/v1/solves/{solved}/reschedule", json={"now": 1} | hook)
    assert list(faults(revised)) == ["/webhook"]


def test_a_full_queue_refuses_new_solves_but_not_a_repeat(ann):
    key = new_key()
    first = ann.post("/v1/solves", json=SMALL, headers=key).json()["id"]
    for _ in range(4):
        ann.submit(SMALL)
    answer = ann.post("/v1/solves", json=SMALL)
    refusal(answer, 429)
    assert int(answer.headers["retry-after"]) > 0
    assert ann.post("/v1/solves", json=SMALL, headers=key).json()["id"] == first
    ann.delete(f"/v1/solves/{first}")
    assert ann.submit(SMALL) != first


def test_one_key_makes_one_solve_even_at_once(ann):
    key = new_key()
    bodies = [json.dumps(SMALL, indent=n, sort_keys=n % 2 == 0) for n in range(8)]
    answers = at_once(lambda body: ann.post("/v1/solves", content=body, headers=key), bodies)
    (solve,) = ann.get("/v1/solves").json()["items"]
    assert {(answer.status_code, answer.json()["id"]) for answer in answers} == {(202, solve["id"])}


def test_a_key_is_tied_to_its_body_and_its_owner(ann, bob):
    key = new_key()
    first = ann.post("/v1/solves", json=SMALL, headers=key).json()["id"]
    other = SMALL | {"objective": "makespan"}
    assert list(faults(ann.post("/v1/solves", json=other, headers=key))) == [
        "/header/Idempotency-Key"
    ]
    assert bob.post("/v1/solves", json=SMALL, headers=key).json()["id"] != first


def test_a_refused_request_does_not_use_up_its_key(ann):
    key = new_key()
    faults(ann.post("/v1/solves", json={"problem": {}}, headers=key))
    assert ann.post("/v1/solves", json=SMALL, headers=key).status_code == 202


def test_a_reschedule_is_a_new_solve_that_outlives_its_parent(client):
    parent = client.ended(client.submit(SMALL))["id"]
    answer = client.post(f"/v1/solves/{parent}/reschedule?wait=100", json=adding("C-300"))
    assert (answer.status_code, answer.json()["parent"]) == (200, parent)
    client.delete(f"/v1/solves/{parent}")
    last = client.submit(adding("D-400"), answer.headers["location"] + "/reschedule")
    jobs = {row["job"] for row in client.schedule(last)["operations"]}
    assert jobs == {"A-100", "B-200", "C-300", "D-400"}


def test_a_running_parent_is_revised_from_its_best_so_far(client, running):
    body = {"now": 50, "solver": {"iterations": 1}}
    revision = client.submit(body, f"/v1/solves/{running}/reschedule")
    assert len(client.schedule(revision)["operations"]) == 16 * 16
    assert client.solve(running)["status"] == "running"


def test_a_parent_with_no_schedule_cannot_be_revised(ann):
    answer = ann.post(f"/v1/solves/{ann.submit(SMALL)}/reschedule", json={"now": 1})
    assert "no schedule yet" in refusal(answer, 409)["detail"]


def test_faults_in_a_reschedule_are_located(client, solved):
    path = f"/v1/solves/{solved}/reschedule"
    body = {"now": 1, "events": [{"type": "machine_down", "machine": "lathe"}]}
    assert "lathe" in faults(client.post(path, json=body))["/events/0/machine"]
    assert "'latest'" in faults(client.post(f"{path}?lastest=true", json=body))["/query/lastest"]


@pytest.fixture
def two_apis(service, tmp_path):
    port = free_port()
    api = shoploom("api", log_path=tmp_path / "api.log", **service.settings | {"port": port})
    with Client(f"http://127.0.0.1:{port}") as second:
        eventually(lambda: second.answers("/healthz"))
        yield service.client, second
    api.kill()


def test_latest_calls_at_once_lose_no_event_across_api_processes(client, two_apis):
    root = client.ended(client.submit(SMALL))["id"]
    path = f"/v1/solves/{root}/reschedule?latest=true"
    ids = at_once(lambda n: two_apis[n % 2].submit(adding(f"new-{n}"), path), range(6))
    parents = {client.solve(solve_id)["parent"] for solve_id in ids}
    (last,) = set(ids) - parents
    assert job_ids(client, last) == {"A-100", "B-200", *(f"new-{n}" for n in range(6))}
    assert client.ended(last)["status"] == "completed"


def test_a_repeated_latest_call_applies_its_events_once(client):
    root = client.ended(client.submit(SMALL))["id"]
    path, key = f"/v1/solves/{root}/reschedule?latest=true", new_key()
    answers = at_once(lambda _: client.post(path, json=adding("C"), headers=key), range(4))
    client.submit(adding("D"), path)
    answers.append(client.post(path, json=adding("C"), headers=key))
    assert len({answer.raise_for_status().json()["id"] for answer in answers}) == 1
