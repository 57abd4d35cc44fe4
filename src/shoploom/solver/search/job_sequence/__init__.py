"""A search on one order of whole jobs, for shops in which that order says most of a plan.

Those are shops whose jobs flow one way, and shops in which they may hardly wait.
"""

from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.job_sequence.choosing import recipes_for
from shoploom.solver.search.job_sequence.search import SequenceSearch
from shoploom.solver.timing.plan import Candidate

SUPPORTS = (
    Feature.MACHINE_CHOICE
    | Feature.SETUPS
    | Feature.SETUP_COSTS
    | Feature.TRANSPORT
    | Feature.LAGS
    | Feature.CALENDARS
    | Feature.OPEN_JOBS
    | Feature.LINKS
    | Feature.EARLIEST_STARTS
    | Feature.MAX_LAGS
    | Feature.OVERLAP
    | Feature.TOOLS
    | Feature.PEOPLE
    | Feature.UNLIMITED_MACHINES
    | Feature.OVENS
    | Feature.MATERIAL
    | Feature.RESERVATIONS
    | Feature.AWAITED_PINS
    | Feature.DEADLINES
    | Feature.EARLINESS
)


def suits(data: ProblemData) -> bool:
    return bool(recipes_for(data))


def start(context: Context, first: Candidate) -> Search:
    return SequenceSearch(context, first, recipes_for(context.data))
