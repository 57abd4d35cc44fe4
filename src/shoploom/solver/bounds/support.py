"""Which features a bound may be used with."""

from shoploom.solver.compiled.features import Feature

RESTRICTIONS = (
    Feature.TRANSPORT
    | Feature.LAGS
    | Feature.LINKS
    | Feature.EARLIEST_STARTS
    | Feature.MAX_LAGS
    | Feature.TOOLS
    | Feature.PEOPLE
    | Feature.MATERIAL
    | Feature.RESERVATIONS
    | Feature.AWAITED_PINS
    | Feature.DEADLINES
    | Feature.SETUP_COSTS
    | Feature.EARLINESS
    | Feature.CHANGE_PRICES
)
"""These only forbid schedules, or price them, so a bound that ignores them stays valid."""

MACHINE_TIME = Feature.SETUPS | Feature.CALENDARS
"""These only delay work too, but they lessen idle time."""

FREEDOMS = Feature.MACHINE_CHOICE | Feature.OPEN_JOBS | Feature.UNLIMITED_MACHINES | Feature.OVENS
"""These allow schedules that a job shop does not have, so a bound must take account of each."""
