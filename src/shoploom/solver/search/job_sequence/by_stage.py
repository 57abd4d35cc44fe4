"""Any shop whose jobs flow one way, timed stage by stage.

Jobs may skip stages, and a stage's machines may differ in speed, cost, setups and calendars. Each
operation takes the machine that seems best when its turn comes.
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.constraints.calendars import earliest_run
from shoploom.solver.constraints.links import transport_time
from shoploom.solver.constraints.setups import setup_cost, setup_time
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, record, table
from shoploom.solver.runtime.jit import bundle, inline, kernel
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.decoder import Decoder, Walk, by_time, propose, settle
from shoploom.solver.search.job_sequence.idle_time import (
    Sequence,
    delays_for,
    new_sequence,
    postpone,
)
from shoploom.solver.search.job_sequence.routes import Routes, routing_lags
from shoploom.solver.search.tables import ready_times
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import Prices, job_price, peak_price

VISIT = record(ticks="ready lag start end span", indexes="option before")
"""An operation. `lag` is its wait within its job, and `before` is ahead of it on its machine."""
TRAVELLER = record(ticks="end", indexes="site")
MACHINE_END = record(ticks="end", indexes="kind last")


@bundle
class Stages(NamedTuple):
    op_at: Indexes
    """By stage and job; NONE where the job skips it."""
    visits: Records
    travellers: Records
    machines: Records
    queue: Indexes
    prices: Prices
    takes_arrivals: bool
    """Whether later stages take jobs as they arrive, or keep to the order."""
    thrift: float
    """How much machine time counts, beside the end, in the choice of a machine."""
    tick_price: float
    """Of an operation's end, in that choice."""
    nanoseconds: float


class StageDecoder(Decoder):
    hottest, coldest, tilt, sweeps = 0.2, 0.02, 4.0, 50

    def __init__(
        self, data: ProblemData, rng: Rng, routes: Routes, *, takes_arrivals: bool, thrift: float
    ) -> None:
        jobs, shifts = len(data.jobs), not data.machines["always_works"].all()
        nanoseconds = (
            50.0
            + 5 * len(data.ops)
            + (8 + 10 * shifts + 6 * (len(data.kinds) > 1)) * len(data.options)
        )
        super().__init__(data, rng, nanoseconds)
        op_at = np.full((routes.stage_count, jobs), NONE, np.int32)
        op_at[routes.stage, data.ops["job"]] = np.arange(len(data.ops))
        lags = routing_lags(data, transported=False)
        self.sequence = new_sequence(jobs)
        self.shop = Stages(
            op_at=op_at,
            visits=table(VISIT, len(data.ops), ready=ready_times(data), lag=lags),
            travellers=np.zeros(jobs, TRAVELLER),
            machines=np.zeros(len(data.machines), MACHINE_END),
            queue=np.zeros(jobs, np.int32),
            prices=self.prices,
            takes_arrivals=takes_arrivals,
            thrift=thrift,
            tick_price=self.tick_price or 1e-3 * self.scale / self.typical_shift,
            nanoseconds=nanoseconds,
        )

    def plan(self, order: Indexes) -> Plan:
        data, visits = self.data, self.shop.visits
        _price(data, self.shop, self.sequence, order)
        choice, ends = visits["option"].copy(), self.shop.travellers["end"].copy()
        return Plan(by_time(visits["start"]), choice, delays_for(data, choice, ends))

    def _spend_credit(self) -> None:
        _anneal(self.data, self.shop, self.sequence, self.walk)


@kernel
def _anneal(data: ProblemData, shop: Stages, sequence: Sequence, walk: Walk) -> None:
    while walk.status[0].credit > 0:
        first, end, limit = propose(walk)
        score, hint = _price(data, shop, sequence, walk.trial)
        settle(walk, first, end, limit, score, hint)
        walk.status[0].credit -= shop.nanoseconds


