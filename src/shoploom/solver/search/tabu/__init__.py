"""Tabu search on the graph of arcs and lanes, for the makespan or the greatest tardiness."""

import math

import numpy as np

from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.runtime.rng import Rng, new_rng
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.population import Improver, Memetic, Pace, Regimen, Style
from shoploom.solver.search.tables import is_mostly, option_owners
from shoploom.solver.search.tabu.conversion import Sequence, load, plan_of, sequence_of
from shoploom.solver.search.tabu.descent import UNSEEN, descend, list_exits
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.search.tabu.paths import FAR
from shoploom.solver.search.tabu.resources import UnitLanes
from shoploom.solver.search.tabu.state import new_tabu
from shoploom.solver.search.tabu.tuning import TUNING
from shoploom.solver.timing.plan import Candidate, Plan, assess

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
)


def suits(data: ProblemData) -> bool:
    """Whether a longest path is most of the objective, and the graph is mostly exact."""
    weights = data.goal.weights
    metric = MAX_TARDINESS if weights[MAX_TARDINESS] > weights[MAKESPAN] else MAKESPAN
    is_main = is_mostly(data, [metric], TUNING.least_objective_share)
    return is_main and _rough_share(data) <= TUNING.most_rough_share


def start(context: Context, first: Candidate) -> Search:
    network, seed = Network(context.data), context.seed
    if len(context.data.ops) >= TUNING.large:
        return WindowSearch(context, network, first)
    return Memetic(context, first, lambda thread: TabuImprover(network, new_rng(seed, thread)))


def _rough_share(data: ProblemData) -> float:
    """The share of options that the graph only roughly stands for.

    It knows no greatest lags, and takes an oven for a machine that serves one at a time.
    """
    lanes, options = UnitLanes(data), data.options
    inexact_before = np.cumsum([0, *(not lanes.is_exact(each) for each in data.demands)])
    is_rough = inexact_before[options["end_demand"]] > inexact_before[options["first_demand"]]
    is_rough |= data.machines["batch_capacity"][options["machine"]] > 0
    is_rough |= data.ops["waits_briefly"][option_owners(data)]
    return float(is_rough.mean())


class TabuImprover(Improver):
    """Tabu search as an episode of the memetic search."""

    def __init__(self, network: Network, rng: Rng) -> None:
        self.network, self.tabu = network, new_tabu(network, rng)
        self.timing, self.status = new_timing(network.data), self.tabu.status[0]
        self.steps_per_second = 2e8 / (len(network.modes) + 100)
        self.patience = self.reported = 0
        self.style: Style = ()
        self.wants_random_starts, self.is_child = True, False
        self.worth_breeding = 0.0
        """The length that an episode from a random start must reach, or no more of them follow."""

    def regimen(self, steps: float, threads: int) -> Regimen:
        # A longer budget goes into a larger pool and longer episodes alike.
        richness = steps * threads / self.network.count
        size = min(60, max(2, round(richness**0.5 / 12)))
        return Regimen(size, int(max(200, min(steps * threads / (100 * size), 200_000))))

    def random_style(self, random: np.random.Generator) -> Style:
        choices = (TUNING.arc_tenures, TUNING.mode_tenures, TUNING.work_biases)
        return tuple(values[random.integers(len(values))] for values in choices)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        overdue, length = self.load(sequence_of(self.network, plan, self.timing), forgives=False)
        if not self.worth_breeding:
            margin = TUNING.outclassed * self.tabu.graph.nodes["end"].max()
            self.worth_breeding = math.inf if overdue else length + margin
        self.is_child = is_child
        self.restart(0, self.network.count, effort, style)

    def load(self, sequence: Sequence, *, forgives: bool) -> tuple[int, int]:
        """Gives the time past deadlines and the length, in steps. `restart` must follow."""
        return load(self.network, self.tabu.graph, sequence, self.timing, forgives)

    def restart(self, first: int, end: int, patience: int, style: Style) -> None:
        """Forget all but the graph, and move only what is between two positions of its order."""
        tabu, status, order = self.tabu, self.status, self.tabu.graph.order
        self.patience, self.style, self.reported = patience, style, 0
        tabu.best["task"], tabu.best["mode"] = order, tabu.graph.seats["mode"][order]
        tabu.pair_banned_until[:] = tabu.mode_banned_until[:] = tabu.best["start"] = 0
        status["arc_tenure"], status["mode_tenure"], status["work_bias"] = style
        status["step"] = status["improved_at"] = 0
        status["has_cycle"] = False
        status["best"], status["first"], status["end"] = UNSEEN, first, end
        list_exits(tabu)

    def advance(self, steps: int, steps_left: float) -> int:
        taken = descend(self.tabu, steps, self.patience)
        if self.is_done() and self.tabu.graph.horizon[0] == FAR:
            # Some deadline stays missed. The objective still counts among plans that are no later.
            self.load(self.best_sequence(), forgives=True)
            self.restart(0, self.network.count, self.patience, self.style)
        if self.is_done() and not self.is_child and self.status["best"] > self.worth_breeding:
            self.wants_random_starts = False
        return taken

    def is_done(self) -> bool:
        return bool(self.status["step"] - self.status["improved_at"] >= self.patience)

    def best(self) -> Plan:
        return plan_of(self.network, self.best_sequence())

    def best_sequence(self) -> Sequence:
        kept, window = self.tabu.best, slice(self.status["first"], self.status["end"])
        order, modes = kept["task"].copy(), np.empty(len(kept), np.int32)
        modes[order] = kept["mode"]
        # The placement rule hands out shared capacity and material in the order of the plan.
        order[window] = order[window][np.argsort(kept["start"][window], kind="stable")]
        return Sequence(order, modes)

    def has_improved(self) -> bool:
        reported, self.reported = self.reported, self.status["best"]
        return bool(reported != self.reported)


