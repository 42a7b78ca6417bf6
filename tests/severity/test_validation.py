import numpy as np
import pytest
from sklearn.metrics import precision_score

from fogcore.severity.validation import HeldOutEstimates


def held_out(truth, nfogq, fold):
    truth, nfogq, ones = np.array(truth, float), np.array(nfogq, float), np.ones(len(truth))
    patients, p_fog = np.arange(len(truth)), 1.0 * (nfogq > 0)
    return HeldOutEstimates(patients, truth, p_fog, nfogq, nfogq, 9 * ones, np.array(fold), 5 * ones, ())


def test_a_fold_that_calls_nobody_counts_in_the_papers_means():
    folds = held_out([0, 20, 0, 20], [0, 20, 0, 0], [0, 0, 1, 1]).by_fold()
    theirs = [precision_score([0, 1], called, zero_division=0) for called in ([0, 1], [0, 0])]
    assert folds["precision"] == folds["cc"] == pytest.approx((np.mean(theirs), np.std(theirs)))


def test_no_miss_in_ten_patients_leaves_room_for_doubt():
    truth = [0, 12, 0, 15, 0, 18, 0, 21, 0, 24]
    error, ranking, agreement, coverage = held_out(truth, truth, np.arange(10) // 2).scores()
    assert (error.value, ranking.value, coverage.value) == (0, 1, 1)
    assert error.high > 2 and ranking.low < 0.7 and agreement.low < 0.9 and coverage.low < 0.7
