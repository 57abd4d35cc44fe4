import math

import pytest
from scipy.stats import ttest_rel

from shoploom.app.comparing.plot import mean_curve
from shoploom.app.comparing.statistics import analyse_variance, deviations

# Castrillón, Sarache and Giraldo, Table 12.
REPEATS = [
    [55, 55, 57, 55, 55, 55, 55, 55, 55, 59],
    [55, 57, 55, 55, 55, 55, 57, 55, 55, 59],
    [55, 55, 57, 55, 55, 55, 55, 55, 55, 55],
    [55, 55, 55, 55, 55, 55, 55, 59, 55, 57],
]


def test_castrillons_table_12_gives_table_13():
    found = analyse_variance(REPEATS)
    assert found[:6] == pytest.approx((1.90, 54.00, 3, 36, 0.42, 2.87), abs=0.005)
    assert not found.is_significant


def test_pairing_takes_the_shops_out_of_the_error():
    groups = [[10, 200, 3000, 41], [12, 203, 3002, 45]]
    assert not analyse_variance(groups).is_significant
    assert analyse_variance(groups, paired=True).p == pytest.approx(ttest_rel(*groups).pvalue)


def test_methods_that_never_vary():
    assert analyse_variance([[0.1] * 3, [0.1] * 3])[4:7:2] == (0, 1)
    assert analyse_variance([[0.1] * 3, [0.2] * 3])[4:7:2] == (math.inf, 0)
    assert analyse_variance([[1], [2]]) is analyse_variance([[1, 2]]) is None


def test_deviations_are_from_the_method_with_the_least_mean():
    # The differences are -1, 5 and 2: their mean is 2, and their variance 18 / 3.
    found = deviations({"a": [9, 25, 32], "b": [10, 20, 30]})
    assert found == {"a": pytest.approx((22, 2, math.sqrt(6))), "b": (20, 0, 0)}


def test_a_mean_curve_begins_when_every_run_has_a_value():
    curve = mean_curve([[(0, 10), (2, 4)], [(1, 20), (3, 8)]], until=5)
    assert (curve[0], curve[-1]) == ((1, 15), (5, 6))
    assert {value for _, value in curve} == {15, 12, 6}
