import numpy as np
import pytest

from workbench.algorithms.vitals.rates import epoch_rates, epochs_of, rate_agreement
from workbench.model.intervals import as_spans


def test_epochs_lie_on_multiples_of_30_s_and_cover_the_span():
    assert epochs_of(10, 61).tolist() == [[0, 30], [30, 60], [60, 90]]
    assert len(epochs_of(0, 60.0001)) == 2


def test_a_rate_comes_from_the_still_part_only():
    times_s = np.r_[np.arange(0, 10, 0.8), 11, 11.2, np.arange(20, 30, 0.8)]
    assert epoch_rates(times_s, as_spans([(0, 10), (20, 30)]), epochs_of(0, 30)) == pytest.approx([75])


@pytest.mark.parametrize(("per_min", "least_s"), [(15, 15), (60, 11), (120, 11)])
def test_an_epoch_with_too_little_usable_is_empty(per_min, least_s):
    usable = as_spans([(0, least_s - 0.1), (30, 30 + least_s)])
    rates = epoch_rates(np.arange(0.0, 60, 60 / per_min), usable, epochs_of(0, 60))
    assert np.isnan(rates[0])
    assert rates[1] == pytest.approx(per_min)


def test_a_pause_is_usable_time_but_no_interval():
    times_s = np.array([1.0, 5, 9, 29])
    rates = epoch_rates(times_s, as_spans([(0, 30)]), epochs_of(0, 30), as_spans([(11, 27)]))
    assert rates == pytest.approx([15])


def test_agreement_uses_the_epochs_that_both_give():
    agreement = rate_agreement(np.array([61, 58, np.nan, 70]), np.array([60, 61, 60, np.nan]))
    assert (agreement.epochs, agreement.mean_absolute_error, agreement.bias) == (2, 2, -1)
    assert agreement.limits == pytest.approx((-1 - 1.96 * 8**0.5, -1 + 1.96 * 8**0.5))
    assert rate_agreement(np.array([np.nan]), np.array([60.0])) is None
