"""Optional checks on a patient's recordings. Each one repeats the validation under both protocols."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.core.wording import listed
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.personal.classifier import fit_classifier, rank_features
from fogcore.imu.personal.dataset import MIN_FREEZES, TrainingSet, training_set
from fogcore.imu.personal.design import ESTIMATORS, PersonalSettings
from fogcore.imu.personal.features import feature_keys
from fogcore.imu.personal.labels import with_random_freezes
from fogcore.imu.personal.validation import (
    WindowScores,
    cross_validate,
    cross_validate_adapted,
    score_splits,
    splits_of,
)
from fogcore.imu.recording import Recording
from fogcore.learning.splits import PROTOCOLS

BothProtocols = dict[str, WindowScores]
Tick = Callable[[], None]

# The paper's sizes; a recording without a gyroscope has 80 features and stops there.
CURVE_SIZES = (10, 30, 50, 100, 120)


@storable("imu.personal.feature_curve")
@dataclass(frozen=True, eq=False)
class FeatureCurve(Brief):
    """Scores against the number of features kept, and every feature's key, most useful first."""

    n_features: tuple[int, ...]
    scores: tuple[BothProtocols, ...]
    ranking: tuple[str, ...]

    def _brief(self) -> list[str]:
        return [f"scores with {listed(self.n_features)} features", f"Most useful: {listed(self.ranking, 3)}"]


def curve_sizes(data: TrainingSet) -> tuple[int, ...]:
    """The numbers of features that the curve tries."""
    total = data.stepped.features.shape[1]
    return (*(size for size in CURVE_SIZES if size < total), total)


def feature_curve(data: TrainingSet, settings: PersonalSettings, tick: Tick) -> FeatureCurve:
    """Validate the estimator on its best 10, 30, 50, ... features, ranked inside each training fold."""
    sizes = curve_sizes(data)
    scores: tuple[BothProtocols, ...] = tuple({} for _ in sizes)
    for protocol in PROTOCOLS:
        splits = splits_of(data, protocol, settings.seed)
        rankings = [rank_features(train.features, train.states, settings) for train, _ in splits]
        for size, both in zip(sizes, scores, strict=True):
            smaller, classifiers = replace(settings, n_features=size), []
            for (train, _), ranking in zip(splits, rankings, strict=True):
                tick()
                classifiers.append(fit_classifier(train.features, train.states, smaller, ranking=ranking))
            both[protocol] = score_splits(splits, classifiers)
    keys = feature_keys(data.gyroscope)
    overall = rank_features(data.stepped.features, data.stepped.states, settings)
    return FeatureCurve(sizes, scores, tuple(keys[column] for column in overall))


def compare_estimators(data: TrainingSet, settings: PersonalSettings, tick: Tick) -> dict[str, BothProtocols]:
    """Validate the paper's six estimators, untuned, on the same folds."""
    return {name: _both(data, replace(settings, estimator=name, trials=0), tick) for name in ESTIMATORS}


def random_freezes_control(
    recordings: Sequence[Recording],
    settings: PersonalSettings,
    tick: Tick,
    start: CausalClassifier | None = None,
) -> BothProtocols | None:
    """Validate with the freezes moved to random times. Whatever a protocol scores above chance is leakage.

    With a classifier to ``start`` from, ``strict`` tests its adaptation.
    None if no draw leaves enough freezes that could be warned of, as when nearly all the time is frozen.
    """
    rng = np.random.default_rng(settings.seed)
    for _ in range(10):
        moved = with_random_freezes(recordings, rng)
        data = training_set(moved, settings.step_percent, settings.gyroscope, causal=start is not None)
        if len(data.onsets_s) >= MIN_FREEZES and data.stepped.counts["pre_fog"]:
            return _both(data, replace(settings, trials=0), tick, start)
    return None


def _both(
    data: TrainingSet, settings: PersonalSettings, tick: Tick, start: CausalClassifier | None = None
) -> BothProtocols:
    strict = (
        cross_validate_adapted(data, start, tick) if start else cross_validate(data, "strict", settings, tick)
    )
    return {"strict": strict[0], "published": cross_validate(data, "published", settings.of_paper, tick)[0]}
