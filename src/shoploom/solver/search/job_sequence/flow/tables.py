"""A flow shop's times, as the insertion reads them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.search.job_sequence.flow.insertion import PROGRESS, FlowShop
from shoploom.solver.search.job_sequence.routes import changeovers, ready_times, routing_lags


def setup_count(data: ProblemData) -> int:
    kinds = data.options["kind"].reshape(len(data.jobs), -1)
    return int(len(np.unique(kinds, axis=0)) ** 2 * kinds.shape[1])


def flow_shop(data: ProblemData) -> FlowShop:
    jobs = len(data.jobs)
    options = data.options.reshape(jobs, -1)
    machines, lags = data.machines[options["site"][0]], routing_lags(data).reshape(jobs, -1)
    lags[:, 0] = ready_times(data)[data.jobs["first_op"]]
    kinds = _with_machine_0(np.vstack([options["kind"], machines["kind"]]))
    kinds, families = np.unique(kinds, axis=0, return_inverse=True)
    setups = changeovers(data, kinds[:, None], kinds)[0]
    heads, tails = np.zeros((2, jobs + 1, len(machines) + 1), np.int64)
    heads[0, 1:] = machines["free_at"]
    return FlowShop(
        work=_with_machine_0(options["work"]),
        lags=_with_machine_0(lags),
        setups=setups if setups.any() else setups[:0],
        families=families.ravel().astype(np.int32),
        anticipatory=np.append(True, machines["anticipatory"]),
        heads=heads,
        tails=tails,
        scratch=np.zeros(len(machines) + 1, np.int64),
        turns=np.arange(jobs, dtype=np.int32),
        progress=np.zeros(4, PROGRESS),
    )


def _with_machine_0(columns: NDArray[Any]) -> NDArray[Any]:
    return np.pad(columns, ((0, 0), (1, 0)))
