import pytest

from shoploom.solver.runtime import cache

PLAN = "shoploom.solver.timing.plan"


@pytest.mark.parametrize(
    ("edited", "is_reached"),
    [("shoploom.solver.constraints.calendars", True), ("shoploom.solver.search.auto", False)],
)
def test_the_cache_goes_stale_with_a_callee_in_another_file(monkeypatch, edited, is_reached):
    before, source_of = cache.cache_folder(PLAN), cache._source_of
    monkeypatch.setattr(cache, "_source_of", lambda name: source_of(name) + "\n" * (name == edited))
    assert (cache.cache_folder(PLAN) != before) == is_reached


@pytest.mark.parametrize(
    "source",
    [
        "import a.b.c",
        "import a.b.c as d",
        "from a.b.c import f",
        "from a.b import c",
        "from a.b import (\n    x,\n    c as d,\n)",
        "from . import c",
        "from ..b.c import f",
        "def late():\n    from a.b import c",
    ],
)
def test_every_form_of_import_is_followed(source):
    assert "a.b.c" in set(cache.imported_names(source, "a.b"))
