"""Training the causal model, and testing it on data sets and patients that it never saw."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.core.wording import counted, in_a_row
from fogcore.errors import FogError
from fogcore.imu.causal.calibration import Tested, calibrated, put_to
from fogcore.imu.causal.examples import CausalExample
from fogcore.imu.causal.features import ACCELEROMETER_COLUMNS
from fogcore.imu.causal.fitting import fit_network
from fogcore.imu.causal.model import CausalModel
from fogcore.imu.causal.network import CausalNetwork
from fogcore.imu.causal.validation import (
    DATA_SET_LEFT_OUT,
    PATIENTS_HELD_OUT,
    CausalScores,
    PatientOutcome,
    scores_of,
)
from fogcore.imu.personal.mounting import samples_of
from fogcore.learning.splits import patient_folds
from fogcore.signal.overlap import Digests

N_FOLDS = 5


@dataclass(frozen=True, eq=False)
class CausalTraining:
    """The ``model`` of all the patients, and by patient a model ``without`` them, which has no scores."""

    model: CausalModel
    without: dict[str, CausalModel]


def train_causal(
    examples: Sequence[CausalExample],
    tasks: Mapping[str, str],
    fit: Callable[[Sequence[CausalExample]], CausalNetwork] = fit_network,
    progress: Progress = no_progress,
) -> CausalTraining:
    """Train one network without each data set, one without each fifth of the patients, and one on all.

    The first kind set every model's probabilities and thresholds, from patients other than those it is
    scored on.

    Args:
        examples: From ``prepare``. Each site needs patients of two data sets.
        tasks: By data set, what its patients did.
        fit: Trains a network.
        progress: Called with the share done and the step in words.
    """
    scored = [each for each in examples if each.trial.task]
    _check(scored)
    networks, left_out = {}, []
    for done, name in enumerate(names := list(dict.fromkeys(each.trial.data_set for each in scored))):
        progress(done / (len(names) + N_FOLDS + 1), f"Training without {name}")
        networks[name] = fit([each for each in examples if each.trial.data_set != name])
        left_out += put_to(networks[name], (each for each in scored if each.trial.data_set == name))
    elsewhere = []
    for name, network in networks.items():
        classifiers = calibrated(network, [each for each in left_out if each.data_set != name])
        elsewhere += [
            PatientOutcome.of(each, classifiers[each.site]) for each in left_out if each.data_set == name
        ]

    digests = {each: Digests.of([(samples_of(each.sensor, False), each.sensor.rate_hz)]) for each in examples}
    patients, data_sets = ([getattr(e.trial, name) for e in examples] for name in ("patient", "data_set"))
    held_out: list[PatientOutcome] = []
    without: dict[str, CausalModel] = {}
    for done, (train, test) in enumerate(patient_folds(patients, data_sets, n_folds=N_FOLDS), len(names)):
        progress(done / (len(names) + N_FOLDS + 1), "Training without some patients")
        model = _model([examples[row] for row in train], fit, left_out, digests)
        tested = put_to(model.network, (examples[row] for row in test if examples[row].trial.task))
        held_out += [PatientOutcome.of(each, model.classifier_for(each.site)) for each in tested]
        without |= dict.fromkeys((patients[row] for row in test), model)

    progress(1 - 1 / (len(names) + N_FOLDS + 1), "Training on all the patients")
    scores = (*scores_of(elsewhere, DATA_SET_LEFT_OUT, tasks), *scores_of(held_out, PATIENTS_HELD_OUT, tasks))
    model = _model(examples, fit, left_out, digests)
    return CausalTraining(replace(model, card=_scored(model.card, scores), validation=scores), without)


def _check(scored: Sequence[CausalExample]) -> None:
    for site in {each.sensor.site for each in scored} or {"shank"}:
        exact = {e.trial.data_set for e in scored if e.sensor.site == site and e.trial.labels_per_sample}
        if len(exact) < 2:
            raise FogError(
                f"Fewer than two data sets have patients with a sensor on the {site}.",
                "Add one: thresholds are set on a data set that the network never saw.",
            )


def _model(
    examples: Sequence[CausalExample],
    fit: Callable[[Sequence[CausalExample]], CausalNetwork],
    left_out: Sequence[Tested],
    digests: Mapping[CausalExample, Digests],
) -> CausalModel:
    patients = {each.trial.patient for each in examples if not each.trial.healthy}
    network = fit(examples)
    classifiers = calibrated(network, [each for each in left_out if each.patient in patients])
    first = next(iter(classifiers.values()))
    data_sets = list(dict.fromkeys(each.trial.data_set for each in examples if each.trial.task))
    card = ModelCard(
        name="Early warning for any patient",
        kind="causal",
        trained_on=f"{counted(len(patients), 'patient')} of {in_a_row(data_sets)}",
        simulated=any(each.sensor.simulated for each in examples),
        inputs=("Acceleration at the shank, ankle or lower back, and a leg's rotation if it is recorded",),
        scores=(),
        baseline="warnings at random times",
        validation=DATA_SET_LEFT_OUT,
    )
    return CausalModel(
        card=card,
        network=network,
        offset=first.offset,
        false_rates={site: each.false_rates for site, each in classifiers.items()},
        usual_range={
            site: _usual_range([e for e in examples if e.sensor.site == site]) for site in classifiers
        },
        digests=Digests.joined([digests[each] for each in examples]),
    )


def _usual_range(examples: Sequence[CausalExample]) -> np.ndarray:
    rows = [e.rows.features[e.rows.moving, : len(ACCELEROMETER_COLUMNS)] for e in examples if e.trial.task]
    return np.percentile(np.concatenate(rows), [1, 99], axis=0).astype(np.float32)


def _scored(card: ModelCard, scores: Sequence[CausalScores]) -> ModelCard:
    """The task in which warning is least clear heads the card, since a user's may be like it."""
    overall, *each = (one for one in scores if one.held_out == DATA_SET_LEFT_OUT)
    shares = [one.option().share_warned for one in each]
    weakest = min(
        shares, key=lambda s: (np.isnan(s.low), s.exceeds_baseline(s.low), s.value - (s.baseline or 0))
    )
    figures = (overall.scores[metric] for metric in ("f1", "onset_auroc", "median_delay_s"))
    headline = replace(weakest, name=f"{weakest.name} in its weakest task")
    return replace(card, scores=(headline, *overall.option().by_metric.values(), *figures))
