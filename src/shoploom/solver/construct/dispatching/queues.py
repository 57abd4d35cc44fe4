"""Joining and leaving a machine's queue.

Priorities change with time, so a queue is ranked afresh whenever a job is taken. That would be
quadratic in a very long one, which is kept as a heap and ranked again only after a set share of
it has been taken.
"""

import math
from typing import NamedTuple

from shoploom.solver.construct.dispatching.rules import JobRule, Rules, job_key
from shoploom.solver.runtime.arrays import Record, Records, record, table
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.intrinsics import pick
from shoploom.solver.runtime.jit import bundle, inline, step

LONG_QUEUE = 256
_SHARE_BETWEEN_RANKINGS = 1 / 64


@inline
def join(
    rules: Rules, queue: Record, waiting: Records, travellers: Records, job: int, now: int
) -> None:
    travellers[job].arrived_at, travellers[job].ticket = now, queue.tickets
    queue.tickets += 1
    if queue.takes_until_ranking > 0:
        _push_ranked(rules, queue, waiting, travellers, job)
    else:
        waiting[queue.first + queue.size].item = job
        queue.size += 1


@inline
def take(rules: Rules, queue: Record, waiting: Records, travellers: Records, now: int) -> int:
    """Remove the job of highest priority; among equals, the one that came first."""
    if queue.takes_until_ranking > 0 or queue.size > LONG_QUEUE:
        job = _take_from_heap(rules, queue, waiting, travellers, now)
    else:
        cell = queue.first
        if queue.size > 1:
            cell = _most_urgent(rules, queue, waiting, travellers, now)
        job = waiting[cell].item
        queue.size -= 1
        waiting[cell].item = waiting[queue.first + queue.size].item
    _count_out(queue, travellers[job])
    return job


@inline
def withdraw(queue: Record, waiting: Records, travellers: Records, job: int) -> None:
    """Remove any job. A heap is then only roughly in order, until it is ranked again."""
    cell = queue.first
    while waiting[cell].item != job:
        cell += 1
    queue.size -= 1
    waiting[cell] = waiting[queue.first + queue.size]
    queue.takes_until_ranking = min(queue.takes_until_ranking, queue.size)
    _count_out(queue, travellers[job])


@inline
def _count_out(queue: Record, job: Record) -> None:
    queue.bound_for -= 1
    queue.work = max(queue.work - job.work, float(queue.bound_for))


@inline
def _most_urgent(
    rules: Rules, queue: Record, waiting: Records, travellers: Records, now: int
) -> int:
    best, best_key, best_ticket = int(queue.first), math.inf, 0
    mean_work = queue.work / queue.bound_for if rules.job == JobRule.ATC else 1.0
    for cell in range(queue.first, queue.first + queue.size):
        job = travellers[waiting[cell].item]
        key = job_key(rules, job, now, mean_work)
        wins = (key < best_key) | ((key == best_key) & (job.ticket < best_ticket))
        best, best_ticket = pick(wins, cell, best), pick(wins, job.ticket, best_ticket)
        best_key = min(best_key, key)
    return best


@step
def _take_from_heap(
    rules: Rules, queue: Record, waiting: Records, travellers: Records, now: int
) -> int:
    heap = waiting[queue.first :]
    if queue.takes_until_ranking == 0:
        queue.ranked_at, queue.mean_work = now, queue.work / queue.bound_for
        queue.takes_until_ranking = int(queue.size * _SHARE_BETWEEN_RANKINGS)
        size, queue.size = queue.size, 0
        for cell in range(size):
            _push_ranked(rules, queue, waiting, travellers, heap[cell].item)
    job = int(heap[0].item)
    queue.size = pop(heap, queue.size)
    queue.takes_until_ranking -= 1
    return job


@step
def _push_ranked(
    rules: Rules, queue: Record, waiting: Records, travellers: Records, job: int
) -> None:
    key = job_key(rules, travellers[job], queue.ranked_at, queue.mean_work)
    queue.size = push(waiting[queue.first :], queue.size, key, job)


NOTHING = 2**63 - 2
"""The moment of a leaf with no event."""

NODE = record(ticks="moment leaf")


@bundle
class Agenda(NamedTuple):
    """The next event of every machine and job, in a tournament tree whose root is the earliest.

    Machines fill the root's left half, so their events, which are most, stay near it however many
    jobs there are. Of simultaneous events the leftmost is first.
    """

    nodes: Records
    """Node 1 is the root, and node n is above 2n and 2n + 1. A pass leaves no event behind."""
    first_machine: int
    first_job: int


def new_agenda(machines: int, jobs: int) -> Agenda:
    machine_leaves, job_leaves = (1 << (count - 1).bit_length() for count in (machines, jobs))
    nodes = table(NODE, 4 * max(machine_leaves, job_leaves), moment=NOTHING)
    return Agenda(nodes, 2 * machine_leaves, 3 * job_leaves)


@inline
def expect_machine(agenda: Agenda, machine: int, moment: int) -> None:
    _replay(agenda.nodes, agenda.first_machine + machine, moment)


@inline
def expect_job(agenda: Agenda, job: int, moment: int) -> None:
    _replay(agenda.nodes, agenda.first_job + job, moment)


@inline
def next_moment(agenda: Agenda) -> int:
    return int(agenda.nodes[1].moment)


@inline
def take_next(agenda: Agenda) -> tuple[bool, int]:
    """Remove the earliest event. Returns whether it is a machine's, and whose it is."""
    leaf = agenda.nodes[1].leaf
    is_machine = bool(leaf == agenda.nodes[2].leaf)
    _replay(agenda.nodes, leaf, NOTHING)
    return is_machine, int(leaf - (agenda.first_machine if is_machine else agenda.first_job))


@inline
def _replay(nodes: Records, leaf: int, moment: int) -> None:
    node = leaf
    while node > 1:
        nodes[node].moment, nodes[node].leaf = moment, leaf
        rival = nodes[node ^ 1]
        loses = rival.moment - (node & 1) < moment
        moment, leaf = pick(loses, rival.moment, moment), pick(loses, rival.leaf, leaf)
        node >>= 1
    nodes[1].moment, nodes[1].leaf = moment, leaf
