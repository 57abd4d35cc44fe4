"""Runs any algorithm within its limits, with progress, stopping and publishing."""

import importlib
import math
import secrets
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from shoploom.schemas.algorithms import algorithms
from shoploom.schemas.metrics import METRICS
from shoploom.schemas.request import DEFAULT_TIME_LIMIT, SolverSettings, Uncertainty
from shoploom.solver.bounds import metric_bounds
from shoploom.solver.compiled.metrics import FIRST_TIE
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.contract import Monitor, StopReason
from shoploom.solver.runtime.arrays import Reals
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.runtime.machine import available_cores
from shoploom.solver.runtime.threads import ThreadTeam
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.timing.plan import Candidate

_OWN_ALGORITHMS = {"auto": "search.auto"}
_SLICE_SECONDS = 0.05
_LEAST_PUBLISH_GAP = 0.25
_SEARCH_PER_PUBLISH = 40
"""The search runs this many times as long as publishing took, which keeps that under 3%."""
_FINISHING_PER_PUBLISH = 2
"""The last schedule is built, checked and stored; in a large shop that is worth reserving."""


@dataclass(frozen=True)
class Standing:
    """Where a search has got to."""

    best: Candidate
    front: list[Candidate]
    lower_bound: float
    """Of the objective, without the price of changes."""
    bounds: Reals
    elapsed: float


@dataclass(frozen=True)
class Outcome:
    standing: Standing
    stop_reason: StopReason
    seed: int
    threads: int
    iterations: int


@dataclass
class Engine:
    builder: PlanBuilder
    settings: SolverSettings
    monitor: Monitor
    publish: Callable[[Standing], None]
    """Called with the first plan and with better ones, if the monitor wants snapshots."""
    given: Sequence[Candidate] = ()
    """Plans to go on from. The outcome is no worse than any that is valid."""
    front_metrics: Sequence[str] = ()
    uncertainty: Uncertainty | None = None
    began: float = field(default_factory=search_time)
    """When the budget began, on the clock of `search_time`."""

    def run(self) -> Outcome:
        settings, data = self.settings, self.builder.data
        seed = secrets.randbelow(2**31) if settings.seed is None else settings.seed
        bounds = metric_bounds(self.builder.compiled)
        bounds[FIRST_TIE : FIRST_TIE + len(data.goal.later_weights)] = (
            data.goal.later_weights @ bounds
        )
        with closing(ThreadTeam(settings.threads or available_cores())) as team:
            context = Context(
                data=data,
                options=algorithms()[settings.algorithm].options.model_validate(settings.options),
                team=team,
                seed=seed,
                first=self.builder.first,
                given=tuple(candidate for candidate in self.given if candidate.is_valid),
                front_metrics=tuple(METRICS.index(name) for name in self.front_metrics),
                uncertainty=self.uncertainty
                if self.uncertainty and self.uncertainty.optimize
                else None,
                bounds=bounds,
            )
            run = _Run(self, context, _start(settings.algorithm, context))
            reason = run.until_stopped()
        return Outcome(run.standing(), reason, seed, team.size, run.search.iterations)


class _NothingToPlan(Search):
    finished = True

    def advance(self, turn: Slice) -> None:
        pass


def _start(algorithm: str, context: Context) -> Search:
    if not len(context.data.ops):
        return _NothingToPlan()
    # Imported by name, so that only the algorithm in use has its kernels loaded.
    module = _OWN_ALGORITHMS.get(algorithm, f"papers.{algorithm}")
    search: Search = importlib.import_module(f"shoploom.solver.{module}").start(context)
    return search


class _Run:
    def __init__(self, engine: Engine, context: Context, search: Search) -> None:
        self.engine, self.context, self.search = engine, context, search
        settings = engine.settings
        self.time_limit = settings.time_limit or (
            math.inf if settings.iterations else DEFAULT_TIME_LIMIT
        )
        self.improved_at = search_time()
        self.slices = 0
        self.publish_at = 0.0
        self.time_to_finish = 0.0
        self.seen: object = None
        self.published: object = None

    def until_stopped(self) -> StopReason:
        self._report()
        while (reason := self._stop_reason()) is None:
            self.search.advance(self._next_slice())
            self.slices += 1
            self._report()
        return "optimal" if reason != "stopped" and self._is_optimal() else reason

    def standing(self) -> Standing:
        search, context = self.search, self.context
        known = [search.best or context.first]
        # Under uncertainty the search's score is an expected one, which a given plan's is not.
        if context.uncertainty is None:
            known += context.given
        best = min(known, key=lambda candidate: candidate.rank)
        front = (search.front() or [best]) if context.front_metrics else []
        return Standing(best, front, context.lower_bound, context.bounds, self._elapsed())

    def _elapsed(self) -> float:
        return search_time() - self.engine.began

    def _seconds_left(self) -> float:
        return self.time_limit - self.time_to_finish - self._elapsed()

    def _fraction(self) -> float:
        budget = self.engine.settings.iterations
        if budget:
            return self.search.iterations / budget
        return self._elapsed() / max(self.time_limit - self.time_to_finish, 1e-9)

    def _next_slice(self) -> Slice:
        budget, left = self.engine.settings.iterations, self._seconds_left()
        return Slice(
            ends_at=search_time() + min(_SLICE_SECONDS, max(left, 0.0)),
            fraction=min(self._fraction(), 1.0),
            seconds_left=left,
            iterations_left=budget - self.search.iterations if budget else None,
            stall_limit=self.engine.settings.stall_limit or math.inf,
        )

    def _is_optimal(self) -> bool:
        context, best = self.context, self.search.best
        if best is None or context.front_metrics or context.uncertainty:
            return False
        return context.is_optimal(best)

    def _stop_reason(self) -> StopReason | None:
        search, settings = self.search, self.engine.settings
        if self.engine.monitor.should_stop():
            return "stopped"
        if search.best and self._is_optimal() and self.context.is_unbeatable(search.best):
            return "optimal"
        if search.finished:
            return "finished"
        if settings.iterations and search.iterations >= settings.iterations:
            return "iterations"
        # However short the limit, an algorithm gets one slice in which to find a plan of its own.
        if self._seconds_left() <= 0 and (search.best or self.slices):
            return "time_limit"
        if settings.stall_limit and search_time() - self.improved_at >= settings.stall_limit:
            return "stall_limit"
        return None

    def _report(self) -> None:
        if self.search.best is None:
            return
        standing = self.standing()
        mark = standing.best.rank, [point.metrics.tobytes() for point in standing.front]
        if mark != self.seen:
            self.seen, self.improved_at = mark, search_time()
        fraction = max(
            self._fraction(), standing.elapsed / self.time_limit, self.search.fraction_done()
        )
        objective = float(self.context.data.goal.weights @ standing.best.metrics)
        monitor = self.engine.monitor
        if monitor.wants_snapshots and mark != self.published and search_time() >= self.publish_at:
            self._publish(standing)
            self.published = mark
        monitor.progress(min(fraction, 1.0), standing.elapsed, objective)

    def _publish(self, standing: Standing) -> None:
        began = search_time()
        self.engine.publish(standing)
        cost = search_time() - began
        self.publish_at = search_time() + max(_LEAST_PUBLISH_GAP, _SEARCH_PER_PUBLISH * cost)
        if cost > _SLICE_SECONDS:
            self.time_to_finish = _FINISHING_PER_PUBLISH * cost
