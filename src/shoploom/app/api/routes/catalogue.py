"""What the service has on offer: algorithms and example shops."""

from functools import cache
from importlib.resources import files

import orjson
from fastapi import APIRouter, Response

from shoploom.app.api.answers import AlgorithmEntry, Algorithms, ExampleEntry, Examples, JsonText
from shoploom.app.api.context import TheCall
from shoploom.app.api.errors import ApiError
from shoploom.app.api.openapi import json_answer, refusals
from shoploom.schemas.algorithms import algorithms
from shoploom.schemas.request import SolveRequest

router = APIRouter(prefix="/v1", tags=["Catalogue"])


@router.get("/algorithms")
async def list_algorithms(_: TheCall) -> Algorithms:
    """The values of `solver.algorithm`, each with the options that it takes."""
    return _algorithms()


@router.get("/examples")
async def list_examples(_: TheCall) -> Examples:
    """Shops to try."""
    return Examples(items=[_describe(name) for name in _examples()])


@router.get("/examples/{name}", responses=json_answer(SolveRequest) | refusals(404, 422))
async def get_example(_: TheCall, name: str) -> Response:
    """A request that can be posted to `/v1/solves` as it is."""
    if name not in _examples():
        raise ApiError(404, f"There is no such example. There are: {', '.join(_examples())}.")
    return JsonText(_examples()[name])


@cache
def _algorithms() -> Algorithms:
    return Algorithms(
        items=[
            AlgorithmEntry(
                name=name,
                summary=algorithm.summary,
                source=algorithm.source,
                fronts=algorithm.fronts,
                optimizes_risk=algorithm.optimizes_risk,
                supports=sorted(algorithm.supports),
                options=algorithm.options.model_json_schema(),
                defaults=algorithm.options().model_dump(mode="json"),
            )
            for name, algorithm in algorithms().items()
        ]
    )


@cache
def _examples() -> dict[str, bytes]:
    found = sorted((files("shoploom.app") / "examples").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".json"): file.read_bytes()
        for file in found
        if file.name.endswith(".json")
    }


@cache
def _describe(name: str) -> ExampleEntry:
    problem = orjson.loads(_examples()[name])["problem"]
    jobs, machines = problem["jobs"], problem["machines"]
    operations = sum(len(job["operations"]) for job in jobs)
    size = f"{len(jobs)} jobs, {operations} operations, {len(machines)} machines"
    return ExampleEntry(name=name, title=problem.get("name", name), description=size)
