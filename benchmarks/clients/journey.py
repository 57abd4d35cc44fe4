"""Run beside the package `generated`, with the service's address."""

import sys

from generated import AuthenticatedClient, models
from generated.api.results import get_problem, get_schedule
from generated.api.solves import adopt_solve, list_solves, reschedule_solve, submit_solve

client = AuthenticatedClient(sys.argv[1], token="key", raise_on_unexpected_status=True)
options = [models.Option(machine="saw", duration=12)]
job = models.Job(id="WO-1", due=30, operations=[models.Operation(options=options)])
problem = models.Problem(machines=[models.Machine(id="saw")], jobs=[job], start="2027-03-01T06:00")
solver = models.SolverSettings(iterations=10)

first = submit_solve.sync(client=client, body=models.SolveRequest(problem, solver=solver), wait=60)
assert get_schedule.sync(first.id, client=client).operations[0].end == 12

breakdown = models.MachineDown(type_="machine_down", machine="saw", end=25)
call = models.RescheduleRequest(now=5, events=[breakdown], solver=solver, what_if=True)
what_if = reschedule_solve.sync(first.id, client=client, body=call, latest=True, wait=60)
assert not adopt_solve.sync(what_if.id, client=client).what_if
schedule = get_schedule.sync(first.id, client=client, latest=True)
assert (schedule.operations[0].end, schedule.jobs[0].tardiness) == (32, 2)
assert get_problem.sync(first.id, client=client, latest=True).jobs[0].id == "WO-1"
assert len(list_solves.sync(client=client, root=first.id).items) == 2

breakdown.machine = "sew"
refusal = reschedule_solve.sync(first.id, client=client, body=call)
assert refusal.errors[0].pointer == "/events/0/machine"
print("The Python client works.")
