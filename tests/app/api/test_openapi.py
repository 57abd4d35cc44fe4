import json
import subprocess
import sys

import jsonschema_rs
import schemathesis

from shoploom.app.api.samples import CHECKS, RESCHEDULES
from tests.app.api.conftest import KEYS
from tests.app.api.support import SMALL

CHECK = CHECKS["A valid schedule"]


def examples(document):
    for path, operations in document["paths"].items():
        content = operations.get("post", {}).get("requestBody", {}).get("content", {})
        for media_type, media in content.items():
            for example in media.get("examples", {}).values():
                yield path, media_type, example["value"]


def test_every_example_runs(client, solved):
    document = client.get("/openapi.json").json()
    tried = set()
    for path, media_type, value in examples(document):
        body = json.dumps(value) if media_type == "application/json" else value
        answer = client.post(path.format(id=solved), content=body).raise_for_status().json()
        if "id" in answer:
            assert client.ended(answer["id"])["status"] == "completed"
        assert answer.get("valid", True)
        tried.add(path)
    with_body = {p for p, o in document["paths"].items() if "requestBody" in o.get("post", {})}
    assert tried == with_body


def test_results_match_their_schemas(service, client, solved):
    schema = schemathesis.openapi.from_url(f"{service.url}/openapi.json")
    revision = client.submit(
        RESCHEDULES["A machine breaks down"], f"/v1/solves/{solved}/reschedule"
    )
    for solve_id in (solved, client.ended(revision)["id"]):
        for part in ("", "/schedule", "/problem", "/history", "/events"):
            answer = client.get(f"/v1/solves/{solve_id}{part}").raise_for_status()
            assert schema[f"/v1/solves/{{id}}{part}"]["GET"].is_valid_response(answer), answer.text


def test_the_schema_admits_what_the_api_admits(ann):
    rows = [row | {"critical": True} for row in CHECK["operations"]]
    body = {"problem": CHECK["problem"] | {"calendars": None, "name": 4711}, "operations": rows}
    assert ann.post("/v1/schedules/check", json=body).json()["valid"]
    document = ann.get("/openapi.json").json()
    schema = {"$ref": "#/components/schemas/CheckRequest", "components": document["components"]}
    assert jsonschema_rs.is_valid(schema, body)
    assert not jsonschema_rs.is_valid(schema, body | {"operations": None})


def test_no_default_makes_a_generated_client_demand_a_field(strict):
    models = strict.client.get("/openapi.json").json()["components"]["schemas"]
    fields = [field for model in models.values() for field in model.get("properties", {}).values()]
    assert [field for field in fields if "default" in field] == []
    assert "By default `1`." in models["Job"]["properties"]["weight"]["description"]


def test_every_refusal_is_declared_as_problem_details(strict):
    document = strict.client.get("/openapi.json").json()
    for path, operations in document["paths"].items():
        for operation in operations.values():
            assert ("security" in operation) == path.startswith("/v1/")
            for status, response in operation["responses"].items():
                if int(status) >= 400:
                    assert list(response["content"]) == ["application/problem+json"], (path, status)


def test_schemathesis_finds_no_crash_and_no_mismatch(strict, ann, tmp_path):
    # This service has no worker: it is rightly not ready, and its solves never end.
    (tmp_path / "schemathesis.toml").write_text(
        f'[parameters]\nwait = 0\nid = "{ann.submit(SMALL)}"\n'
    )
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{strict.url}/openapi.json"]
    command += ["--header", f"Authorization: Bearer {KEYS['ann']}"]
    # A body can fit the schema and still be a senseless shop, so a refusal of one is no finding.
    command += ["--checks", "all", "--exclude-checks", "positive_data_acceptance"]
    command += ["--phases", "examples,fuzzing", "--max-examples", "4", "--seed", "1"]
    command += ["--suppress-health-check", "all", "--no-shrink"]
    command += ["--exclude-path-regex", "readyz|events"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
