"""Why no room was found for a block: a step, the reason, and the field that it is about."""

from shoploom.domain.misfits import MOST_NAMED
from shoploom.domain.model import Instance, Phase, Step
from shoploom.domain.naming import demand_name
from shoploom.domain.placement.outlook import Outlook
from shoploom.domain.safe_start.blocks import Block, Blocks
from shoploom.domain.safe_start.urgency import material_shortages


def why_no_room(instance: Instance, blocks: Blocks, block: Block | None) -> tuple[Step, str, str]:
    if block is None:
        reason = (
            "other work would have to run between operations that `max_wait_after` ties "
            "together, since it both follows one of them and precedes another. Tied operations "
            "are planned as a whole. Either make that work a step of this routing, between them "
            "and with its own `max_wait_after`, or remove one of its `after` links, or remove "
            "this limit"
        )
        return _woven(blocks)[0], reason, "/max_wait_after"
    operations = [instance.jobs[job].operations[step] for job, step in block]
    short = material_shortages(instance)
    for step, operation in zip(block, operations, strict=True):
        for material in (material for material, _ in operation.consumes if material in short):
            return step, f"there is not enough of material '{instance.materials[material].id}'", ""
    options = [option for operation in operations for option in operation.options]
    machines = _listed([f"'{instance.machines[option.machine].id}'" for option in options])
    demands = [
        each for at in options for each in instance.machines[at.machine].demands + at.demands
    ]
    needs = _listed([demand_name(demand, instance.resources) for demand in demands])
    means = f"its machines ({machines})" + (f" or what it needs ({needs})" if needs else "")
    if len(block) > 1:
        reason = (
            f"no order and options were found that keep its `max_wait_after`: from here to "
            f"operation '{operations[-1].id}', the working hours, setups, transport and pins of "
            f"{means} force a longer wait, or leave no time at all"
        )
        return block[0], reason, "/max_wait_after"
    outlook = Outlook(instance)
    if all(
        outlook.hours(at, Phase.RUN).stretch > outlook.hours(at, Phase.SETUP).stretch == 0
        for at in options
    ):
        reason = f"there is never enough of what its setup needs ({needs}) on {machines}"
        return block[0], reason, ""
    reason = (
        f"{means} are out for good, or have no stretch long enough left, before it can be done; "
        "no order was found that fits it in with the work that precedes it and the work that "
        "competes for that time"
    )
    return block[0], reason, ""


def _listed(names: list[str]) -> str:
    return ", ".join(list(dict.fromkeys(names))[:MOST_NAMED])


def _woven(blocks: Blocks) -> Block:
    """A chain on a cycle of blocks that wait for each other."""
    left = {block: len(others) for block, others in blocks.waits_for.items()}
    free = [block for block, count in left.items() if not count]
    for block in free:
        del left[block]
        for follower in blocks.followers[block]:
            left[follower] -= 1
            free += [] if left[follower] else [follower]
    path: dict[Block, int] = {}
    block = min(left)
    while block not in path:
        path[block] = len(path)
        block = min(other for other in blocks.waits_for[block] if other in left)
    return max(list(path)[path[block] :], key=len)
