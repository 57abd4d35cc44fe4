"""Kaweegitbundit 2.4: three genetic algorithms on flexible flow shops."""

from collections.abc import Iterator
from statistics import fmean

from benchmarks.papers.running import Scale
from benchmarks.papers.thesis import budget_of, by_ga, cells, finding, winner
from benchmarks.tables import table

THESIS_WINNERS = {"flow-20": "memetic", "flow-50": "random_key_ga", "flow-100": "random_key_ga"}


def report(scale: Scale) -> Iterator[str]:
    yield "## Three genetic algorithms on flow shops (thesis, 2.4)"
    yield f"{budget_of(scale)} `memetic` has half the individuals, as in the thesis."
    found = {
        kind: {
            "sequence_ga": by_ga(scale, kind, "sequence_ga"),
            "memetic": by_ga(scale, kind, "memetic", population=max(2, scale.population // 2)),
            "random_key_ga": by_ga(scale, kind, "random_key_ga"),
        }
        for kind in THESIS_WINNERS
    }
    yield table(
        ["Shop", "`sequence_ga`", "`memetic`", "`random_key_ga`", "Best in the thesis"],
        (
            [f"`{kind}`", *cells(values).values(), f"`{THESIS_WINNERS[kind]}`"]
            for kind, values in found.items()
        ),
    )
    improves = {kind: fmean(v["memetic"]) < fmean(v["sequence_ga"]) for kind, v in found.items()}
    same = {kind: winner(values) == THESIS_WINNERS[kind] for kind, values in found.items()}
    yield "\n".join(
        [
            finding("Hill climbing improves the job-order GA", improves),
            finding("The best method is the thesis's", same),
        ]
    )
