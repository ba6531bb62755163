import numpy as np
import pytest

from workbench.algorithms.reliability import intraclass_correlation, limits_of_agreement


def test_limits_of_the_peak_flow_example_of_bland_and_altman_1986():
    large = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
    mini = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]
    limits = limits_of_agreement(np.subtract(large, mini))
    assert (limits.bias, limits.sd) == pytest.approx((-2.1, 38.8), abs=0.05)
    assert (limits.low, limits.high) == pytest.approx((-2.1 - 1.96 * 38.8, -2.1 + 1.96 * 38.8), abs=0.1)


def test_repeated_measurements_join_the_variances_between_and_within_subjects():
    # Mean squares: 43.2 between and 4/3 within; 2.4 measurements for each subject.
    limits = limits_of_agreement([0, 1, 2, 6, 8], list("aaabb"))
    assert (limits.bias, limits.sd**2) == pytest.approx((3.4, 4 / 3 + (43.2 - 4 / 3) / 2.4))


@pytest.mark.parametrize("subjects", ["abcd", "aaaa"])
def test_without_repeats_or_with_one_subject_the_limits_are_the_plain_ones(subjects):
    assert limits_of_agreement([0, 1, 2, 6], list(subjects)) == limits_of_agreement([0, 1, 2, 6])


def test_limits_from_few_subjects_hold_the_nights_of_new_subjects():
    rng = np.random.default_rng(0)
    studies = rng.normal(0, 2, (500, 3, 1)) + rng.normal(0, 1, (500, 3, 7))
    subjects = list("abc" * 7)
    variances = [limits_of_agreement(study.T.ravel(), subjects).sd ** 2 for study in studies]
    assert np.mean(variances) == pytest.approx(2**2 + 1, rel=0.07)  # the plain SD gives 3.8


def test_icc_of_the_example_of_shrout_and_fleiss_1979():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    icc = intraclass_correlation(ratings)
    assert icc.value == pytest.approx(0.29, abs=0.005)
    assert (icc.low, icc.high) == pytest.approx((0.019, 0.761), abs=0.001)  # as R's psych::ICC gives it


def test_a_constant_bias_lowers_the_icc():
    assert intraclass_correlation([[1, 1], [2, 2], [3, 3]]).value == 1
    assert intraclass_correlation([[1, 3], [2, 4], [3, 5]]).value == pytest.approx(1 / 3)


def test_too_little_data_is_undefined():
    assert limits_of_agreement([1.0]) is None
    assert intraclass_correlation([[1, 2], [3, 4]]) is None
    assert intraclass_correlation([[0, 0]] * 5) is None
