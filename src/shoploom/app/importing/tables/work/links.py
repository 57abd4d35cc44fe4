"""What operations wait for: from a links sheet, a column of predecessors, or equal numbers."""

from collections import defaultdict
from itertools import groupby, pairwise

from shoploom.app.importing.draft import listed, quoted
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.app.importing.tables.work.jobs import Data
from shoploom.app.importing.tables.work.orders import Order
from shoploom.app.importing.tables.work.routing import is_in_stages


class Work:
    """The jobs that were built, and those of their operations that are still to be planned."""

    def __init__(self, orders: list[Order], jobs: list[Data]) -> None:
        self.orders = {order.id: order for order in orders}
        self.jobs = {job["id"]: job for job in jobs}
        self.operations = {
            (name, step.id): operation
            for name, job in self.jobs.items()
            for step, operation in zip(
                self.orders[name].open_steps(), job["operations"], strict=True
            )
        }
        self.jobs_of_step: dict[str, set[str]] = defaultdict(set)
        for order in orders:
            for step in order.steps:
                self.jobs_of_step[step.id].add(order.id)

    def is_left_out(self, job: str, operation: str | None = None) -> bool:
        if operation is None:
            return job in self.orders and job not in self.jobs
        return job in self.jobs_of_step[operation] and (job, operation) not in self.operations

    def operation_for(self, record: Record, job: str) -> Data | None:
        """The one that a row of another sheet is about: by default the job's first."""
        if (order := self.orders.get(job)) is None or not order.steps:
            record.fault("job", f"there is no job {quoted(job)}")
            return None
        name = record.values.get("operation", order.steps[0].id)
        if job not in self.jobs_of_step[name]:
            record.fault("operation", f"job {quoted(job)} has no operation {quoted(name)}")
        return self.operations.get((job, name))


def add_links(work: Work, rows: list[Record], remarks: Remarks) -> None:
    for name, job in work.jobs.items():
        if any("predecessors" in operation for operation in job["operations"]):
            _link_predecessors(work, work.orders[name], job)
        elif is_in_stages(work.orders[name]):
            _link_stages(work, work.orders[name], job)
    for record in rows:
        if record.lacks("job") or not (
            operation := work.operation_for(record, record.values["job"])
        ):
            continue
        link = {
            name.removeprefix("after_"): value
            for name, value in record.pick("after_job", "after_operation", "wait").items()
        }
        if not work.is_left_out(link.get("job", record.values["job"]), link.get("operation")):
            operation.setdefault("after", []).append(link)
    _release_successors(work, remarks)


def _link_stages(work: Work, order: Order, job: Data) -> None:
    steps = order.open_steps()
    stages = [list(stage) for _, stage in groupby(steps, key=lambda step: step.sequence)]
    has_ties = len({step.sequence for step in order.steps}) < len(order.steps)
    if not has_ties or any(not step.sequence for step in steps):
        return
    job["routing"] = "graph"
    for step in (step for stage in stages if len(stage) > 1 for step in stage):
        step.rows[0].note("operations with the same sequence number may run side by side")
    for before, stage in pairwise(stages):
        for step in stage:
            work.operations[order.id, step.id]["after"] = [{"operation": one.id} for one in before]


def _link_predecessors(work: Work, order: Order, job: Data) -> None:
    """A job whose links are more than a plain chain becomes a graph."""
    steps, own = order.open_steps(), []
    for step in steps:
        operation = work.operations[order.id, step.id]
        found = (
            _predecessor(work, order, step.rows[0], n) for n in operation.pop("predecessors", ())
        )
        if links := [link for link in found if link]:
            operation["after"] = links
        own.append([link["operation"] for link in links if "job" not in link])
    is_chain = own == [[], *([step.id] for step in steps[:-1])]
    if any(own) and not is_chain and "routing" not in job:
        job["routing"] = "graph"
        steps[0].rows[0].table.remarks.warn(
            "Jobs with predecessors are ordered by those alone, so other operations may run side "
            "by side. With the routing fixed, they run in turn."
        )


def _predecessor(work: Work, order: Order, record: Record, name: str) -> Data | None:
    """An operation of the same job, or of just one other, or a whole job."""
    holders = work.jobs_of_step[name]
    if order.id in holders:
        return None if work.is_left_out(order.id, name) else {"operation": name}
    if len(holders) == 1:
        (job,) = holders
        return None if work.is_left_out(job, name) else {"job": job, "operation": name}
    if name in work.orders:
        return None if work.is_left_out(name) else {"job": name}
    record.note(f"the predecessor {quoted(name)} was ignored: it is no operation and no job")
    return None


def _release_successors(work: Work, remarks: Remarks) -> None:
    released = [
        job for job in work.jobs.values() if any(map(work.is_left_out, job.get("after", ())))
    ]
    for job in released:
        job["after"] = [name for name in job["after"] if not work.is_left_out(name)]
    if released:
        names = listed([job["id"] for job in released])
        remarks.warn(f"The jobs {names} do not wait for jobs that were left out.")


def add_consumption(work: Work, rows: list[Record]) -> None:
    """A row names a job, or a product and so all of its jobs."""
    jobs_of_product = defaultdict(list)
    for order in work.orders.values():
        jobs_of_product[order.rows[-1].values.get("product")].append(order.id)
    for record in rows:
        if record.lacks("material") or ("product" not in record.values and record.lacks("job")):
            continue
        values = record.values
        if "job" not in values and "quantity" in values and "per_unit" not in values:
            record.note("a product's quantity of material was read as that for each piece")
            values["per_unit"] = values.pop("quantity")
        for job in [values["job"]] if "job" in values else jobs_of_product[values["product"]]:
            if operation := work.operation_for(record, job):
                taken = record.pick("material", "quantity", "per_unit")
                operation.setdefault("consumes", []).append(taken)
