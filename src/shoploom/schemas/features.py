"""The parts of the problem format that a problem may use, and an algorithm may support."""

from typing import Literal, get_args

Feature = Literal[
    "machine_choice",
    "open_routing",
    "releases",
    "due_dates",
    "setups",
    "transport",
    "waits",
    "costs",
    "calendars",
    "downtime",
    "resources",
    "assemblies",
    "pins",
    "graph_routing",
    "operation_links",
    "max_waits",
    "overlap",
    "people",
    "groups",
    "unlimited_machines",
    "ovens",
    "setup_costs",
    "materials",
    "deadlines",
    "pins_with_unpinned_predecessors",
]
FEATURES: tuple[Feature, ...] = get_args(Feature)
