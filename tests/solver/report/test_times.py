import random

import pytest

from shoploom.domain.clock import Clock
from shoploom.solver.report.rows import iso_texts
from shoploom.solver.report.timetable import column


@pytest.mark.parametrize("unit", ["second", "minute", "hour", "day"])
@pytest.mark.parametrize(
    ("start", "zone"),
    [
        ("2027-03-20T06:20:00.25", "Europe/Berlin"),
        ("2027-09-25T00:00", "Australia/Lord_Howe"),
        ("1893-03-25T12:00", "Europe/Berlin"),
        ("8999-12-01T00:00", "America/St_Johns"),
    ],
)
def test_a_column_of_times_reads_as_the_clock_writes_each(start, zone, unit):
    clock, rng = Clock(start, zone, unit), random.Random(1)
    day = clock.ticks_per_day
    ticks = [rng.randrange(-day, 15 * day) for _ in range(200)]
    ticks += [minute * day // 1440 for minute in range(0, 15 * 1440, 70)] + [400_000 * day]
    assert iso_texts(clock, column(ticks)) == [clock.iso(each) for each in ticks]
