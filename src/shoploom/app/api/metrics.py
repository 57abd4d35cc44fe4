"""Prometheus metrics: this process's request times, and the service's totals from the store."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

from shoploom.workers.store import Stats

_METHODS = frozenset(HTTPMethod)


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        request_times = Histogram(
            "shoploom_http_request_duration_seconds",
            "From a request's arrival to the start of its answer.",
            ["method", "route", "status"],
            buckets=(0.001, 0.005, 0.025, 0.1, 0.5, 2, 10, 60),
            registry=self._registry,
        )
        self._request_times = cache(request_times.labels)

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        # Callers must not be able to invent series.
        method = method if method in _METHODS else "other"
        self._request_times(method, route, status).observe(seconds)

    def render(self, stats: Stats | None) -> bytes:
        """`stats` is None while the store is away."""
        return generate_latest(self._registry) + generate_latest(_StoreCollector(stats))


@dataclass
class _StoreCollector(Collector):
    stats: Stats | None

    def collect(self) -> Iterator[Metric]:
        stats = self.stats
        yield _gauge("redis_up", "Whether Redis answers.", stats is not None)
        if stats is None:
            return
        yield _gauge("workers", "Workers that are ready.", stats.workers)
        yield _gauge("solves_running", "Solves being searched.", stats.running)
        yield _gauge("webhooks_pending", "Webhooks still to deliver.", stats.webhooks_pending)
        depth = GaugeMetricFamily("shoploom_queue_depth", "Solves waiting.", labels=["lane"])
        yield _filled(depth, stats.queued)
        yield _counter("solves_submitted", "Solves accepted.", "lane", stats.submitted)
        yield _counter("solves_finished", "Solves ended, by outcome.", "status", stats.outcomes)
        yield _counter("solve_retries", "Solves put back in the queue.", "reason", stats.retries)
        yield _counter("webhook_attempts", "Webhooks sent.", "outcome", stats.webhooks)
        for name, meaning, times in (
            ("shoploom_queue_wait_seconds", "From submission to the first start.", stats.waits),
            ("shoploom_solve_duration_seconds", "From the first start to the end.", stats.runs),
        ):
            yield HistogramMetricFamily(name, meaning, times.buckets, times.total)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"shoploom_{name}", meaning, value)


def _counter(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    return _filled(CounterMetricFamily(f"shoploom_{name}", meaning, labels=[label]), values)


def _filled(family: GaugeMetricFamily | CounterMetricFamily, values: Mapping[str, float]) -> Metric:
    for label, value in values.items():
        family.add_metric([label], value)
    return family
