"""One streaming step of a personal model, beside one row through scikit-learn's forest."""

import itertools
from dataclasses import replace

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from benchmarks.speed.timing import Row, seconds
from fogcore.imu.personal.classifier import fit_classifier
from fogcore.imu.personal.dataset import training_set
from fogcore.imu.personal.demonstration import BUNDLED_NAME
from fogcore.imu.personal.design import PersonalSettings
from fogcore.imu.personal.labels import with_random_freezes
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.stream import StreamingPredictor
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.model_files import bundled_model

RATE_HZ = 128
N_TREES = 150
N_STEPS = 200


def measure() -> list[Row]:
    """Both forests have 150 trees and learn random labels, which makes them as deep as a real patient's."""
    recording = simulate_recording(freezer=True, rate_hz=RATE_HZ)
    scrambled = with_random_freezes([recording], np.random.default_rng(0))
    examples = training_set(scrambled, step_percent=10, gyroscope=True).stepped
    peer = RandomForestClassifier(N_TREES, random_state=0).fit(examples.features, examples.states)
    classifier = fit_classifier(
        examples.features, examples.states, PersonalSettings(), {"n_estimators": N_TREES}
    )
    predictor = StreamingPredictor(
        replace(bundled_model(BUNDLED_NAME, PersonalModel), classifier=classifier), RATE_HZ
    )

    assert recording.gyr_dps is not None
    predictor.push(recording.acc_g, recording.gyr_dps)
    hop = RATE_HZ // 2
    chunks = itertools.cycle(
        zip(recording.acc_g.reshape(-1, hop, 3), recording.gyr_dps.reshape(-1, hop, 3), strict=True)
    )
    return [
        Row(
            "One streaming step, features and model",
            seconds(lambda: predictor.push(*next(chunks)), N_STEPS),
            "one row through scikit-learn's 150-tree forest",
            seconds(lambda: peer.predict_proba(examples.features[:1]), N_STEPS),
            faster=True,
            note="filter, 160 features and 150 trees; 128 Hz with gyroscope",
        )
    ]
