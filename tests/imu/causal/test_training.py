from functools import partial

import pytest

from fogcore.errors import FogError
from fogcore.imu.causal import examples as prepared
from fogcore.imu.causal.fitting import fit_network
from fogcore.imu.causal.training import train_causal
from fogcore.imu.causal.validation import DATA_SET_LEFT_OUT, PATIENTS_HELD_OUT
from fogcore.imu.detector.examples import Labelled
from fogcore.imu.simulate import simulate_recording

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def examples():
    trials = [
        Labelled(simulate_recording(freezer=True, duration_s=70, rate_hz=40, seed=n), f"P{n}", "AB"[n % 2])
        for n in range(6)
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prepared, "_MOST_COPIES", 2)
        return prepared.prepare(trials)


def test_planted_freezes_are_learnt_by_networks_that_never_saw_those_they_score(examples):
    taught = {}

    def fit(some):
        network = fit_network(some, steps=40, members=1, widths=(8,))
        taught[network] = {each.trial.patient for each in some}
        return network

    training = train_causal(examples, {"A": "walking"}, fit)
    assert list(taught.values())[:2] == [{"P1", "P3", "P5"}, {"P0", "P2", "P4"}]
    for example in examples:
        without, sensor = training.without[example.trial.patient], example.sensor
        assert example.trial.patient not in taught[without.network]
        assert not without.digests.shared(sensor.acc_g, 40) and training.model.digests.shared(
            sensor.acc_g, 40
        )
    for held_out in (DATA_SET_LEFT_OUT, PATIENTS_HELD_OUT):
        scores = {each.task: each.scores for each in training.model.scores_at("shank", held_out)}
        assert scores.keys() == {"walking", "B"}
        assert all(each["f1"].value > 0.7 and each["onset_auroc"].value > 0.7 for each in scores.values())
    assert training.model.card.demonstration
    with pytest.raises(FogError, match="sensor on the back"):
        training.model.classifier_for("back")


def test_one_data_set_cannot_set_thresholds(examples):
    with pytest.raises(FogError, match="Fewer than two data sets"):
        train_causal(examples[::2], {}, partial(fit_network, steps=1))
