import pytest

from shoploom.solver import jit

WALK = "shoploom.solver.annealing.walk"


@pytest.mark.parametrize(
    ("edited", "is_reached"),
    [("shoploom.solver.placement.working_time", True), ("shoploom.solver.tabu.descent", False)],
)
def test_the_cache_goes_stale_with_a_callee_in_another_file(monkeypatch, edited, is_reached):
    before, source_of = jit.cache_folder(WALK), jit._source_of
    monkeypatch.setattr(jit, "_source_of", lambda name: source_of(name) + "\n" * (name == edited))
    assert (jit.cache_folder(WALK) != before) == is_reached
