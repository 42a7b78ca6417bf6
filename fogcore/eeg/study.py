"""One question asked of one cohort, and its strict validation: every choice is made inside the fold."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.progress import Progress, no_progress
from fogcore.eeg.cohort.cohort import CONTROL, POSITIVE, Cohort
from fogcore.eeg.design import SCHEMES, TASKS, Design, require_choice
from fogcore.eeg.models.importance import attention, permutation_importance
from fogcore.eeg.models.inputs import FEWEST_EPOCHS, Inputs, beta_site, inputs_for
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.models.predictor import Predictor, fit_predictor
from fogcore.eeg.montages import ALL
from fogcore.eeg.validation import EegValidation
from fogcore.errors import FogError
from fogcore.learning.portable.base import probabilities
from fogcore.learning.splits import Fold, patient_folds

FEWEST_PER_CLASS = 3
SMALL_CLASS = 30
BASELINE = Design("logistic")
"""Logistic regression on the log band power of all channels, which every model is shown against."""


class Study(Brief):
    """The people, classes and folds that designs are compared on. It remembers what it has validated.

    Its methods take ``people`` as positions in its own ``cohort``, such as one side of one of its ``folds``.

    Args:
        cohort: From ``load_cohort`` or ``simulate_cohort``.
        task: "patients" leaves out healthy controls, "pooled" counts them as negative, and "three" makes
            them a class.
        scheme: "stratified" folds, "kfold" for 10 random folds, or "loso" to hold out each person in turn.
        seed: Fixes the folds and the models.
    """

    def __init__(
        self, cohort: Cohort, task: str = "patients", scheme: str = "stratified", seed: int = 0
    ) -> None:
        require_choice("task", task, TASKS)
        require_choice("validation scheme", scheme, SCHEMES)
        self.task, self.scheme, self.seed = task, scheme, seed
        self.n_controls = int((cohort.groups == CONTROL).sum())
        self.cohort = cohort.take(np.flatnonzero(cohort.groups != CONTROL)) if task == "patients" else cohort
        target, groups = cohort.target, self.cohort.groups
        self.y = groups if task == "three" else (groups == POSITIVE).astype(int)
        rest = f"{target.negative} or control" if task == "pooled" and self.n_controls else target.negative
        self.classes = ("Control", rest, target.positive)[task != "three" :]
        self._twins = _copies(self.cohort)
        sizes = [len(set(self._twins[self.y == code])) for code in range(len(self.classes))]
        if min(sizes) < FEWEST_PER_CLASS:
            counts = ", ".join(f"{size} {name}" for size, name in zip(sizes, self.classes, strict=True))
            skipped = next((f" {who}: {why}" for who, why in cohort.skipped.items()), "")
            raise FogError(
                f"Too few people to train on: {counts}."
                + (f" {len(cohort.skipped)} were left out, such as{skipped}" if skipped else ""),
                f"Each class needs at least {FEWEST_PER_CLASS}, and a useful model many more.",
                cohort.name,
            )
        self.everyone = np.arange(len(self.y))
        # A small class cannot spare a fifth of its people, so it gets more folds.
        stratified = min(10 if min(sizes) < SMALL_CLASS else 5, *sizes)
        self.folds = self.split(
            self.everyone,
            {"stratified": stratified, "kfold": 10, "loso": len(self.y)}[scheme],
            stratify=scheme != "kfold",
        )
        if sum(len(test) for _, test in self.folds) < len(self.y):
            raise FogError("A fold holds a whole class.", "Choose stratified folds.", cohort.name)
        self._rankings: dict[tuple[str, bytes], tuple[str, ...]] = {}
        self._validations: dict[tuple[object, ...], EegValidation] = {}

    @property
    def method(self) -> str:
        """How people are held out, completing "with ..."."""
        if self.scheme == "loso":
            return "each person held out in turn"
        return f"people held out in {len(self.folds)} folds"

    @property
    def n_copies(self) -> int:
        """How many people have the very same EEG as an earlier one. They are held out together."""
        return len(self.y) - len(set(self._twins))

    def split(self, people: np.ndarray, n_folds: int, repeats: int = 1, stratify: bool = True) -> list[Fold]:
        """Folds whose training side has every class.

        Args:
            people: Whom to split.
            n_folds: Into how many parts.
            repeats: How many times, each shuffled anew.
            stratify: Whether each part has about the same share of each group.
        """
        strata = self.cohort.groups[people] if stratify else None
        folds = patient_folds(self._twins[people], strata, n_folds=n_folds, repeats=repeats, seed=self.seed)
        folds = [(people[train], people[test]) for train, test in folds]
        return [fold for fold in folds if len(set(self.y[fold[0]])) == len(self.classes)]

    def inputs(self, design: Design, people: np.ndarray) -> Inputs:
        """What ``design`` reads, with any choice of channels made on ``people`` alone."""
        return inputs_for(design, self.cohort, self.ranking(design, people) if design.n_top else ())

    def ranking(self, design: Design, people: np.ndarray) -> tuple[str, ...]:
        """Channels by their importance to the model of ``design``, in cross-validation of ``people``."""
        key = (design.model, people.tobytes())
        if key not in self._rankings:
            whole = replace(design, modality="eeg", montage=ALL, search="quick")
            inputs = inputs_for(whole, self.cohort)
            rows, total = inputs.rows(self.cohort), Counter[str]()
            settings = MODELS[design.model].ranking or whole.candidates(self.seed)[0]
            for number, (train, test) in enumerate(self.split(people, 4, repeats=2)):
                seed = self.seed + number
                fitted = fit_predictor(design.model, inputs, rows[train], self.y[train], settings, seed)
                total.update(permutation_importance(fitted, rows[test], self.y[test], rows[train], seed))
            self._rankings[key] = tuple(sorted(inputs.channels, key=lambda name: -total[name]))
        return self._rankings[key]

    def fit(self, design: Design, people: np.ndarray) -> Predictor:
        """Choose the channels and settings of ``design`` on ``people``, and fit to them."""
        inputs = self.inputs(design, people)
        rows = inputs.rows(self.cohort)
        candidates = design.candidates(self.seed)
        inner_folds = self.split(people, 3) if len(candidates) > 1 else []

        def held_out_loss(settings: dict[str, Any]) -> float:
            loss = 0.0
            for train, test in inner_folds:
                fitted = fit_predictor(design.model, inputs, rows[train], self.y[train], settings, self.seed)
                likelihood = fitted.evidence(rows[test])[np.arange(len(test)), self.y[test]]
                loss -= np.sum(np.log(likelihood + 1e-6) / fitted.prior[self.y[test]])
            return loss

        best = min(candidates, key=held_out_loss)
        return fit_predictor(design.model, inputs, rows[people], self.y[people], best, self.seed)

    def validate(self, design: Design, progress: Progress = no_progress) -> EegValidation:
        """Predict everybody by a model of ``design`` that never saw them. ``progress`` hears of each fold."""
        # A default, and the same choice spelt out, are one design.
        key = (
            design.model,
            design.modality,
            design.reads,
            design.montage,
            design.search,
            design.references_itself,
        )
        if key not in self._validations:
            self._validations[key] = self.predict_held_out(
                design, self.folds, "strict", self.method, progress
            )
        return self._validations[key]

    def predict_held_out(
        self, design: Design, folds: list[Fold], protocol: str, method: str, progress: Progress = no_progress
    ) -> EegValidation:
        """Fit on each fold's training people, and predict and probe on its test people.

        Args:
            design: What to fit.
            folds: Pairs of training and test people.
            protocol: "strict" or "published"; only the first gets intervals.
            method: How the folds hold people out, completing "with ...".
            progress: Called with the share done and the fold's name.
        """
        logits, priors = np.zeros((2, len(self.y), len(self.classes)))
        importance, chosen, tokens, branches = (Counter[str]() for _ in range(4))
        for number, (train, test) in enumerate(folds):
            progress(number / len(folds), f"fold {number + 1} of {len(folds)}")
            fitted = self.fit(design, train)
            rows = fitted.inputs.rows(self.cohort)
            logits[test], priors[test] = fitted.logits(rows[test]), fitted.prior
            seed = self.seed + number
            importance.update(permutation_importance(fitted, rows[test], self.y[test], rows[train], seed))
            chosen.update(fitted.inputs.channels)
            for total, part in zip((tokens, branches), attention(fitted, rows[test]), strict=True):
                total.update(part)
        tested = np.sort(np.concatenate([test for _, test in folds]))
        return EegValidation(
            protocol,
            method,
            self.classes,
            self.y[tested],
            probabilities(logits[tested]),
            probabilities(logits[tested] + np.log(priors[tested])),
            importance=_mean(importance, len(tested)),
            chosen=_mean(chosen, len(folds)),
            attention=_mean(tokens, len(tested)),
            branch_share=_mean(branches, len(tested)),
        )

    def baseline(self, progress: Progress = no_progress) -> EegValidation | None:
        """Logistic regression on all band powers; None without EEG. ``progress`` hears of each fold."""
        return None if self.cohort.power is None else self.validate(BASELINE, progress)

    def _brief(self) -> list[str]:
        sizes = ", ".join(
            f"{size} {name}" for size, name in zip(np.bincount(self.y), self.classes, strict=True)
        )
        return [
            "Simulated. " * self.cohort.simulated + f"{len(self.y)} people of {self.cohort.name}: {sizes}",
            f"{TASKS[self.task]}, with {self.method}",
        ]


def usable_for(design: Design, cohort: Cohort) -> Cohort:
    """The cohort less the people who lack what ``design`` reads."""
    if design.uses_beta_epochs:
        site = beta_site(design, cohort)
        lengths = np.isfinite(cohort.beta_epochs[site]).sum(axis=1)
        reason = f"Fewer than {FEWEST_EPOCHS} usable 3 s epochs."
        return cohort.without({cohort.ids[row]: reason for row in np.flatnonzero(lengths < FEWEST_EPOCHS)})
    if design.modality == "descriptors" and cohort.descriptors:
        blank = np.isnan(list(cohort.descriptors.values())).all(axis=0)
        return cohort.without(
            {cohort.ids[row]: "Every descriptor is missing." for row in np.flatnonzero(blank)}
        )
    return cohort


def _copies(cohort: Cohort) -> np.ndarray:
    """For each person, the first one with the very same band power: a file given twice would leak."""
    if cohort.power is None:
        return np.arange(len(cohort.ids))
    first: dict[bytes, int] = {}
    return np.array(
        [first.setdefault(power.tobytes(), row) for row, power in enumerate(cohort.power)], dtype=int
    )


def _mean(totals: Counter[str], count: int) -> dict[str, float]:
    return {name: total / count for name, total in totals.items()}
