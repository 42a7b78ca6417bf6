from dataclasses import dataclass

import numpy as np
import pytest
import torch
from sklearn.utils.estimator_checks import check_estimator
from torch import nn

from fogcore.learning.training import NetworkClassifier, NetworkRegressor, train_network, validation_masks


@dataclass(eq=False, repr=False, kw_only=True)
class LinearClassifier(NetworkClassifier):
    def build(self, n_features, n_outputs):
        return nn.Linear(n_features, n_outputs)


@dataclass(eq=False, repr=False, kw_only=True)
class LinearRegressor(NetworkRegressor):
    def build(self, n_features, n_outputs):
        return nn.Linear(n_features, n_outputs)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [LinearClassifier, LinearRegressor])
def test_passes_scikit_learns_checks(kind):
    check_estimator(kind(epochs=12, batch_size=128, learning_rate=0.15), on_skip=None)


@pytest.mark.slow
def test_state_rebuilds_the_same_predictions():
    x = np.random.default_rng(0).normal(size=(40, 3))
    fitted = LinearClassifier(epochs=5, n_members=2).fit(x, np.where(x[:, 0] > 0, "yes", "no"))
    rebuilt = LinearClassifier.from_state(fitted.state())
    np.testing.assert_array_equal(rebuilt.predict_proba(x), fitted.predict_proba(x))
    assert list(rebuilt.classes_) == ["no", "yes"]


def test_early_stopping_restores_the_best_epoch():
    network = nn.Linear(1, 1, bias=False)
    nn.init.zeros_(network.weight)
    x, seen = torch.ones(4, 1), []
    kept = train_network(
        network,
        nn.functional.mse_loss,
        (x, 10 * x),
        (x, 0.5 * x),
        epochs=50,
        batch_size=4,
        learning_rate=0.1,
        patience=3,
        on_epoch=lambda net: seen.append(float(net.weight)),
    )
    assert (kept, len(seen)) == (5, 8)
    assert network.weight.item() == pytest.approx(0.5, abs=0.01)


def test_validation_holds_out_whole_patients_of_each_class():
    groups = np.repeat(np.arange(20), 3)
    masks = validation_masks(groups % 2, groups, 0.2, 3, np.random.RandomState(0))
    for held in masks:
        assert not set(groups[held]) & set(groups[~held])
        assert np.bincount(groups[held] % 2).tolist() == [6, 6]
    assert np.sum(masks, axis=0).max() == 1
