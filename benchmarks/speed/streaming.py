"""One streaming step of early warning, beside one row through scikit-learn's forest."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from benchmarks.speed.timing import Row, seconds
from fogcore.imu.causal.model import bundled_causal_model
from fogcore.imu.personal.classifier import fit_classifier
from fogcore.imu.personal.dataset import training_set
from fogcore.imu.personal.demonstration import BUNDLED_NAME
from fogcore.imu.personal.design import PAPER_DEFAULT, PersonalSettings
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
        examples.features, examples.states, PersonalSettings(PAPER_DEFAULT), {"n_estimators": N_TREES}
    )
    forest = replace(bundled_model(BUNDLED_NAME, PersonalModel), classifier=classifier)
    predictors = {
        "the bundled model": (
            StreamingPredictor(bundled_causal_model(), RATE_HZ, site="shank"),
            "205 features and 4 networks",
        ),
        "the paper's forest": (StreamingPredictor(forest, RATE_HZ), "160 features and 150 trees"),
    }

    assert recording.gyr_dps is not None
    hop = RATE_HZ // 2
    chunks = itertools.cycle(
        zip(recording.acc_g.reshape(-1, hop, 3), recording.gyr_dps.reshape(-1, hop, 3), strict=True)
    )

    def step(predictor: StreamingPredictor) -> object:
        return predictor.push(*next(chunks))

    rows = []
    for name, (predictor, work) in predictors.items():
        predictor.push(recording.acc_g, recording.gyr_dps)
        rows.append(
            Row(
                f"One streaming step of {name}",
                seconds(partial(step, predictor), N_STEPS),
                "one row through scikit-learn's 150-tree forest",
                seconds(lambda: peer.predict_proba(examples.features[:1]), N_STEPS),
                faster=True,
                note=f"filter, {work}; 128 Hz with gyroscope",
            )
        )
    return rows
