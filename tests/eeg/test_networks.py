"""One battery for every network, and what is particular to each."""

import numpy as np
import pytest
from sklearn.utils.estimator_checks import check_estimator

from fogcore.eeg.models.bisam import BisamClassifier, positional_encoding
from fogcore.eeg.models.bisam_arrays import bisam_branches, bisam_logits
from fogcore.eeg.models.bisam_paper import PaperBisamClassifier
from fogcore.eeg.models.lstm import LstmClassifier
from fogcore.eeg.models.relevance import contrasts, shrunken

QUICK = {"epochs": 12, "batch_size": 512, "learning_rate": 0.08, "n_members": 1, "validation_fraction": 0.0}


@pytest.mark.parametrize(
    "network",
    [
        BisamClassifier(**QUICK),
        PaperBisamClassifier(**QUICK | {"epochs": 20, "learning_rate": 0.04}),
        LstmClassifier(units=8, **QUICK),
    ],
    ids=type,
)
@pytest.mark.slow
def test_passes_scikit_learns_checks(network):
    check_estimator(network, on_skip=None)


@pytest.mark.parametrize(
    ("n_channels", "n_descriptors", "n_classes", "n_heads"),
    [(9, 0, 2, 1), (0, 3, 2, 2), (3, 2, 3, 2), (1, 1, 2, 1)],
)
@pytest.mark.slow
def test_numpy_gives_what_pytorch_gives(n_channels, n_descriptors, n_classes, n_heads):
    rng = np.random.default_rng(0)
    y = np.arange(90) % n_classes
    x = rng.normal(size=(90, 4 * n_channels + n_descriptors)) + y[:, None]
    if n_descriptors:
        x[::7, -1] = np.nan
    fitted = BisamClassifier(n_bands=4, n_descriptors=n_descriptors, n_heads=n_heads, epochs=6, n_members=2)
    expected = fitted.fit(x, y).outputs(x)
    assert np.ptp(expected) > 0.3
    np.testing.assert_allclose(bisam_logits(fitted.state(), x), expected, atol=1e-4)
    for branch in bisam_branches(fitted.state(), x).values():
        np.testing.assert_allclose(branch.attention.sum(axis=1), 1, atol=1e-4)


@pytest.mark.slow
def test_the_missing_indicator_tells_an_unknown_duration_from_the_mean():
    y = np.arange(60) % 2
    duration = np.where(y, np.random.default_rng(0).normal(5, 1, 60), np.nan)
    fitted = BisamClassifier(n_descriptors=1, n_members=1, epochs=20).fit(duration[:, None], y)
    assert fitted.predict([[np.nanmean(duration)], [np.nan]]).tolist() == [1, 0]


def test_positions_are_vaswanis_sines_and_cosines():
    np.testing.assert_allclose(
        positional_encoding(3, 4)[2], [np.sin(2), np.cos(2), np.sin(0.02), np.cos(0.02)], atol=1e-6
    )


def test_a_persons_overall_power_reaches_only_the_whole_head_token():
    log_power = np.random.default_rng(0).normal(size=(5, 10, 4))
    change = contrasts(log_power + 3) - contrasts(log_power)
    np.testing.assert_allclose(change[:, :-1], 0, atol=1e-9)
    np.testing.assert_allclose(change[:, -1], 3)


def test_one_outstanding_statistic_silences_the_rest_and_many_modest_ones_are_kept():
    noise = np.random.default_rng(0).normal(size=80)
    sparse = shrunken(np.append(noise, 9))
    assert sparse[-1] > 8 and np.abs(sparse[:-1]).sum() < 2
    assert np.median(shrunken(2.5 * noise) / (2.5 * noise)) > 0.6


@pytest.mark.slow
def test_the_lstm_reads_order_and_stops_at_the_end_of_a_short_series():
    rng = np.random.default_rng(0)
    y = np.arange(80) % 2
    x = np.sort(rng.normal(size=(80, 6)), axis=1)
    x[y == 1] = x[y == 1, ::-1]
    fitted = LstmClassifier(units=8, epochs=25).fit(x[:60], y[:60])
    assert fitted.score(x[60:], y[60:]) >= 0.9
    short, filled = x[:4].copy(), x[:4].copy()
    short[:, 4:], filled[:, 4:] = np.nan, fitted.mean_[4:]
    assert np.isfinite(fitted.outputs(short)).all()
    assert not np.allclose(fitted.outputs(short), fitted.outputs(filled), atol=1e-3)
