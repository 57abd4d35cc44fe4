"""A solve's best so far as it is stored: what clients fetch, and what a new attempt begins from."""

from dataclasses import dataclass
from typing import Any, Self

import orjson

from shoploom.solver.contract import Snapshot
from shoploom.workers.store.records import pack, unpack

LONGEST_HISTORY = 200

History = list[dict[str, float]]


@dataclass(frozen=True)
class Checkpoint:
    snapshot: Snapshot
    history: History

    @classmethod
    def after(cls, earlier: Self | None, snapshot: Snapshot) -> Self:
        history = earlier.history if earlier else []
        objective = snapshot.schedule["objective"]
        if history and history[-1]["objective"] == objective:
            return cls(snapshot, history)
        if len(history) >= LONGEST_HISTORY:
            history = history[::2]
        point = {"elapsed": round(snapshot.elapsed, 3), "objective": objective}
        return cls(snapshot, [*history, point])

    @classmethod
    def read(cls, parts: dict[bytes, bytes], elapsed: float) -> Self:
        def part(name: str) -> Any:
            return orjson.loads(unpack(parts[name.encode()]))

        front = [part(f"point:{point['index']}") for point in part("front")]
        return cls(Snapshot(part("schedule"), front, elapsed), part("history"))

    def parts(self) -> list[str | bytes]:
        """Names and values, in turn."""
        front = list(enumerate(self.snapshot.front))
        documents = {
            "schedule": self.snapshot.schedule,
            "history": self.history,
            "front": [{"index": index, "metrics": point["metrics"]} for index, point in front],
            **{f"point:{index}": point for index, point in front},
        }
        parts: list[str | bytes] = []
        for name, document in documents.items():
            parts += [name, pack(orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY))]
        return parts
