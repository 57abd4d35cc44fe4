from prometheus_client.parser import text_string_to_metric_families

from tests.app.api.support import SMALL, at_once, refusal
from tests.harness import eventually


def metric(client, name, **labels):
    return sum(
        sample.value
        for family in text_string_to_metric_families(client.get("/metrics").text)
        for sample in family.samples
        if sample.name == f"shoploom_{name}" and labels.items() <= sample.labels.items()
    )


def assert_unavailable(answer):
    refusal(answer, 503)
    assert int(answer.headers["retry-after"]) > 0


def test_ready_means_that_a_worker_is_there(client, ann):
    assert client.get("/readyz").json() == {"status": "ready", "workers": 1}
    assert_unavailable(ann.get("/readyz"))
    assert ann.head("/healthz").status_code == 200


def test_metrics_count_the_queue_outcomes_and_requests(ann):
    timed = {"route": "/v1/solves/{id}/stop", "method": "POST", "status": "200"}
    before = metric(ann, "http_request_duration_seconds_count", **timed)
    ids = [ann.submit(SMALL) for _ in range(3)]
    ann.post(f"/v1/solves/{ids[0]}/stop")
    ann.get("/no-such-route")
    assert metric(ann, "queue_depth") == 2
    assert metric(ann, "solves_finished_total", status="cancelled") == 1
    assert metric(ann, "http_request_duration_seconds_count", **timed) == before + 1
    assert ids[0] not in ann.get("/metrics").text
    assert "no-such-route" not in ann.get("/metrics").text


def test_metrics_time_the_wait_in_the_queue(client, solved):
    assert metric(client, "queue_wait_seconds_count") >= 1


def test_the_api_outlasts_redis(strict, ann):
    solve_id = ann.submit(SMALL)
    strict.redis.kill()
    try:
        for path in ("/readyz", "/v1/solves", f"/v1/solves/{solve_id}/events"):
            assert_unavailable(ann.get(path))
        assert_unavailable(ann.post("/v1/solves", json=SMALL))
        assert ann.get("/healthz").json() == {"status": "alive"}
        assert "shoploom_redis_up 0" in ann.get("/metrics").text
    finally:
        strict.redis.start()
    assert ann.solve(solve_id)["status"] == "queued"


def test_an_outage_during_the_wait_still_gives_the_id(strict, ann):
    def kill_once_stored():
        eventually(lambda: ann.get("/v1/solves").json()["items"])
        strict.redis.kill()

    def submit():
        return ann.post("/v1/solves?wait=60", json=SMALL)

    answer, _ = at_once(lambda step: step(), [submit, kill_once_stored])
    strict.redis.start()
    assert answer.status_code == 202
    assert ann.solve(answer.json()["id"])["status"] == "queued"


def test_a_full_redis_refuses_solves_but_lets_room_be_made(strict, ann):
    solve_id = ann.submit(SMALL)
    strict.redis.client.config_set("maxmemory", 1)
    try:
        assert_unavailable(ann.post("/v1/solves", json=SMALL))
        assert ann.delete(f"/v1/solves/{solve_id}").status_code == 204
    finally:
        strict.redis.client.config_set("maxmemory", 0)
    assert ann.solve(ann.submit(SMALL))["status"] == "queued"


def test_a_shutdown_answers_those_who_wait(strict, ann):
    def stop_once_stored():
        eventually(lambda: ann.get("/v1/solves").json()["items"])
        strict.api.stop()

    def submit():
        return ann.post("/v1/solves?wait=60", json=SMALL)

    try:
        answer, _ = at_once(lambda step: step(), [submit, stop_once_stored])
    finally:
        strict.api.start()
        strict.wait_until_ready()
    assert answer.status_code == 202
    assert ann.solve(answer.json()["id"])["status"] == "queued"


def test_an_unforeseen_error_is_logged_and_not_shown(strict, ann):
    solve_id = ann.submit(SMALL)
    strict.redis.client.hset(f"shoploom:solve:{solve_id}", "labels", "{damaged")
    assert "JSON" not in refusal(ann.get(f"/v1/solves/{solve_id}"), 500)["detail"]
    (line,) = [line for line in strict.api.log.splitlines() if "request failed" in line]
    assert solve_id in line
    assert "JSONDecodeError" in line
