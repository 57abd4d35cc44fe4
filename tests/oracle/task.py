"""One operation's variables, and what it does hour by hour."""

from functools import cached_property

from tests.oracle import plant


class Task:
    """An oven load has one leader, which works for all. The others only share its times."""

    def __init__(self, model, problem, job, number, horizon):
        self.model, self.problem, self.horizon = model, problem, horizon
        self.job, self.id, self.operation = job, str(number + 1), job["operations"][number]
        self.modes = list(plant.modes(problem, job, self.operation))
        self.chosen = [self.flag() for _ in self.modes]
        model.add_exactly_one(self.chosen)
        self.leads = [self.flag() if "batch" in m.machine else on for m, on in self.choices()]
        """By mode: whether it is chosen and, in an oven, leads its load."""
        self.setup_start, self.start, self.end, self.needs_job_at, self.setup = (
            model.new_int_var(0, horizon, "") for _ in range(5)
        )
        self.followers = []
        """Tasks and their modes, each with the literal that puts it into this one's load."""
        self.needs = []
        """Each with the literal under which this task has to meet it."""
        self.unbroken_if = [] if self.operation.get("pausable", True) else [True]
        self.may_pause = False
        for mode, on in self.choices():
            waits = not mode.machine.get("setup", {}).get("anticipatory", True)
            moment = self.setup_start if waits else self.start
            model.add(self.needs_job_at == moment).only_enforce_if(on)
            if not mode.work:
                model.add(self.end == self.setup_start).only_enforce_if(on)
            if not mode.work or mode.machine.get("unlimited"):
                model.add(self.setup == 0).only_enforce_if(on)
        model.add(self.start >= self.setup_start + self.setup)
        model.add(self.end >= self.start + sum(mode.work * on for mode, on in self.choices()))

    def flag(self):
        return self.model.new_bool_var("")

    def choices(self):
        return zip(self.modes, self.chosen, strict=True)

    def working_modes(self):
        return [
            (mode, leads) for mode, leads in zip(self.modes, self.leads, strict=True) if mode.work
        ]

    @cached_property
    def work(self):
        return sum(mode.work * leads for mode, leads in self.working_modes())

    @cached_property
    def taken(self):
        """By hour, whether `setup_start` has come. `begun` and `ended` are alike."""
        has_setups = any("setup" in mode.machine for mode in self.modes)
        return self._steps(self.setup_start) if has_setups else self.begun

    @cached_property
    def begun(self):
        return self._steps(self.start)

    @cached_property
    def ended(self):
        return self._steps(self.end)

    def runs(self, hour):
        return self._running[hour] if self.may_pause else self.begun[hour] - self.ended[hour]

    def sets_up(self, hour):
        if self.taken is self.begun:
            return 0
        return self._setting_up[hour] if self.may_pause else self.taken[hour] - self.begun[hour]

    def works(self, hour):
        return self.runs(hour) + self.sets_up(hour)

    def add_timing(self):
        """Work fills its time, or else pauses only for the reasons that `people` allows."""
        model, hours = self.model, range(self.horizon)
        if not self.may_pause:
            for mode, leads in self.working_modes():
                model.add(self.start == self.setup_start + self.setup).only_enforce_if(leads)
                model.add(self.end == self.start + mode.work).only_enforce_if(leads)
            return
        self._running, self._setting_up = ([self.flag() for _ in hours] for _ in range(2))
        self.is_active = self.flag()
        model.add(self.is_active == sum(leads for _, leads in self.working_modes()))
        model.add(sum(self._running) == self.work)
        model.add(sum(map(self.sets_up, hours)) == self.setup).only_enforce_if(self.is_active)
        model.add(sum(self._setting_up) == 0).only_enforce_if(~self.is_active)
        if self.taken is self.begun:
            model.add(self.setup_start == self.start)
        idle = 1 - self.is_active
        for hour in hours:
            model.add(self.runs(hour) <= self.begun[hour] - self.ended[hour])
            model.add(self.sets_up(hour) <= self.taken[hour] - self.begun[hour])
            model.add(self._rise(self.taken, hour) <= self.works(hour) + idle)
            model.add(self._rise(self.begun, hour) <= self.runs(hour) + idle)
            model.add(self._rise(self.ended, hour + 1) <= self.runs(hour) + idle)
            for mode, leads in self.working_modes():
                if not plant.is_there(self.problem, mode.machine, hour):
                    model.add(self.works(hour) == 0).only_enforce_if(leads)
                for later in range(
                    hour + 1, hour + min(mode.work, mode.machine.get("min_segment", 0))
                ):
                    goes_on = self.runs(later) if later < self.horizon else 0
                    model.add(self._rise(self.begun, hour) <= goes_on).only_enforce_if(leads)
        for literal in self.unbroken_if:
            model.add(self.end - self.start == self.work).only_enforce_if([literal, self.is_active])

    def _steps(self, moment):
        steps = [self.flag() for _ in range(self.horizon + 1)]
        for hour, step in enumerate(steps):
            self.model.add(moment <= hour).only_enforce_if(step)
            self.model.add(moment > hour).only_enforce_if(~step)
        return steps

    @staticmethod
    def _rise(steps, hour):
        return steps[hour] - (steps[hour - 1] if hour else 0)
