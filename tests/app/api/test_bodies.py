import gzip
import json

import pytest

from shoploom.app.api.samples import PROBLEM
from tests.app.api.support import faults, job_shop, refusal

VALIDATE = "/v1/problems/validate"
GZIP = {"Content-Encoding": "gzip"}
TEXT = json.dumps(PROBLEM | {"name": "Größe", "transport": None}, ensure_ascii=False)
LIMIT = 100_000


def name_in(answer):
    return answer.raise_for_status().json()["summary"]["name"]


def padded(size):
    return TEXT.encode().ljust(size)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_json_from_windows_tools(ann, encoding):
    assert name_in(ann.post(VALIDATE, content=TEXT.encode(encoding))) == "Größe"


@pytest.mark.parametrize("sloppy", ["application/x-www-form-urlencoded", "text/plain", "json"])
def test_the_content_type_of_a_script_does_not_matter(client, sloppy):
    assert name_in(client.post(VALIDATE, content=TEXT, headers={"Content-Type": sloppy})) == "Größe"


@pytest.mark.parametrize("body", [b"", b"{", b"\xff\xfe\xfd", b"[" * 5000, b"[]", b"null"])
def test_what_is_no_json_object_is_refused(ann, body):
    for headers in ({}, {"Idempotency-Key": "k"}):
        assert "" in faults(ann.post("/v1/solves", content=body, headers=headers))


def test_gzip_in_several_members_and_chunks(ann):
    packed = gzip.compress(TEXT.encode()[:50]) + gzip.compress(TEXT.encode()[50:])
    chunks = (packed[at : at + 7] for at in range(0, len(packed), 7))
    assert name_in(ann.post(VALIDATE, content=chunks, headers=GZIP)) == "Größe"


def test_broken_or_foreign_codings_are_explained(ann):
    cut = gzip.compress(TEXT.encode())[:-4]
    assert "cut short" in refusal(ann.post(VALIDATE, content=cut, headers=GZIP), 400)["detail"]
    assert "gzip" in refusal(ann.post(VALIDATE, content=TEXT, headers=GZIP), 400)["detail"]
    refusal(ann.post(VALIDATE, content=TEXT, headers={"Content-Encoding": "br"}), 415)


@pytest.mark.parametrize(
    "sent_as",
    [
        lambda body: {"content": body},
        lambda body: {"content": iter([body[:99], body[99:]])},
        lambda body: {"content": gzip.compress(body), "headers": GZIP},
    ],
    ids=["declared", "chunked", "gzip"],
)
def test_the_limit_is_exact_however_the_body_comes(ann, sent_as):
    assert name_in(ann.post(VALIDATE, **sent_as(padded(LIMIT)))) == "Größe"
    assert "100,000" in refusal(ann.post(VALIDATE, **sent_as(padded(LIMIT + 1))), 413)["detail"]


def test_the_limit_holds_for_forms(ann):
    refusal(ann.post("/v1/problems/import", files={"file": ("a.json", padded(LIMIT))}), 413)


def test_large_answers_are_gzipped_for_those_who_ask(ann):
    problem = job_shop(10, 8)
    path = f"/v1/solves/{ann.submit({'problem': problem})}/problem"
    packed, plain = (ann.get(path, headers={"Accept-Encoding": c}) for c in ("gzip", "identity"))
    assert packed.headers["content-encoding"] == "gzip"
    assert "content-encoding" not in plain.headers
    assert packed.json() == plain.json() == problem
