from dataclasses import replace

import numpy as np
import pytest

from fogcore.errors import FogError
from fogcore.learning.model_files import model_bytes, model_from_bytes
from fogcore.multimodal.result import learn_from, review_of
from fogcore.multimodal.simulate import simulate_multimodal
from fogcore.multimodal.validation import evaluate

SIGNALS = ("valid", "labels", "eeg_uv", "emg", "acc_g")


def walk(seed):
    """With four electrodes, which is quicker."""
    made = simulate_multimodal(duration_s=80, seed=seed)
    return replace(made, eeg_uv=made.eeg_uv[:4], channels=made.channels[:4], eog_uv=None, skin=None)


def joined(*parts, **changes):
    """A new file's recording, of ``(recording, start_s, end_s)`` parts end to end."""
    cuts = [(each, slice(round(500 * start_s), round(500 * end_s))) for each, start_s, end_s in parts]
    arrays = {k: np.concatenate([getattr(each, k)[..., cut] for each, cut in cuts], axis=-1) for k in SIGNALS}
    return replace(parts[0][0], **arrays | {"sources": ()} | changes)


@pytest.fixture(scope="module")
def walks():
    return [walk(seed) for seed in range(3)]


@pytest.fixture(scope="module")
def learnt(walks):
    """Two walks, and a copy of a part of the first without its labels."""
    given = [*walks[:2], joined((walks[0], 10.07, 40), labels=None)]
    return learn_from([review_of(each) for each in given])


@pytest.mark.slow
@pytest.mark.parametrize(
    "left_out",
    [{}, {"emg": None, "acc_g": None}, {"eeg_uv": None, "acc_g": None}, {"eeg_uv": None, "emg": None}],
    ids=["all", "eeg", "emg", "acc"],
)
def test_parts_of_training_recordings_in_any_order_are_no_test(walks, learnt, left_out):
    model = model_from_bytes(model_bytes(learnt[0].scored.model), "model")
    mixed = joined((walks[1], 41.113, 70), (walks[2], 0, 30), (walks[0], 5.05, 30), **left_out)
    review = review_of(mixed).with_model(model)
    assert review.seen_in_training and review.to_json()["seen_in_training"] is True
    assert float(review.warnings[0].split("about ")[1].split(" s")[0]) == pytest.approx(54, abs=10)
    assert "no test" in review.finding().warnings[0]


@pytest.mark.slow
def test_only_what_was_not_held_out_is_marked(walks, learnt):
    assert [review.seen_in_training for review in learnt] == [False, False, True]
    assert not review_of(walks[2]).with_model(learnt[0].scored.model).seen_in_training


@pytest.mark.slow
def test_a_stretch_that_is_given_twice_is_refused(walks, learnt):
    with pytest.raises(FogError, match="same signals as"):
        evaluate([learnt[0].windows, joined((walks[0], 3.01, 75), patient="another")])
    with pytest.raises(FogError, match="same signals as another part of it"):
        evaluate(joined((walks[0], 0, 60), (walks[0], 20.01, 60)))
