"""The two shops that are lines: one stage of machines, and a flow shop in which no job waits."""

import numpy as np

from shoploom.solver.compiled.model import NO_KIND, ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, Ticks, table
from shoploom.solver.search.job_sequence.lines.state import LINK, NEIGHBOURS, TASK, Layout
from shoploom.solver.search.job_sequence.routes import changeovers, option_owners, ready_times
from shoploom.solver.timing.prices import prices_of, typical_change

MOST_LINKS = 2_000_000
MOST_LINES = 64
_MOST_RANKED = 1500
_WRONG_LINE = 1e9
"""Times the price of a careless move."""


def link_count(data: ProblemData) -> int:
    machines = data.options["machine"][np.unique(data.options["kind"], return_index=True)[1]]
    return int((np.bincount(machines) ** 2).sum())


def one_stage(data: ProblemData) -> Layout:
    """Every job has one operation."""
    options, prices, jobs = data.options, prices_of(data), len(data.jobs)
    machines = np.unique(options["machine"])
    tasks = np.zeros((len(machines), jobs + len(machines)), TASK)
    tasks["option"], tasks["price"] = NONE, _WRONG_LINE * (typical_change(data) or 1.0)
    tasks["ready"][:, :jobs], tasks["pausable"][:, :jobs] = ready_times(data), data.ops["pausable"]
    owners, links, first_link = option_owners(data), [], 0
    for line, machine in enumerate(machines):
        own, task = np.flatnonzero(options["machine"] == machine), tasks[line]
        # Of two options on one machine, the shorter is written last.
        own = own[np.argsort(-options["work"][own], kind="stable")]
        kinds = np.full(len(task), NO_KIND, np.int32)
        kinds[owners[own]], kinds[jobs + line] = (
            options["kind"][own],
            data.machines["kind"][machine],
        )
        met, task["column"] = np.unique(kinds, return_inverse=True)
        task["row"] = first_link + task["column"] * len(met)
        task["option"][owners[own]], task["work"][owners[own]] = own, options["work"][own]
        busy = options["work"][own] * (machine < data.site_count)
        task["price"][owners[own]] = prices.cost * options["cost"][own] - prices.idle * busy
        setups, costs = (each.ravel() for each in changeovers(data, met[:, None], met))
        price = prices.setup * setups + prices.cost * costs
        links.append(table(LINK, len(setups), setup=setups, price=price))
        first_link += len(setups)
    all_links = np.concatenate(links)
    return Layout(tasks, all_links, _successors(data, tasks, all_links), machines)


def no_wait_flow(data: ProblemData, starts: Ticks) -> Layout:
    """Each operation has a fixed start within its job, so jobs overlap by pairs (Piehler 1960).

    The overlap is a negative setup on the last machine.
    """
    jobs, prices = len(data.jobs), prices_of(data)
    options = data.options.reshape(jobs, -1)
    machines, starts = data.machines[options["site"][0]], starts.reshape(jobs, -1)
    ends = starts + options["work"]
    lengths = ends[:, -1]
    # The mark is a job that leaves each machine when that is free.
    leaves = np.vstack([ends, machines["free_at"]])
    leaves = leaves - leaves[:, -1:]
    kinds = np.vstack([options["kind"], machines["kind"]])
    links = np.zeros((jobs + 1, jobs), LINK)
    links["setup"] = np.iinfo(np.int64).min
    for stage in range(len(machines)):
        setups, costs = changeovers(data, kinds[:, stage, None], options["kind"][:, stage])
        links["setup"] = np.maximum(
            links["setup"], leaves[:, stage, None] + setups - starts[:, stage]
        )
        links["price"] += prices.setup * setups + prices.cost * costs
    ready = (ready_times(data).reshape(jobs, -1) - starts).max(axis=1)
    tasks = table(TASK, jobs + 1, row=np.arange(jobs + 1) * jobs, pausable=True)
    tasks["column"][:jobs], tasks["work"][:jobs], tasks["ready"][:jobs] = (
        range(jobs),
        lengths,
        ready,
    )
    tasks, links = tasks[None, :], links.ravel()
    return Layout(tasks, links, _successors(data, tasks, links), options["site"][0, -1:])


def _successors(data: ProblemData, tasks: Records, links: Records) -> Indexes:
    jobs, size = len(data.jobs), tasks.shape[1]
    lengths = links["setup"] if links["setup"].any() else links["price"]
    if not lengths.any() or not NEIGHBOURS < jobs <= _MOST_RANKED:
        return np.zeros((0, NEIGHBOURS), np.int32)
    gaps = np.full((size, jobs), np.inf)
    for task in tasks[: max(1, MOST_LINKS // gaps.size)]:
        can = task["option"] != NONE
        on_line = lengths[task["row"][:, None] + task["column"][:jobs]]
        gaps = np.where(can[:, None] & can[:jobs], np.minimum(gaps, on_line), gaps)
    gaps = np.minimum(gaps, lengths.max()) - float(lengths.min())
    np.fill_diagonal(gaps, np.inf)
    # A job that is hard to get to from anywhere must still be someone's successor.
    for axis in (1, 0, 1, 0):
        gaps -= np.partition(gaps, 3, axis).take(range(3), axis).mean(axis, keepdims=True)
    turn = np.zeros(size)
    turn[:jobs] = np.argsort(np.argsort(data.jobs["due"], kind="stable"))
    gaps += np.abs(turn[:, None] - turn[:jobs]) * (1e-6 * np.ptp(lengths) / jobs)
    return np.array(np.argpartition(gaps, NEIGHBOURS)[:, :NEIGHBOURS], np.int32)
