"""One question asked of one cohort, and its strict validation: every choice is made inside the fold."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.progress import Progress, no_progress
from fogcore.eeg import chance
from fogcore.eeg.cohort.cohort import CONTROL, POSITIVE, Cohort
from fogcore.eeg.cohort.likeness import persons
from fogcore.eeg.design import SCHEMES, TASKS, Design, require_choice
from fogcore.eeg.models.importance import attention, error_rises, summed_importance
from fogcore.eeg.models.inputs import FEWEST_EPOCHS, Inputs, beta_site, inputs_for
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.models.predictor import Predictor, fit_predictor
from fogcore.eeg.montages import ALL
from fogcore.eeg.validation import EegValidation
from fogcore.errors import FogError
from fogcore.learning.portable.base import probabilities
from fogcore.learning.scores import STRICT
from fogcore.learning.splits import Fold, patient_folds

FEWEST_PER_CLASS = 3
SMALL_CLASS = 30
FOLDS, FOLDS_OF_SMALL_CLASS = 5, 10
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
            A cohort that has ``centres`` has each of them held out instead.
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
        self.person = persons(self.cohort)
        sizes = [len(set(self.person[self.y == code])) for code in range(len(self.classes))]
        if min(sizes) < FEWEST_PER_CLASS:
            counts = ", ".join(f"{size} {name}" for size, name in zip(sizes, self.classes, strict=True))
            skipped = next((f" {who}: {why}" for who, why in cohort.skipped.items()), "")
            raise FogError(
                f"Too few people to train on: {counts}."
                + " Copies, and recordings that seem to be of one person, count once." * bool(self.n_copies)
                + (f" {len(cohort.skipped)} were left out, such as{skipped}" if skipped else ""),
                f"Each class needs at least {FEWEST_PER_CLASS}, and a useful model many more.",
                cohort.name,
            )
        self.everyone = np.arange(len(self.y))
        self.folds = self._centre_folds() if cohort.centres else self._people_folds(min(sizes))
        self._rankings: dict[tuple[str, bytes], tuple[str, ...]] = {}
        self._validations: dict[tuple[object, ...], EegValidation] = {}

    @property
    def method(self) -> str:
        """How people are held out, completing "with ..."."""
        if self.cohort.centres:
            return f"each of {len(self.folds)} centres held out"
        if self.scheme == "loso":
            return "each person held out in turn"
        return f"people held out in {len(self.folds)} folds"

    @property
    def n_copies(self) -> int:
        """How many rows are of the same person as an earlier one. They are held out together."""
        return len(self.y) - len(set(self.person))

    @cached_property
    def shuffled_labels(self) -> np.ndarray:
        """The classes ``y``, then a line for each shuffle of them by person within a centre."""
        centre = np.array(self.cohort.centres or [""] * len(self.y))
        return self.y[chance.shuffled_rows(self.person, centre, self.seed)]

    @cached_property
    def difference_p(self) -> np.ndarray:
        """Each channel's exact p value for a difference in power between the classes; it needs EEG.

        It is corrected over the whole cap whatever the montage, so that comparing many adds no false finding.
        """
        assert self.cohort.power is not None
        return chance.channel_difference_p(self.cohort.power, self.shuffled_labels)

    def split(self, people: np.ndarray, n_folds: int, repeats: int = 1, stratify: bool = True) -> list[Fold]:
        """Folds whose training side has every class.

        Args:
            people: Whom to split.
            n_folds: Into how many parts.
            repeats: How many times, each shuffled anew.
            stratify: Whether each part has about the same share of each group.
        """
        strata = self.cohort.groups[people] if stratify else None
        folds = patient_folds(self.person[people], strata, n_folds=n_folds, repeats=repeats, seed=self.seed)
        folds = [(people[train], people[test]) for train, test in folds]
        return [fold for fold in folds if len(set(self.y[fold[0]])) == len(self.classes)]

    def inputs(self, design: Design, people: np.ndarray) -> Inputs:
        """What ``design`` reads, with any choice of channels made on ``people`` alone."""
        chooses = design.n_top and design.n_top < len(self.cohort.channels)
        return inputs_for(
            design, self.cohort, self.ranking(design, people) if chooses else self.cohort.channels
        )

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
                rises = error_rises(fitted, rows[test], rows[train], seed)
                total.update(summed_importance(fitted, rises, self.y[test]))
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
        # Designs that read the same are one design, however they are spelt.
        chooses = design.n_top and design.n_top < len(self.cohort.channels)
        reads = (design.montage, design.references_itself) if chooses else self.inputs(design, self.everyone)
        key = (design.model, design.modality, design.reads, design.search, reads)
        if key not in self._validations:
            self._validations[key] = self.predict_held_out(design, self.folds, STRICT, self.method, progress)
        return self._validations[key]

    def predict_held_out(
        self, design: Design, folds: list[Fold], protocol: str, method: str, progress: Progress = no_progress
    ) -> EegValidation:
        """Fit on each fold's training people, and predict and probe on its test people.

        Args:
            design: What to fit.
            folds: Pairs of training and test people.
            protocol: "strict" or "published"; only the first gets intervals and a test of its channels.
            method: How the folds hold people out, completing "with ...".
            progress: Called with the share done and the fold's name.
        """
        logits, priors = np.zeros((2, len(self.y), len(self.classes)))
        rises = np.zeros((len(self.y), len(self.cohort.channels), len(self.classes)))
        importance, helped, chosen, tokens, branches = (Counter[str]() for _ in range(5))
        for number, (train, test) in enumerate(folds):
            progress(number / len(folds), f"fold {number + 1} of {len(folds)}")
            fitted = self.fit(design, train)
            rows = fitted.inputs.rows(self.cohort)
            logits[test], priors[test] = fitted.logits(rows[test]), fitted.prior
            own = error_rises(fitted, rows[test], rows[train], self.seed + number)
            rises[test[:, None], self._columns(fitted.inputs.channels)] = own
            in_fold = summed_importance(fitted, own, self.y[test])
            importance.update(in_fold)
            helped.update({name: int(value > 0) for name, value in in_fold.items()})
            chosen.update(fitted.inputs.channels)
            for total, part in zip((tokens, branches), attention(fitted, rows[test]), strict=True):
                total.update(part)
        tested = np.sort(np.concatenate([test for _, test in folds]))
        strict = protocol == STRICT and len(tested) == len(self.y)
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
            channel_p=self._channel_p(design, rises, importance) if strict and importance else {},
            stability=_mean(helped, len(folds)),
            person=self.person[tested],
            centre=self.cohort.centres if strict else (),
        )

    def baseline(self, progress: Progress = no_progress) -> EegValidation | None:
        """Logistic regression on all band powers; None without EEG. ``progress`` hears of each fold."""
        return None if self.cohort.power is None else self.validate(BASELINE, progress)

    def _people_folds(self, smallest: int) -> list[Fold]:
        # A small class cannot spare a fifth of its people, so it gets more folds.
        stratified = min(FOLDS_OF_SMALL_CLASS if smallest < SMALL_CLASS else FOLDS, smallest)
        n_folds = {"stratified": stratified, "kfold": 10, "loso": len(self.y)}[self.scheme]
        folds = self.split(self.everyone, n_folds, stratify=self.scheme != "kfold")
        if sum(len(test) for _, test in folds) < len(self.y):
            raise FogError("A fold holds a whole class.", "Choose stratified folds.", self.cohort.name)
        return folds

    def _centre_folds(self) -> list[Fold]:
        names, centre, sizes = np.unique(self.cohort.centres, return_inverse=True, return_counts=True)
        remedy = "Name a column that divides the people into a few centres, or name none."
        if len(names) < 2 or np.median(sizes) < 2:
            cause = f"Everybody is from {names[0]}." if len(names) < 2 else "Most centres have one person."
            raise FogError(cause, remedy, self.cohort.name)
        folds = []
        for code, name in enumerate(names):
            # A person who was recorded at two centres trains for neither.
            train = np.flatnonzero(~np.isin(self.person, self.person[centre == code]))
            left = [len(set(self.person[train[self.y[train] == each]])) for each in range(len(self.classes))]
            if min(left) < 2:
                raise FogError(
                    f"With {name} held out, {min(left)} of the class {self.classes[np.argmin(left)]} would "
                    "be left to train on. Centre and class cannot be told apart.",
                    "Add people of each class from other centres.",
                    self.cohort.name,
                )
            folds.append((train, np.flatnonzero(centre == code)))
        return folds

    def _columns(self, channels: Iterable[str]) -> np.ndarray:
        return np.array([self.cohort.channels.index(name) for name in channels], dtype=int)

    def _channel_p(self, design: Design, rises: np.ndarray, importance: Counter[str]) -> dict[str, float]:
        columns, labels = self._columns(importance), self.shuffled_labels
        if design.uses_beta_epochs:
            series = np.log(np.maximum(self.cohort.beta_epochs[beta_site(design, self.cohort)], 1e-12))
            summary = np.column_stack([np.nanmean(series, axis=1), np.nanstd(series, axis=1)])
            differs = chance.difference_p(summary, labels).min()
        else:
            differs = self.difference_p[columns]
        least = chance.NEGLIGIBLE * max(0, *importance.values())
        both = np.maximum(chance.importance_p(rises[:, columns], labels), differs)
        return {
            name: float(p) if importance[name] > least else 1.0
            for name, p in zip(importance, both, strict=True)
        }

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


def _mean(totals: Counter[str], count: int) -> dict[str, float]:
    return {name: total / count for name, total in totals.items()}
