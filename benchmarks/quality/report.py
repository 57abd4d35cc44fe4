"""The tables, from whatever the record holds."""

from collections.abc import Iterator, Sized
from statistics import fmean

from benchmarks.quality.record import AUTO, CP_SAT, Record, Run
from benchmarks.quality.suites import BLENDS, PLANTS, Case, Suites
from benchmarks.tables import table


def report(record: Record, suites: Suites) -> Iterator[str]:
    solved = {name: [c for c in cases if record.finished(c)] for name, cases in suites.items()}
    families = {n: cases for n, cases in solved.items() if cases and n not in (*PLANTS, BLENDS)}
    if families:
        header = ["Family", "Shops", "Seeds", "Time", "Our mean gap", "CP-SAT's (ours there)"]
        rows = [_family_row(record, cases, len(suites[name])) for name, cases in families.items()]
        yield table([*header, "We are better / equal / worse"], rows)
        yield "\\* No best known values: the gap is to the best run of either solver."
        yield "Each shop's gap in percent, with CP-SAT's in brackets:"
        yield "\n".join(
            f"- `{name}`: {', '.join(_shop_gap(record, case) for case in cases)}"
            for name, cases in families.items()
        )
    if plants := [case for name in PLANTS for case in solved.get(name, [])]:
        header = ["Weighted tardiness", "Seeds", "First schedule", f"{plants[0].seconds:g} s"]
        rows = [_plant_row(record, case) for case in plants]
        yield table([*header, "Long run", "Above the long run"], rows)
    if blends := solved.get(BLENDS):
        header = ["Shop", "Weighted sum", "Seeds", "Metric alone", "In the sum", "Difference"]
        yield table(header, _blend_rows(record, blends))
    if remarks := [line for cases in suites.values() for line in _remarks(record, cases)]:
        yield "\n".join(remarks)


def _mean(runs: list[Run]) -> float:
    """Infinite where a run found no schedule."""
    return fmean(float("inf") if run.objective is None else run.objective for run in runs)


def _above(value: float, reference: float) -> float:
    """A reference of zero counts as one, so that the share stays finite."""
    return (value - reference) / (reference or 1)


def _gap(record: Record, case: Case, solver: str = AUTO) -> float:
    reference = case.best_known
    if reference is None:
        reference = min(_mean([run]) for run in record.of(case).values())
    return _above(_mean(record.finished(case, solver)), reference)


def _counts(groups: list[Sized]) -> str:
    fewest, most = min(map(len, groups)), max(map(len, groups))
    return str(most) if fewest == most else f"{fewest} to {most}"


def _family_row(record: Record, cases: list[Case], listed: int) -> list[str]:
    return [
        f"`{cases[0].suite}`" + ("\\*" if any(c.best_known is None for c in cases) else ""),
        str(listed) if len(cases) == listed else f"{len(cases)} of {listed}",
        _counts([record.finished(case) for case in cases]),
        f"{cases[0].seconds:g} s",
        f"**{fmean(_gap(record, case) for case in cases):.2%}**",
        *_beside_cp_sat(record, cases),
    ]


def _beside_cp_sat(record: Record, cases: list[Case]) -> list[str]:
    compared = [case for case in cases if record.finished(case, CP_SAT)]
    if not compared:
        is_refused = any(run.unmodelled for case in cases for run in record.of(case).values())
        return ["not modelled" if is_refused else "not run", ""]
    gaps = [(_gap(record, case), _gap(record, case, CP_SAT)) for case in compared]
    found, notes = [pair for pair in gaps if pair[1] < float("inf")], []
    if found:
        ours, theirs = map(fmean, zip(*found, strict=True))
        notes.append(f"{theirs:.2%} ({ours:.2%}) on {len(found)}")
    if len(found) < len(gaps):
        notes.append(f"no schedule on {len(gaps) - len(found)}")
    signs = [(ours > theirs + 1e-9) - (ours < theirs - 1e-9) for ours, theirs in gaps]
    return ["; ".join(notes), " / ".join(str(signs.count(sign)) for sign in (-1, 0, 1))]


def _shop_gap(record: Record, case: Case) -> str:
    text = f"{case.name} {100 * _gap(record, case):.2f}"
    if case.best_known is None:
        text += f" at {_mean(record.finished(case)):,.2f}"
    if record.finished(case, CP_SAT):
        theirs = _gap(record, case, CP_SAT)
        text += f" ({100 * theirs:.2f})" if theirs < float("inf") else " (none)"
    return text


def _plant_row(record: Record, case: Case) -> list[object]:
    runs = record.finished(case)
    first = fmean(run.first_seconds for run in runs)
    row = [f"`{case.name}`", len(runs), f"{first:.2f} s", f"{_mean(runs):,.0f}"]
    longest = max(key.seconds for key, run in record.of(case).items() if run.objective is not None)
    if longest == case.seconds:
        return [*row, "not run", ""]
    patient = _mean(record.finished(case, AUTO, longest))
    return [*row, f"{patient:,.0f} in {longest:g} s", f"**{_above(_mean(runs), patient):.1%}**"]


def _blend_rows(record: Record, cases: list[Case]) -> Iterator[list[str]]:
    for case in cases:
        (metric, _), (little, weight) = case.weights.items()
        plain = Case("mixed", case.name, case.problem, {metric: 1}, seconds=case.seconds)
        if alone := record.finished(plain):
            runs = record.finished(case)
            within = fmean(run.metrics[metric] for run in runs)
            yield [
                *(f"`{case.name}`", f"`{metric}` + {weight:g} `{little}`", _counts([alone, runs])),
                *(f"{_mean(alone):,.0f}", f"{within:,.0f}", f"{_above(within, _mean(alone)):+.1%}"),
            ]


def _remarks(record: Record, cases: list[Case]) -> Iterator[str]:
    unmodelled: dict[str, list[str]] = {}
    for case in cases:
        for key, run in record.of(case).items():
            name = f"{key.solver} on `{key.suite}` {key.shop}, {key.seconds:g} s, seed {key.seed}"
            if run.error:
                yield f"- Failed: {name}: {run.error}"
            elif run.unmodelled:
                unmodelled.setdefault(run.unmodelled, []).append(case.name)
            elif case.best_known is not None and run.lower_bound > case.best_known + 1e-6:
                yield f"- Bound of {run.lower_bound:g} above the best known value: {name}"
    for feature, shops in unmodelled.items():
        yield f"- The CP-SAT model has no {feature}: `{cases[0].suite}` {', '.join(shops)}"
