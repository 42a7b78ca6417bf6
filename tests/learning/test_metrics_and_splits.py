import math

import numpy as np
import pytest
from sklearn import metrics as oracle

from fogcore.learning.metrics import auroc, binary_metrics, bootstrap_interval, icc_2_1, rmse
from fogcore.learning.splits import patient_folds, shuffled_folds, time_folds


def test_scores_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    y = rng.random(300) < 0.3
    p = np.round(0.3 * y + 0.7 * rng.random(300), 1)
    called = p >= 0.5
    assert binary_metrics(y, p) == pytest.approx(
        {
            "accuracy": oracle.accuracy_score(y, called),
            "precision": oracle.precision_score(y, called),
            "recall": oracle.recall_score(y, called),
            "sensitivity": oracle.recall_score(y, called),
            "specificity": oracle.recall_score(~y, ~called),
            "f1": oracle.f1_score(y, called),
            "kappa": oracle.cohen_kappa_score(y, called),
            "auroc": oracle.roc_auc_score(y, p),
        }
    )
    assert rmse(y, p) == pytest.approx(oracle.root_mean_squared_error(y, p))


def test_auroc_of_one_class_is_not_a_number():
    assert math.isnan(auroc([1, 1], [0.2, 0.9]))


def test_icc_of_a_constant_offset_worked_by_hand():
    # Mean squares: targets 2, raters 1.5, error 0; so 2 / (2 + 2 * 1.5 / 3).
    assert icc_2_1([1, 2, 3], [2, 3, 4]) == pytest.approx(2 / 3)


def test_icc_of_shrout_and_fleiss_example():
    judges = ([9, 6, 8, 7, 10, 6], [2, 1, 4, 1, 5, 2], [5, 3, 6, 2, 6, 4], [8, 2, 8, 6, 9, 7])
    assert icc_2_1(*judges) == pytest.approx(0.29, abs=0.005)


def test_bootstrap_matches_the_normal_interval_and_is_not_narrowed_by_repeated_rows():
    x = np.random.default_rng(0).normal(size=100)
    expected = pytest.approx(x.mean() + np.array([-1, 1]) * 1.96 * x.std() / 10, abs=0.03)
    assert np.array(bootstrap_interval(np.mean, x)) == expected
    assert np.array(bootstrap_interval(np.mean, x.repeat(9), groups=np.arange(100).repeat(9))) == expected


def test_a_small_sample_without_a_miss_gets_no_interval():
    assert np.isnan(bootstrap_interval(auroc, [0, 0, 0, 1, 1, 1], np.arange(6))).all()


def test_patient_folds_test_each_patient_once_and_spread_the_classes():
    patients = np.arange(20).repeat(3)
    folds = patient_folds(patients, patients < 5)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(60))
    for train, test in folds:
        assert not set(patients[train]) & set(patients[test])
        assert (patients[test] < 5).sum() == 3


def test_shuffled_folds_differ_between_repeats():
    folds = shuffled_folds(np.arange(40) % 2, n_folds=4, repeats=2)
    assert len(folds) == 8 and set(folds[0][1]) != set(folds[4][1])


def test_time_folds_leave_one_window_between_training_and_test():
    train, test = time_folds(np.arange(90.0), 5, n_folds=3)[1]
    assert list(test) == list(range(30, 60))
    assert list(train) == [*range(21), *range(69, 90)]


def test_time_folds_need_no_gap_between_recordings():
    train, _ = time_folds(np.tile(np.arange(30.0), 2), 5, n_folds=2, recordings=["a"] * 30 + ["b"] * 30)[0]
    assert list(train) == list(range(30, 60))
