import pytest

from shoploom.domain.clock import Clock, to_ticks, to_units

BERLIN = Clock("2027-03-27T12:00", "Europe/Berlin", "hour")


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("2027-03-28T12:00", 23),  # The clocks go forward in between.
        ("2027-03-27 13:30", 1.5),
        ("2027-03-27T12:00Z", 1),
        ("2027-03-28T02:30+01:00", 14.5),
        ("2027-03-27T24:00", 12),
        ("2027-03-27", -12),
    ],
)
def test_a_time_is_real_time_elapsed_since_the_start(text, hours):
    assert to_units(BERLIN.time(text)) == hours


def test_a_due_date_means_the_end_of_that_day():
    assert to_units(BERLIN.time("2027-03-28", is_due=True)) == 35
    assert BERLIN.time("9999-12-31", is_due=True) > BERLIN.time("9999-12-30", is_due=True)


@pytest.mark.parametrize(
    ("text", "hours"), [("PT1H30M", 1.5), ("P1W1D", 192), ("PT0,5H", 0.5), ("P0Y0M0DT36S", 0.01)]
)
def test_iso_durations(text, hours):
    assert to_units(BERLIN.duration(text)) == hours


@pytest.mark.parametrize("text", ["P", "PT", "P1M", "P1Y", "-PT1H", "90", "1:30", "PT1H\n"])
def test_other_text_is_no_duration(text):
    with pytest.raises(ValueError, match="not a duration"):
        BERLIN.duration(text)


def test_work_is_rounded_once_after_multiplying():
    assert BERLIN.work(0, 0.0000004, 1_000_000) == 400_000
    assert BERLIN.work(0, "PT1S", 3600) == 1_000_000
    assert BERLIN.work(0.0000003, 0.0000003, 1) == 1


def test_decimals_are_read_as_written():
    assert to_ticks(1.0000005) == 1_000_001
    assert to_ticks(4_000_000_000.000001) == 4_000_000_000_000_001


def test_iso_output_has_the_offset_of_its_moment_and_no_rounding_dust():
    assert BERLIN.iso(to_ticks(23)) == "2027-03-28T12:00:00+02:00"
    assert BERLIN.iso(BERLIN.duration("PT20M")) == "2027-03-27T12:20:00+01:00"
    assert Clock().iso(0) is None
