"""The papers' own protocols, for comparison with the strict one. Their figures are not accuracy."""

from dataclasses import replace

import numpy as np

from fogcore.core.progress import Progress, no_progress
from fogcore.eeg.design import Design
from fogcore.eeg.metrics import metric
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.models.predictor import fit_predictor
from fogcore.eeg.study import Study
from fogcore.eeg.validation import EegValidation
from fogcore.learning.portable.base import probabilities
from fogcore.learning.splits import Fold, patient_folds


def published(study: Study, design: Design, progress: Progress = no_progress) -> EegValidation:
    """Roy's protocol for a model of beta epochs, and Mitin's for any other."""
    if design.uses_beta_epochs:
        return _roy(study, design, progress)
    method = "one 80/20 split of the people"
    result = study.predict_held_out(design, [mitin_split(study)], "published", method, progress)
    # Mitin corrects for no imbalance, and in most of Table 2 recall equals accuracy, so it is weighted.
    return replace(result, evidence=result.probability, average="weighted")


def mitin_split(study: Study) -> Fold:
    """Mitin's single split: a fifth of each group for testing, the same for every design."""
    order = np.random.default_rng(study.seed).permutation(np.unique(study.person))
    members = [order[study.cohort.groups[order] == group] for group in np.unique(study.cohort.groups)]
    # Largest remainders, so that 41, 41 and 42 people give the paper's 25.
    exact = np.array([len(people) / 5 for people in members])
    sizes = exact.astype(int)
    sizes[np.argsort(sizes - exact, kind="stable")[: int(np.ceil(exact.sum() - 1e-9)) - sizes.sum()]] += 1
    chosen = np.concatenate([people[: max(size, 1)] for people, size in zip(members, sizes, strict=True)])
    held = np.isin(study.person, chosen)
    return study.everyone[~held], study.everyone[held]


def _roy(study: Study, design: Design, progress: Progress) -> EegValidation:
    """Each person's series is scaled from 0 to 1, and the settings are chosen on the folds that score them.

    A network reads a person's whole series. For the others every epoch is a sample: the 10-fold schemes
    shuffle a person's epochs into both sides, and the scores count epochs. Precision, recall and F1 are means
    over the classes: the paper's formulas are those of one class, but its tables follow from its confusion
    matrices only in this way.
    """
    inputs = study.inputs(design, study.everyone)
    rows, y, person = inputs.rows(study.cohort), study.y, study.person
    series = rows[:, : inputs.n_epochs]
    series -= np.nanmin(series, axis=1, keepdims=True)
    series /= np.maximum(np.nanmax(series, axis=1, keepdims=True), 1e-12)
    kind = MODELS[design.model]
    if not kind.network:
        row, epoch = np.nonzero(np.isfinite(series))
        rows, y, person = (
            np.column_stack([series[row, epoch], rows[row, inputs.n_epochs :]]),
            y[row],
            person[row],
        )
        inputs = replace(inputs, n_epochs=1)
    inputs = replace(inputs, logarithm=False)
    if study.scheme == "loso":
        folds, method = patient_folds(person, n_folds=len(study.y)), "each person held out in turn"
    else:
        strata = y if study.scheme == "stratified" else None
        folds = patient_folds(
            person if kind.network else np.arange(len(y)), strata, n_folds=10, seed=study.seed
        )
        method = f"10 folds of shuffled {'people' if kind.network else 'epochs'}"

    candidates, outcomes = [kind.published | point for point in design.candidates(study.seed)], []
    for number, settings in enumerate(candidates):
        progress(number / len(candidates), f"setting {number + 1} of {len(candidates)}")
        probability = np.zeros((len(y), len(study.classes)))
        for train, test in folds:
            fitted = fit_predictor(design.model, inputs, rows[train], y[train], settings, study.seed)
            probability[test] = probabilities(fitted.logits(rows[test]) + np.log(fitted.prior))
        outcomes.append(probability)
    best = max(outcomes, key=lambda probability: metric("accuracy", y, probability))
    return EegValidation("published", method, study.classes, y, best, best, average="macro")
