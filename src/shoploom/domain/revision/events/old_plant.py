"""What the past still needs of a plant that a snapshot has replaced."""

from collections.abc import Iterable

from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.orders import can_run_on
from shoploom.domain.revision.rows import Key
from shoploom.schemas.problem import Job, Need, Operation, as_need


class OldPlant:
    def __init__(self, draft: Draft) -> None:
        facts = draft.facts
        self.machines = draft.machines
        self.machine_of: dict[Key, str] = {row.key: row.machine for row in facts.followed}
        self.machine_of |= {key: work.row.machine for key, work in draft.history.items()}
        self.in_use = {*self.machine_of.values(), *(loss.machine for loss in draft.parent.lost)}


class JobFitter:
    """Rewrites work that the snapshot does not state, so that it names only what is still there."""

    def __init__(self, draft: Draft, old: OldPlant) -> None:
        self.draft, self.old = draft, old
        self.centers = {machine.work_center for machine in draft.machines.values()} - {None}
        self.groups = {group for each in draft.resources.values() for group in each.groups}

    def job(self, job: Job) -> Job | None:
        names = job.operation_ids()
        fitted = {
            name: operation
            for name, each in zip(names, job.operations, strict=True)
            if (operation := self._operation(each, self.old.machine_of.get((job.id, name)))).options
        }
        if list(fitted.values()) == job.operations:
            return job
        operations = [each.model_copy(update={"id": name}) for name, each in fitted.items()]
        return job.model_copy(update={"operations": operations}) if operations else None

    def _operation(self, operation: Operation, used: str | None) -> Operation:
        machines = self.draft.machines
        options = [
            option.model_copy(update={"needs": self._needs(option.needs)})
            if option.needs
            else option
            for option in operation.options
        ]
        fitted = operation.model_copy(
            update={
                "options": [
                    each
                    for each in options
                    if each.machine in machines or each.work_center in self.centers
                ],
                "needs": self._needs(operation.needs),
                "consumes": [
                    at for at in operation.consumes if at.material in self.draft.materials
                ],
            }
        )
        if used in machines and not can_run_on(fitted, used, machines[used].work_center):
            center = self.old.machines[used].work_center
            option = next((each for each in options if each.work_center == center), options[0])
            fitted.options = [option.model_copy(update={"machine": used, "work_center": None})]
        pin = fitted.pin
        if pin and not (
            pin.machine in machines
            and can_run_on(fitted, pin.machine, machines[pin.machine].work_center)
        ):
            fitted.pin = None
        return operation if fitted.__dict__ == operation.__dict__ else fitted

    def _needs(self, needs: Iterable[str | Need]) -> list[str | Need]:
        return [
            need
            for need in needs
            if as_need(need).resource in self.draft.resources or as_need(need).group in self.groups
        ]
