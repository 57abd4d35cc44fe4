"""From a vector of parameters to a priority rule.

The rule is the apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo), in which a job's
remaining work is valued at a price for each machine and resource, as in Morton and Pentico's
bottleneck dynamics. A vector of zeros is a sensible rule; each parameter is a logarithm.
"""

import numpy as np

from shoploom.solver.compiled.model import NEVER, NO_DUE, ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Records, record
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.rule_tuning.simulation import Dispatcher
from shoploom.solver.search.rule_tuning.tuning import TUNING
from shoploom.solver.search.tables import option_owners
from shoploom.solver.timing.prices import lateness_slopes, prices_of, typical_change, typical_work

_SHAPES = (
    *("weight", "own_work", "job_work", "inherit", "hurry", "lateness"),  # What makes merit.
    *("slack", "lead", "setup", "wait", "idle", "look_ahead", "slower", "costlier"),
)

_REST = record(reals="usage worth own_worth lead", ticks="latest_start")


class RuleFamily:
    def __init__(self, data: ProblemData, order: Indexes) -> None:
        """`order` is that of any plan."""
        self.data, self.order, self.prices = data, order, prices_of(data)
        options, firsts = data.options, data.ops["first_option"]
        self.unit, self.change = typical_work(data), typical_change(data) or 1.0
        owners = option_owners(data)
        self.work = np.minimum.reduceat(options["work"], firsts).astype(np.float64)
        self.slower = (options["work"] - self.work[owners]) / self.unit
        self.costlier = (
            (options["cost"] - np.minimum.reduceat(options["cost"], firsts)[owners])
            * self.prices.cost
            / self.change
        )
        self.usage = self._usage(owners)
        self.size = len(_SHAPES) + self.usage.shape[1]
        setups = np.concatenate([data.kinds["setup"], data.pairs["duration"]])
        self.setup = float(setups[setups > 0].mean()) if setups.any() else self.unit
        self.rests = np.zeros(len(firsts), _REST)

    def apply(self, vector: Reals, state: Dispatcher) -> None:
        data, prices, jobs, unit = self.data, self.prices, self.data.jobs, self.unit
        scale = dict(zip(_SHAPES, np.exp(np.clip(vector, -8, 8)), strict=False))
        slopes = (
            lateness_slopes(data, prices) + prices.tardy_job / unit + prices.max_tardiness
        ) * (jobs["due"] < NO_DUE)
        has_dates = bool(slopes.any())
        due = np.where(slopes > 0, jobs["due"], NO_DUE if has_dates and not prices.flow else 0)
        slopes = slopes + prices.flow
        slopes = np.maximum(slopes / (slopes.mean() or 1.0), 1e-3) * np.where(
            jobs["deadline"] < NO_DUE, 20 * scale["hurry"], 1
        )
        rests, job = self.rests, data.ops["job"]
        rests["usage"] = self.usage @ np.exp(vector[len(_SHAPES) :]) + 1e-3
        rests["own_worth"], rests["lead"] = slopes[job], 3 * scale["lead"] * self.work
        rests["latest_start"] = np.minimum(np.minimum(due, jobs["deadline"]), NEVER)[job]
        _sum_up_rests(
            data, self.order, rests, min(1.0, 0.5 * scale["inherit"]), 20 * scale["hurry"]
        )
        tasks, rule = state.tasks, state.rule[0]
        tasks["merit"] = scale["weight"] * np.log(rests["worth"]) - 0.2 * scale[
            "own_work"
        ] * np.log(self.work + unit / 20)
        if has_dates or prices.flow:
            tasks["merit"] -= 0.8 * scale["job_work"] * np.log(rests["usage"])
            tasks["latest_start"] = rests["latest_start"]
        else:
            # The most work remaining.
            tasks["merit"] += scale["job_work"] * np.log(rests["usage"]) * 4
        state.offers["handicap"] = scale["slower"] * self.slower + scale["costlier"] * self.costlier
        rule["per_slack"] = 0.1 * scale["slack"] / unit
        rule["per_setup"] = 0.5 * scale["setup"] / self.setup
        rule["per_setup_cost"] = scale["costlier"] * prices.cost / self.change
        rule["per_wait"], rule["per_idle"] = 3 * scale["wait"] / unit, scale["idle"] / unit
        rule["per_lateness"] = 2 * scale["lateness"] * prices.tardy_job / self.change
        rule["look_ahead"] = min(0.3 * scale["look_ahead"], 10) * unit

    def _usage(self, owners: Indexes) -> Reals:
        """For each operation, how many typical lengths it takes of each thing with a price."""
        data, options = self.data, self.data.options
        shares = options["work"] / np.bincount(owners)[owners] / self.unit
        machines = data.machines[options["machine"]]
        sizes = data.ops["size"][owners] / np.maximum(machines["batch_capacity"], 1)
        on_machine = shares * np.where(
            machines["batch_capacity"] > 0, sizes, np.where(machines["is_unlimited"], 0.01, 1)
        )
        # Alternatives share a price: that of the first of them.
        pools = options["site"][data.ops["first_option"]][owners]
        columns = [self._priced(owners, pools, on_machine / np.bincount(owners)[owners])]
        counts = options["end_demand"] - options["first_demand"]
        if counts.any():
            users = np.repeat(np.arange(len(options)), counts)
            demands = data.demands[
                options["first_demand"][users]
                + np.arange(len(users))
                - np.repeat(np.cumsum(counts) - counts, counts)
            ]
            resources = data.members[demands["first_member"]]
            parts = (
                demands["amount"]
                / data.resources["capacity"][resources]
                * np.where(demands["during"] > 1, 1, 0.1)
            )
            columns.append(self._priced(owners[users], resources, shares[users] * parts))
        return np.hstack(columns)

    def _priced(self, ops: Indexes, things: Indexes, amounts: Reals) -> Reals:
        """A column for each of the most used things, the last also for the rest."""
        loads = np.bincount(things, amounts)
        ranks = np.minimum(np.argsort(np.argsort(-loads)), TUNING.most_prices - 1)
        usage = np.zeros((len(self.work), min(np.count_nonzero(loads) or 1, TUNING.most_prices)))
        columns = np.minimum(ranks[things], usage.shape[1] - 1)
        np.add.at(usage, (ops, columns), amounts * (loads[things] / (loads.max() or 1.0)) ** 2)
        return usage


@kernel
def _sum_up_rests(
    data: ProblemData, order: Indexes, rests: Records, inherit: float, pin_worth: float
) -> None:
    """What follows each operation: the rest of its job, the worth that waits, the time needed."""
    for position in range(len(order) - 1, -1, -1):
        op = order[position]
        rest, operation = rests[op], data.ops[op]
        later = waiting = 0.0
        for index in data.out_arcs[operation.first_out : operation.end_out]:
            arc = data.arcs[index]
            following = rests[arc.target]
            rest.latest_start = min(rest.latest_start, following.latest_start - max(arc.lag, 0))
            if data.ops[arc.target].job == operation.job:
                later = max(later, following.usage)
                waiting = max(waiting, following.worth - rest.own_worth)
            else:
                waiting += inherit * following.worth
        rest.usage, rest.worth = rest.usage + later, rest.own_worth + waiting
        rest.latest_start -= int(rest.lead)
        if operation.reservation != NONE:
            rest.latest_start, rest.worth = operation.not_before, max(rest.worth, pin_worth)
