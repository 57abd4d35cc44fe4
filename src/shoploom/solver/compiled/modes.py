"""Compiling options, and the lanes in which they wait."""

import numpy as np

from shoploom.domain.model import Instance, Option, Timeline
from shoploom.solver.compiled import model
from shoploom.solver.compiled.changeovers import Kinds, add_routes
from shoploom.solver.compiled.metrics import UNITS_PER_TICK
from shoploom.solver.compiled.model import NEVER, NO_KIND
from shoploom.solver.compiled.pairs import PairTables
from shoploom.solver.compiled.resources import Demands
from shoploom.solver.compiled.settled import Settled
from shoploom.solver.runtime.arrays import NONE, Records, ranges, table


def option_records(listed: list[Option], kinds: Kinds, demands: Demands) -> Records:
    options = table(
        model.OPTION,
        len(listed),
        work=[option.work for option in listed],
        cost=[option.cost for option in listed],
        site=[option.machine for option in listed],
        family=[option.family for option in listed],
        max_duration=[option.max_duration for option in listed],
        kind=[kinds.of[option.machine].get(option.family, NO_KIND) for option in listed],
    )
    if any(option.demands for option in listed):
        spans = [demands.add(option.demands if option.work else ()) for option in listed]
        options["first_demand"], options["end_demand"] = np.array(spans).T
    return options


def lane_records(
    instance: Instance,
    settled: Settled,
    options: Records,
    kinds: Kinds,
    demands: Demands,
    pairs: PairTables,
) -> tuple[Records, list[Timeline | None]]:
    """The real machines, then a private lane for each option that waits for none."""
    real = instance.machines
    is_unlimited = np.array([machine.unlimited for machine in real])
    private = np.flatnonzero((options["work"] == 0) | is_unlimited[options["site"]])
    options["machine"] = options["site"]
    options["machine"][private] = len(real) + np.arange(len(private))
    options["kind"][private] = NO_KIND
    lanes = table(
        model.MACHINE,
        len(real) + len(private),
        free_at=instance.now,
        anticipatory=True,
        is_unlimited=True,
    )
    for name, values in ranges(list(map(len, settled.reserved)), "reservation").items():
        lanes[name][: len(real)] = values
    for index, (machine, row) in enumerate(zip(real, lanes, strict=False)):
        row["free_at"], row["is_unlimited"] = settled.free_at[index], machine.unlimited
        row["kind"] = kinds.of[index].get(settled.family[index], NO_KIND)
        row["anticipatory"] = machine.setup.anticipatory
        if machine.batch_capacity:
            row["batch_capacity"], row["load_rate"] = (
                machine.batch_capacity,
                machine.cost_rate * UNITS_PER_TICK,
            )
            row["first_demand"], row["end_demand"] = demands.add(machine.demands)
    lanes["least_work"] = NEVER
    np.minimum.at(lanes["least_work"], options["machine"], options["work"])
    add_routes(lanes, instance.transport, pairs)
    timelines: list[Timeline | None] = [machine.timeline for machine in real]
    sites = options[private][["site", "work"]].tolist()
    return lanes, timelines + [timelines[site] if work else None for site, work in sites]


def classify(ops: Records, options: Records, machines: Records) -> None:
    """Mark the operations that share, and those that are plain."""
    if not len(ops):
        return
    lanes = machines[options["machine"]]
    takes = (options["end_demand"] > options["first_demand"]) | (
        lanes["end_demand"] > lanes["first_demand"]
    )
    is_special = (lanes["batch_capacity"] > 0) | (
        lanes["end_reservation"] > lanes["first_reservation"]
    )
    firsts = ops["first_option"]
    ops["shares"] = np.logical_or.reduceat(takes, firsts) | (ops["end_use"] > ops["first_use"])
    ops["is_plain"] = ~(
        np.logical_or.reduceat(is_special, firsts)
        | ops["shares"]
        | ops["overlaps"]
        | ops["is_open"]
        | (ops["reservation"] != NONE)
    )
