"""Whatever a personal model learnt from is scored held out, or marked as no test."""

from dataclasses import replace

import numpy as np
import pytest

from fogcore.imu.personal import trace
from fogcore.imu.personal.design import PersonalSettings
from fogcore.imu.personal.result import TRAINED_ON, replay
from fogcore.imu.personal.seen import NEW
from fogcore.imu.personal.training import personalize
from tests.support.recordings import joined, part

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def halves(training):
    return [part(training, 80, 170), part(training, 0, 80)]


@pytest.fixture(scope="module", params=["digests", "traces"])
def of_halves(request, halves):
    """Nearest neighbours, which never err on what they saw; also as files without digests hold it."""
    model = personalize(halves, PersonalSettings("knn", step_percent=50))
    if request.param == "digests":
        return model
    traced = [
        replace(known, movement_g=trace.movement_trace(half.acc_g, half.rate_hz), digest=None, used_s=None)
        for known, half in zip(model.recordings, halves, strict=True)
    ]
    return replace(model, recordings=tuple(traced))


def test_a_recording_that_was_trained_on_in_halves_is_held_out_throughout(of_halves, halves, training):
    whole = replay(training, of_halves)
    assert whole.seen_in_training and whole.to_json()["held_out"] and NEW not in whole.stretch
    for half, start_s in zip(halves, (80, 0), strict=True):
        alone = replay(half, of_halves)
        assert np.array_equal(whole.stretch[np.isin(whole.time_s, alone.time_s + start_s)], alone.stretch)
    assert whole.time_s[~whole.labelled].tolist() == pytest.approx(np.arange(80.5, 85, 0.5).tolist())
    assert any("are not judged" in note for note in whole.notes)
    assert whole.experience.n_warned == of_halves.experience.n_warned


def test_new_signal_around_a_seen_part_is_decided_by_the_model_itself(of_halves, halves, unseen):
    mixed = joined(part(unseen, 0, 60), halves[1], part(unseen, 60, 100))
    played, itself = replay(mixed, of_halves), replay(mixed, of_halves, held_out=False)
    reads_it = (played.time_s > 60) & (played.time_s < 145)
    assert (played.stretch[reads_it] != NEW).all() and np.mean(played.stretch[~reads_it] == NEW) > 0.9
    new = played.stretch == NEW
    assert np.array_equal(played.probabilities[new], itself.probabilities[new])
    assert itself.finding().warnings[0] == TRAINED_ON and "chance" not in itself.finding().uncertainty
    assert not replay(unseen, of_halves).seen_in_training
