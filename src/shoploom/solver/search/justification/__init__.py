"""Annealing on whole jobs, with the plan built anew and justified after each move.

In a dense plan, moving one operation delays everything behind it, so jobs keep their order for
good. Here the plan is built again with every hole open to filling, on cheap times of its own.
"""

from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search import sliding_window
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.justification.improver import JustifyingImprover
from shoploom.solver.search.justification.shop import new_shop
from shoploom.solver.search.population.improver import Improver
from shoploom.solver.search.population.search import Memetic
from shoploom.solver.search.population.tandem import Tandem
from shoploom.solver.search.sliding_window.improver import SweepImprover
from shoploom.solver.timing.plan import Candidate

SUPPORTS = (
    Feature.MACHINE_CHOICE
    | Feature.SETUPS
    | Feature.SETUP_COSTS
    | Feature.TRANSPORT
    | Feature.LAGS
    | Feature.CALENDARS
    | Feature.LINKS
    | Feature.EARLIEST_STARTS
    | Feature.OVERLAP
    | Feature.TOOLS
    | Feature.PEOPLE
    | Feature.UNLIMITED_MACHINES
    | Feature.MATERIAL
    | Feature.RESERVATIONS
    | Feature.AWAITED_PINS
    | Feature.DEADLINES
    | Feature.CHANGE_PRICES
)

_MOST_OPERATIONS = 3000
"""Each move builds the whole plan."""


def suits(data: ProblemData) -> bool:
    return 1 < len(data.ops) <= _MOST_OPERATIONS and not sliding_window.suits(data)


def start(context: Context, first: Candidate) -> Search:
    data, shop = context.data, new_shop(context.data)
    can_sweep = sliding_window.can_price(data)

    def improver_for(thread: int) -> Improver:
        rng = new_rng(context.seed, thread)
        coarse = JustifyingImprover(data, shop, rng)
        return Tandem(coarse, SweepImprover(data, rng)) if can_sweep else coarse

    return Memetic(context, first, improver_for)
