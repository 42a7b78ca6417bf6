import math

import numpy as np
import pytest
from scipy import stats

from fogcore.learning import bootstrap_interval, jackknife_interval
from fogcore.learning.intervals import auroc_interval, median_interval, share_interval
from fogcore.learning.metrics import auroc


@pytest.mark.parametrize(("hits", "n"), [(0, 4), (3, 7), (20, 20)])
def test_a_shares_interval_is_the_exact_one(hits, n):
    assert share_interval(hits, n) == pytest.approx(stats.binomtest(hits, n).proportion_ci())


@pytest.mark.parametrize("n", [6, 9, 30])
def test_a_medians_interval_is_the_sign_tests(n):
    values = np.random.default_rng(n).normal(size=n)
    assert median_interval(values) == tuple(stats.quantile_test(values).confidence_interval())


def test_too_little_gives_no_interval():
    y, score = np.arange(12) % 2, np.arange(12.0)
    only_one_freezes = np.arange(12) < 2
    for interval in (
        share_interval(0, 0),
        median_interval(np.arange(5)),
        auroc_interval(1.0, 1, 5),
        jackknife_interval(auroc, y, score, groups=np.arange(12) // 6),
        jackknife_interval(auroc, only_one_freezes, score, groups=np.arange(12) // 3),
        jackknife_interval(np.mean, np.zeros(9), limits=(0, math.inf)),
    ):
        assert np.isnan(interval).all()


def test_a_perfect_score_of_a_few_is_not_certain():
    y = np.arange(600) % 2
    few, many = (jackknife_interval(auroc, y, y, groups=np.arange(600) // k) for k in (120, 20))
    assert few == pytest.approx((5 / 6, 1)) and many == pytest.approx((30 / 31, 1))
    assert auroc_interval(1.0, 3, 3)[0] < 0.6 < 0.9 < auroc_interval(1.0, 30, 30)[0]


@pytest.mark.parametrize("limits", [(0, 20), (0, math.inf)])
def test_with_many_it_is_the_t_interval_and_is_not_narrowed_by_repeated_rows(limits):
    x = np.random.default_rng(0).normal(10, 3, size=150)
    low, high = stats.ttest_1samp(x, 0).confidence_interval()
    unseen = 2 * (x.max() - x.mean()) / 149 if math.isinf(limits[1]) else 0
    expected = pytest.approx((low, high + unseen), abs=0.08)
    assert jackknife_interval(np.mean, x, limits=limits) == expected
    assert (
        jackknife_interval(np.mean, x.repeat(9), groups=np.arange(150).repeat(9), limits=limits) == expected
    )


def test_five_unequal_patients_are_covered_where_a_bootstrap_misses():
    rng, held = np.random.default_rng(0), np.zeros(2)
    for _ in range(60):
        time_s, share = rng.lognormal(size=5), rng.beta(2, 1, size=5)
        columns = (time_s * share, time_s)

        def pooled(part, whole):
            return part.sum() / whole.sum()

        intervals = (
            jackknife_interval(pooled, *columns, weights=time_s),
            bootstrap_interval(pooled, *columns, n_resamples=100),
        )
        held += [low <= 2 / 3 <= high for low, high in intervals]
    assert held[0] >= 57 and held[1] <= 51
