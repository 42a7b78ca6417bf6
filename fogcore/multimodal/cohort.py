"""The labelled windows of one or more recordings as one matrix, and the ways to split and fit it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.wording import counted, listed
from fogcore.errors import FogError
from fogcore.learning.splits import Fold, Protocol, patient_folds, shuffled_folds, time_folds
from fogcore.multimodal.checks import check_recording
from fogcore.multimodal.clean import clean
from fogcore.multimodal.features.names import parts, signal_name
from fogcore.multimodal.modalities import MODALITY_NAMES, combination
from fogcore.multimodal.recording import MultimodalRecording
from fogcore.multimodal.seen import refuse_repeats
from fogcore.multimodal.svm import Machines, fit_machines
from fogcore.multimodal.windows import STEP_S, WINDOW_S, Windows, modalities_of, windows_of

MIN_LABELLED_S = 60.0
MIN_EPISODES = 2
MIN_WALKING_S = 15.0

_TUNING_FOLDS = 3
_TUNING_WINDOWS = (300, 3000)
_FITTING_WINDOWS = (900, 4000)
"""Least and most windows kept. Between the two, a fixed share of them is."""

Recordings = Iterable[Windows | MultimodalRecording] | Windows | MultimodalRecording


@dataclass(frozen=True, eq=False)
class WindowCohort:
    """One row per labelled window. ``recording`` numbers the windows' recordings in the order given."""

    keys: tuple[str, ...]
    x: np.ndarray
    y: np.ndarray
    start_s: np.ndarray
    recording: np.ndarray
    patient: np.ndarray
    notes: tuple[str, ...]
    simulated: bool

    @property
    def everything(self) -> str:
        """The combination of all modalities that every recording has."""
        return combination(modalities_of(self.keys))

    def n_episodes(self, rows: np.ndarray) -> int:
        """How many separate runs of freezing windows lie in ``rows``."""
        frozen = rows[self.y[rows] == 1]
        apart = (np.diff(self.start_s[frozen]) > 1.5 * STEP_S) | (np.diff(self.recording[frozen]) != 0)
        return int(apart.sum()) + bool(len(frozen))

    def shortfall(self, rows: np.ndarray) -> str | None:
        """Why ``rows`` are too few to train and test on, if they are."""
        labelled_s = len(rows) * STEP_S + WINDOW_S - STEP_S
        if labelled_s < MIN_LABELLED_S - STEP_S:
            return f"only {labelled_s:.0f} s are labelled"
        if (n := self.n_episodes(rows)) < MIN_EPISODES:
            freezes = counted(n, "freeze") if n else "no freeze"
            return f"the labels hold {freezes} long enough to fill a window"
        if (self.y[rows] == 0).sum() * STEP_S < MIN_WALKING_S:
            return f"less than {MIN_WALKING_S:g} s are free of freezing"
        if not all(self.has_both(train) for train, _ in self.strict_folds(rows)):
            return "all of the freezing, or all of the walking, lies in one stretch of time"
        return None

    def has_both(self, rows: np.ndarray) -> bool:
        """Whether ``rows`` hold freezing and its absence."""
        return len(np.unique(self.y[rows])) == 2

    def by_patient(self, rows: np.ndarray) -> bool:
        """Whether patients can be held out: some must be left who freeze, and some who walk."""
        return all(len(np.unique(self.patient[rows][self.y[rows] == label])) > 1 for label in (0, 1))

    def strict_folds(self, rows: np.ndarray, n_folds: int = 5) -> list[Fold]:
        """Folds of places in ``rows``: whole patients where possible, else stretches of time.

        The stretches are cut without regard to the labels. Cuts between episodes would put every test
        episode far from the training data, which a drifting signal turns into false accuracy.
        """
        if self.by_patient(rows):
            freezes = np.isin(self.patient[rows], self.patient[rows][self.y[rows] == 1])
            return patient_folds(self.patient[rows], freezes, n_folds=n_folds)
        # Patients without freezing would otherwise fill whole stretches.
        stretches = np.zeros(len(rows), dtype=int)
        for patient in np.unique(self.patient[rows]):
            own = self.patient[rows] == patient
            stretches[own] = np.arange(own.sum()) * n_folds // own.sum()
        return time_folds(self.start_s[rows], WINDOW_S, recordings=self.recording[rows], stretches=stretches)

    def fit(self, rows: np.ndarray, combinations: Sequence[str], protocol: Protocol = "strict") -> Machines:
        """Scale, tune, calibrate and fit on ``rows`` alone."""
        y = self.y[rows]
        strict = protocol == "strict"
        tuning = _thinned(y, np.clip(len(rows) // (10 if strict else 5), *_TUNING_WINDOWS))
        if strict:
            folds = self.strict_folds(rows[tuning], _TUNING_FOLDS)
            fitting = _thinned(y, np.clip(len(rows) // 3, *_FITTING_WINDOWS))
        else:
            folds, fitting = shuffled_folds(y[tuning], n_folds=_TUNING_FOLDS), np.arange(len(rows))
        return fit_machines(
            self.x[rows],
            y,
            modalities_of(self.keys),
            combinations,
            tuning_rows=tuning,
            tuning_folds=folds,
            fitting_rows=fitting,
            balanced=strict,
        )


def _thinned(y: np.ndarray, n: int) -> np.ndarray:
    """About ``n`` rows, evenly spaced within each class. Neighbours share nine tenths of their signal."""
    kept = []
    for label in (0, 1):
        rows = np.flatnonzero(y == label)
        count = min(len(rows), max(2, round(n * len(rows) / len(y))))
        kept.append(rows[np.linspace(0, len(rows) - 1, count).round().astype(int)])
    return np.sort(np.concatenate(kept))


def as_windows(recordings: Recordings) -> list[Windows]:
    """The windows of each recording, computed where they are not given."""
    found = []
    for each in recordings if isinstance(recordings, Iterable) else [recordings]:
        given = getattr(each, "windows", each)
        if not isinstance(given, Windows):
            check_recording(given)
            given = windows_of(clean(given))
        found.append(given)
    return found


def gather(recordings: Sequence[Windows], threshold: float) -> WindowCohort:
    """The features that all labelled recordings share, refusing too little to train and test on."""
    labelled = [(number, windows) for number, windows in enumerate(recordings) if windows.labelled.any()]
    names = listed([windows.name for windows in recordings], 3)
    if not labelled:
        raise FogError(
            "There are no freezing labels to learn from.",
            "Add a last column with 1 during a freeze and 0 otherwise, or apply a trained model instead.",
            names,
        )
    refuse_repeats([windows for _, windows in labelled])
    unlabelled = len(recordings) - len(labelled)
    notes = [f"Recordings without labels, which were not learnt from: {unlabelled}."] * bool(unlabelled)
    keys = tuple(key for key in labelled[0][1].keys if all(key in windows.keys for _, windows in labelled))
    if not keys:
        raise FogError(
            "The recordings have no electrode, muscle or sensor in common.",
            "Evaluate them one by one.",
            names,
        )
    partial = dict.fromkeys(key for _, windows in labelled for key in windows.keys if key not in keys)
    if partial:
        notes.append(f"Left out, since some recordings lack them: {signal_list(list(partial))}.")
    columns = [
        (
            windows.encoded(keys)[windows.labelled],
            windows.freezing(threshold)[windows.labelled].astype(int),
            windows.start_s[windows.labelled],
            np.full(windows.labelled.sum(), number),
            np.full(windows.labelled.sum(), windows.patient or f"recording {number + 1}"),
        )
        for number, windows in labelled
    ]
    x, y, start_s, recording, patient = map(np.concatenate, zip(*columns, strict=True))
    simulated = any(windows.simulated for _, windows in labelled)
    cohort = WindowCohort(keys, x, y, start_s, recording, patient, tuple(notes), simulated)
    if reason := cohort.shortfall(np.arange(len(y))):
        raise FogError(
            f"There is too little data to train and test a detector: {reason}.",
            f"Give at least {MIN_LABELLED_S:g} s of labelled walking with {MIN_EPISODES} or more freezes of "
            f"{threshold * WINDOW_S:.1f} s or longer, spread through the recording.",
            names,
        )
    return cohort


def signal_list(keys: Sequence[str]) -> str:
    """The signals behind some features, in words."""
    signals = (MODALITY_NAMES["acc"].lower() if parts(key)[0] == "acc" else signal_name(key) for key in keys)
    return ", ".join(dict.fromkeys(signals))
