"""The sheets of times from one thing to another: setups and transport."""

from collections import defaultdict

from shoploom.app.importing.tables.plant.machines import Data, Machines, named, narrowness
from shoploom.app.importing.tables.record import Record, agreed


def add_setups(machines: Machines, sheet: list[Record]) -> None:
    rules: dict[tuple[str, str | None, str | None], list[Record]] = defaultdict(list)
    for record in sheet:
        source, target = named(record, "from"), named(record, "to")
        if record.lacks("duration") or (source is not None and record.lacks("to")):
            continue
        if source is None and record.values.get("cost"):
            record.note("the cost was ignored: only a setup with both from and to can have one")
        for machine in machines.owners(record):
            rules[machine["id"], source, target].append(record)
    for (name, source, target), records in rules.items():
        # A machine's own row wins over its work centre's, and that over one for all.
        narrowest = max(map(narrowness, records))
        records = [record for record in records if narrowness(record) == narrowest]
        stated = agreed(records, ("duration", "cost"), "this setup")
        setup, duration = machines.by_id[name].setdefault("setup", {}), stated["duration"]
        if source is not None:
            setup.setdefault("between", []).append({"from": source, "to": target, **stated})
        elif target is not None:
            setup.setdefault("to_family", {})[target] = duration
        elif setup.setdefault("default", duration) != duration:
            records[0].note("ignored for a machine that has a default_setup of its own")


def transport(sheet: list[Record], origins: dict[str, str]) -> Data:
    links = [record for record in sheet if not record.lacks("duration")]
    found: Data = {}
    if general := list(filter(_is_general, links)):
        found["default"] = agreed(general, ("duration",), "transport")["duration"]
    for record in links:
        if not _is_general(record) and not record.lacks("from", "to"):
            between = found.setdefault("between", [])
            origins[f"/transport/between/{len(between)}"] = record.place
            between.append(record.pick("from", "to", "duration"))
    return found


def _is_general(record: Record) -> bool:
    return named(record, "from") is None and named(record, "to") is None
