"""The options of a max-wait chain between which transport is quick enough."""

from collections.abc import Iterator

from shoploom.domain.placement import Choice
from shoploom.domain.placement.shop import Shop
from shoploom.domain.rules import transport_time


def routes(shop: Shop, options: list[list[Choice]]) -> Iterator[tuple[Choice, ...]]:
    """Depth first, over options from which the end of the chain can be reached."""

    def is_near(here: Choice, there: Choice) -> bool:
        ends = shop.option(here).machine, shop.option(there).machine
        operation = shop.operation(here)
        least = operation.wait_after + transport_time(shop.instance.transport, *ends)
        return least <= operation.max_wait_after

    viable = list(options)
    for index in reversed(range(len(options) - 1)):
        onward = viable[index + 1]
        viable[index] = [at for at in options[index] if any(is_near(at, to) for to in onward)]
    route: list[Choice] = []
    untried = [iter(viable[0])]
    while untried:
        del route[len(untried) - 1 :]
        choice = next(untried[-1], None)
        if choice is None:
            untried.pop()
        elif len(untried) == len(viable):
            yield (*route, choice)
        else:
            route.append(choice)
            untried.append(iter([to for to in viable[len(route)] if is_near(choice, to)]))
