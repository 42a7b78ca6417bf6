from dataclasses import replace

import numpy as np
import pytest

from fogcore.errors import FogError
from fogcore.multimodal import MultimodalRecording, evaluate, review_of, simulate_multimodal, train


@pytest.fixture(scope="module")
def walk():
    return simulate_multimodal(duration_s=8, seed=1)


def holed(signal):
    return np.where(np.arange(signal.shape[-1]) == 700, np.nan, signal)


@pytest.mark.parametrize("use", [review_of, evaluate, train])
@pytest.mark.parametrize(
    ("field", "change", "cause"),
    [
        ("acc_g", lambda acc: 9.81 * acc, "Gravity measures.*divide m/s²"),
        ("acc_g", lambda acc: 1000 * acc, "Gravity measures"),
        ("acc_g", lambda acc: acc - acc.mean(axis=1, keepdims=True), "with gravity"),
        ("eeg_uv", lambda eeg: eeg / 1e6, "scalp EEG is about.*multiply volts"),
        ("eeg_uv", lambda eeg: eeg / 1e3, "scalp EEG is about"),
        *[
            (field, holed, f"{field} holds values that are NaN")
            for field in ("eeg_uv", "emg", "acc_g", "skin")
        ],
        ("acc_g", np.transpose, r"acc_g has the shape \(4000, 3\)"),
        ("channels", lambda names: names[1:], "each different name in channels"),
        ("emg", lambda emg: np.abs(emg).cumsum(axis=1), "only rise or count.*row 0 of emg"),
        ("labels", lambda labels: labels + 2, "1 for a freeze"),
        ("valid", lambda valid: valid.astype(int), "booleans"),
    ],
)
def test_a_recording_built_by_hand_wrongly_is_refused(walk, use, field, change, cause):
    with pytest.raises(FogError, match=cause):
        use(replace(walk, **{field: change(getattr(walk, field))}))


def test_a_sound_one_is_reviewed_whatever_its_offsets_and_the_emgs_unit(walk):
    by_hand = MultimodalRecording(
        walk.valid, walk.eeg_uv + 20_000.0, walk.channels, None, walk.emg / 1e6, walk.muscles, walk.acc_g
    )
    assert review_of(by_hand).windows.keys == review_of(walk).windows.keys


def test_a_recording_with_no_signal_is_refused(walk):
    with pytest.raises(FogError, match="no EEG, EMG or acceleration"):
        review_of(MultimodalRecording(walk.valid))
