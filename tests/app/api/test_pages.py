import re

import pytest

from tests.app.api.support import refusal


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_page_loads_all_it_needs_from_us(ann, path):
    page = ann.get(path)
    assert "default-src 'self'" in page.headers["content-security-policy"]
    assets = re.findall(r'<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"', page.text)
    assert assets
    for asset in assets:
        assert "//" not in asset
        answer = ann.get("/" + asset.lstrip("./")).raise_for_status()
        assert answer.headers["x-content-type-options"] == "nosniff"
        assert asset.endswith(".js") == answer.headers["content-type"].startswith("text/javascript")


@pytest.mark.parametrize("path", ["/v2", "/static/missing.js", "/static/%2e%2e/__init__.py"])
def test_what_is_not_there_is_a_problem_document(ann, path):
    refusal(ann.get(path), 404)


def test_a_wrong_method_names_all_the_right_ones(ann):
    answer = ann.put("/v1/solves")
    refusal(answer, 405)
    assert answer.headers["allow"] == "GET, POST"


def test_each_algorithm_lists_defaults_for_its_options(ann):
    algorithms = {entry["name"]: entry for entry in ann.get("/v1/algorithms").json()["items"]}
    assert {"auto", "dispatch"} <= algorithms.keys()
    for entry in algorithms.values():
        assert entry["defaults"].keys() == entry["options"]["properties"].keys()


def test_each_example_is_a_valid_request(ann):
    names = [example["name"] for example in ann.get("/v1/examples").json()["items"]]
    assert "plant" in names
    for name in names:
        example = ann.get(f"/v1/examples/{name}").content
        assert ann.post("/v1/problems/validate", content=example).json()["valid"]
    assert "plant" in refusal(ann.get("/v1/examples/nope"), 404)["detail"]