class WindowSearch(Search):
    """A large shop: tabu search on one window of time after another.

    Outside its window a search treats the plan as fixed, so a step costs the window's size rather
    than the shop's. Threads take windows far apart, and their results are joined if that pays.
    """

    def __init__(self, context: Context, network: Network, start: Candidate) -> None:
        self.team, self.network, self.best = context.team, network, start
        self.random = np.random.default_rng(context.seed % 2**64)
        threads = range(context.team.size)
        self.improvers = [TabuImprover(network, new_rng(context.seed, n)) for n in threads]
        self.timing = self.improvers[0].timing
        self.pace = Pace(2e8 / TUNING.window_width / (len(network.modes) / network.count))
        self.windows: list[tuple[int, int]] = []
        self.steps_to_go = 0
        self.current = sequence_of(network, start.plan, self.timing)
        self.standing = self.offered = self._load(self.current)

    def advance(self, turn: Slice) -> None:
        taken = self.pace.run(turn, self._work)
        self.iterations += taken
        if self.windows and (turn.iterations_left == taken or turn.seconds_left < 0.1):
            self._join_windows()
        # Timing a plan costs as much as hundreds of steps, so it is done once a slice at most.
        if self.standing < self.offered:
            self.offered = self.standing
            self.offer(assess(self.network.data, plan_of(self.network, self.current), self.timing))

    def _work(self, wanted: int, steps_left: float) -> int:
        if not self.windows:
            self._open_windows(self.iterations + steps_left)
        steps = min(self.steps_to_go, wanted)
        self.team.run(lambda thread: self.improvers[thread].advance(steps, steps))
        self.steps_to_go -= steps
        if self.steps_to_go == 0:
            self._join_windows()
        return steps

    def _open_windows(self, budget: float) -> None:
        count, threads = self.network.count, self.team.size
        width = min(int(TUNING.window_width * self.random.uniform(0.5, 1.5)), count // threads)
        # Windows hang over both ends, or the first and last operations would seldom be in one.
        spacing = (count + width) // threads
        offset = int(self.random.integers(spacing)) - width
        firsts = [offset + thread * spacing for thread in range(threads)]
        self.windows = [(max(0, first), min(count, max(first + width, 1))) for first in firsts]
        steps = budget * threads * TUNING.window_width / count / TUNING.sweeps
        self.steps_to_go = int(min(max(steps, TUNING.fewest_steps), TUNING.most_steps))
        for improver, window in zip(self.improvers, self.windows, strict=True):
            improver.restart(*window, 2**40, improver.random_style(self.random))

    def _join_windows(self) -> None:
        found = [improver.best_sequence() for improver in self.improvers]
        joined = Sequence(found[0].order.copy(), found[0].modes.copy())
        for sequence, (first, end) in zip(found, self.windows, strict=True):
            tasks = joined.order[first:end] = sequence.order[first:end]
            joined.modes[tasks] = sequence.modes[tasks]
        self.windows = []
        # Two windows may have used up the same slack.
        for sequence in (joined, found[self.random.integers(len(found))]):
            standing = self._load(sequence)
            if standing <= self.standing:
                self.current, self.standing = sequence, standing
                return
        self.standing = self._load(self.current)

    def _load(self, sequence: Sequence) -> tuple[int, int]:
        return self.team.run(lambda thread: self.improvers[thread].load(sequence, forgives=True))[0]
