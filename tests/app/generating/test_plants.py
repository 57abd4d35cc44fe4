import pytest

from shoploom.app.generating import PLANTS, OrderBook
from shoploom.domain.features import first_uses
from shoploom.schemas.features import FEATURES
from shoploom.solver.accepting.requests import validate_problem
from tests.solving import run

IN_EVERY_PLANT = {"calendars", "setups", "people", "groups", "materials", "releases", "due_dates"}
OWN_FEATURES = {
    "builder": {"assemblies", "unlimited_machines"},
    "moulder": {"resources", "waits"},
    "factory": {"assemblies", "resources", "ovens", "overlap", "max_waits", "transport"},
}
every_plant = pytest.mark.parametrize("kind", PLANTS)


def without(fields, problem):
    return [{key: job[key] for key in job.keys() - fields} for job in problem["jobs"]]


@every_plant
@pytest.mark.parametrize(("orders", "seeds"), [(1, 20), (2, 20), (30, 20), (450, 2)])
def test_any_seed_and_size_is_accepted(kind, orders, seeds):
    for seed in range(seeds):
        book = OrderBook(orders, load=(0.01, 0.9, 100)[seed % 3])
        jobs = validate_problem(PLANTS[kind](seed, book)).problem.jobs
        assert sum(job.due is not None for job in jobs) == orders


@every_plant
def test_a_plant_has_the_features_of_its_kind(kind):
    problem = PLANTS[kind](1, OrderBook())
    used = first_uses(validate_problem(problem).instance, set(FEATURES))
    assert IN_EVERY_PLANT | OWN_FEATURES[kind] <= set(used)
    assert any(len(each.get("groups", ())) > 1 for each in problem["resources"])


@every_plant
def test_the_seed_decides_the_plant_and_its_orders(kind):
    first, again, other = (PLANTS[kind](seed, OrderBook(20)) for seed in (1, 1, 2))
    assert first == again
    assert first["machines"] != other["machines"]
    assert first["jobs"] != other["jobs"]


@every_plant
def test_tightness_moves_only_the_due_dates_from_mostly_missed_to_all_met(kind):
    tight, loose = (PLANTS[kind](1, OrderBook(40, (factor, factor))) for factor in (0.5, 20))
    assert without({"due"}, tight) == without({"due"}, loose)
    late = [run(each, "dispatch").best.schedule["metrics"]["tardy_jobs"] for each in (tight, loose)]
    assert late[0] > 20
    assert late[1] == 0


@every_plant
def test_half_the_load_spreads_the_same_orders_over_twice_the_time(kind):
    busy, quiet = (PLANTS[kind](1, OrderBook(200, load=load)) for load in (0.8, 0.4))
    assert without({"release", "due"}, busy) == without({"release", "due"}, quiet)
    assert quiet["jobs"][-1]["release"] / busy["jobs"][-1]["release"] == pytest.approx(2, rel=0.1)