@kernel
def _price(
    data: ProblemData, shop: Stages, sequence: Sequence, order: Indexes
) -> tuple[float, float]:
    """The hint is the mean end of all machines."""
    queue, travellers, price = shop.queue, shop.travellers, 0.0
    for lane in range(len(shop.machines)):
        machine = shop.machines[lane]
        machine.end, machine.kind = data.machines[lane].free_at, data.machines[lane].kind
        machine.last = NONE
    for job in range(len(order)):
        queue[job], travellers[job].end, travellers[job].site = order[job], 0, data.jobs[job].site
    for stage in range(len(shop.op_at)):
        for job in queue:
            if shop.op_at[stage, job] != NONE:
                price += _place(data, shop, shop.op_at[stage, job], travellers[job])
        if shop.takes_arrivals and stage + 1 < len(shop.op_at):
            _sort_by_arrival(shop)
    ends = 0.0
    for lane in range(len(shop.machines)):
        ends += shop.machines[lane].end
        if shop.prices.earliness:
            _postpone_last_jobs(data, shop, sequence, lane)
    makespan = tardiness = 0
    for job in range(len(order)):
        end = travellers[job].end
        price += job_price(shop.prices, data.jobs[job], end)
        makespan, tardiness = max(makespan, end), max(tardiness, end - data.jobs[job].due)
    return price + peak_price(data, shop.prices, makespan, tardiness), ends / len(shop.machines)


@inline
def _place(data: ProblemData, shop: Stages, op: int, traveller: Record) -> float:
    """Gives the price of the setup and the work."""
    operation, visit, prices = data.ops[op], shop.visits[op], shop.prices
    least, paid = math.inf, 0.0
    for index in range(operation.first_option, operation.end_option):
        option = data.options[index]
        machine, before = data.machines[option.machine], shop.machines[option.machine]
        ready = traveller.end + visit.lag + transport_time(data, traveller.site, option.site)
        ready = min(max(ready, visit.ready), NEVER)
        setup = setup_time(data, before.kind, option.kind)
        free_at = before.end if machine.anticipatory else max(before.end, ready)
        unbroken = 0 if operation.pausable else option.work
        _, start, end = earliest_run(data, machine, free_at, ready, setup, option.work, unbroken)
        price = prices.cost * (option.cost + setup_cost(data, before.kind, option.kind))
        price += prices.setup * setup - prices.idle * option.work
        value = price + shop.tick_price * (end + shop.thrift * (setup + option.work))
        if value < least:
            least, paid, visit.option, visit.span = value, price, index, setup + option.work
            visit.start, visit.end = min(start, NEVER), min(end, NEVER)
    option = data.options[visit.option]
    chosen = shop.machines[option.machine]
    visit.before, traveller.end, traveller.site = chosen.last, visit.end, option.site
    chosen.end, chosen.kind, chosen.last = visit.end, option.kind, op
    return paid


@inline
def _sort_by_arrival(shop: Stages) -> None:
    """A job that has yet to begin stays behind the one that it follows in the queue."""
    queue, travellers = shop.queue, shop.travellers
    for place in range(1, len(queue)):
        job = queue[place]
        end = travellers[job].end
        while place and end and travellers[queue[place - 1]].end > end:
            queue[place] = queue[place - 1]
            place -= 1
        queue[place] = job


@inline
def _postpone_last_jobs(data: ProblemData, shop: Stages, sequence: Sequence, lane: int) -> None:
    """Those that end on a machine, behind the last operation that another still waits for."""
    count, op = 0, shop.machines[lane].last
    while op != NONE and data.ops[op].is_last:
        count, op = count + 1, shop.visits[op].before
    op = shop.machines[lane].last
    for index in range(count - 1, -1, -1):
        run, visit = sequence.runs[index], shop.visits[op]
        run.job, run.end, run.span, op = data.ops[op].job, visit.end, visit.span, visit.before
    postpone(data, shop.prices, sequence, lane, count)
    for run in sequence.runs[:count]:
        shop.travellers[run.job].end = run.end
