"""Requests and assertions that the API's tests share."""

from concurrent.futures import ThreadPoolExecutor

from shoploom.app.api.samples import PROBLEM

SMALL = {"problem": PROBLEM, "solver": {"iterations": 1}}


def job_shop(jobs, machines):
    """Routes and durations are scrambled, so that no bound proves a schedule optimal."""

    def step(job, place):
        machine = (job * 7 + place * (1 + 2 * (job % 3))) % machines
        duration = 1 + (job * job * 31 + place * 17 + job * place * 13) % 97
        return {"options": [{"machine": f"m{machine}", "duration": duration}]}

    return {
        "machines": [{"id": f"m{number}"} for number in range(machines)],
        "jobs": [
            {"id": f"j{job}", "operations": [step(job, place) for place in range(machines)]}
            for job in range(jobs)
        ],
    }


ENDLESS = {
    "problem": job_shop(16, 16),
    "objective": "mean_flow_time",
    "solver": {"time_limit": 120, "threads": 1},
}


def refusal(answer, status):
    """The problem details of an answer, which must have this status."""
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    details = answer.json()
    assert details["status"] == status
    assert details["title"]
    assert details["detail"]
    return details


def faults(answer):
    """The message for each pointer of a 422."""
    return {fault["pointer"]: fault["message"] for fault in refusal(answer, 422)["errors"]}


def at_once(call, values):
    values = list(values)
    with ThreadPoolExecutor(len(values)) as threads:
        return list(threads.map(call, values))
