"""The freeze detectors for the shank and the lower back."""

from collections.abc import Sequence
from dataclasses import replace

from benchmarks.accuracy.detector import stress
from fogcore.datasets.freezing import training_recordings
from fogcore.imu.detection import RANGES_HELD
from fogcore.imu.detector import validation
from fogcore.imu.detector.examples import prepare
from fogcore.imu.detector.model import Detector
from fogcore.imu.detector.scoring import STANDING, STATISTICS, Tally, score
from fogcore.imu.detector.training import train_detectors
from fogcore.learning.model_files import bundled_path, save_model

_CREDIT = (
    "Salomon et al. 2024 (doi:10.1038/s41467-024-49027-0); Ribeiro De Souza et al. 2022 "
    "(doi:10.3389/fnins.2022.832463); Bächlin et al. 2010 (doi:10.24432/C56K78)"
)
_LIMITS = (
    "A few patients hold most of the freezing, so pooled figures flatter. Brief freezes are often missed.",
    "Its design was chosen on the same patients, so its scores are a little optimistic.",
    "It did clearly worse on each data set that was left out whole: expect that at another hospital or task.",
)


def with_scores(detector: Detector, results: Sequence[validation.Outcome]) -> Detector:
    """The detector with the figures of its site on its card: pooled first, then by data set."""
    results = [outcome for outcome in results if outcome.detector.site == detector.site]
    tasks = [outcome for outcome in results if not outcome.item.standing]
    ours, baseline = validation.tallies(tasks)
    scores = [score(name, statistic, ours, baseline) for name, statistic in STATISTICS.items()]
    for data_set, _, group in validation.by_data_set(results):
        both = validation.tallies(group)
        scores += [score(f"{name}, {data_set}", STATISTICS[name], *both) for name in list(STATISTICS)[:3]]
    if standing := [outcome for outcome in results if outcome.item.standing]:
        scores.append(score(STANDING, Tally.percent_called, *validation.tallies(standing)))
    details = {
        "F1 of the median freezer": round(ours.of_freezers(Tally.f1), 2),
        RANGES_HELD: "{} of {}".format(*stress.covered(tasks)),
        "Data": _CREDIT,
    }
    card = detector.card
    card = replace(card, scores=tuple(scores), limits=card.limits + _LIMITS, details=card.details | details)
    return replace(detector, card=card)


def build() -> None:
    """Measure accuracy with patients held out, then train on everyone."""
    recordings = training_recordings()
    examples = prepare(recordings)
    rounds = [validation.train_without(examples, fold) for fold in validation.patient_folds(examples)]
    results = validation.outcomes(recordings, rounds)
    for site, detector in train_detectors(examples).items():
        save_model(with_scores(detector, results), bundled_path(f"detector-{site}"))
