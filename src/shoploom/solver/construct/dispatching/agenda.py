"""The next event of every machine and every job, in a tournament tree whose root is the earliest.

Machines fill the root's left half, so their events, which are most, stay near it however many jobs
there are. Of simultaneous events the leftmost is first.
"""

from typing import NamedTuple

from shoploom.solver.runtime.arrays import Records, record, table
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.intrinsics import pick
from shoploom.solver.runtime.jit import inline

NOTHING = 2**63 - 2
"""The moment of a leaf with no event."""

NODE = record(ticks="moment leaf")


@bundle
class Agenda(NamedTuple):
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
