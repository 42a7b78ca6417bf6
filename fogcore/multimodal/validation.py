"""How well each combination of signals detects freezing, under the strict and the published protocol."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fogcore.core.progress import Progress, no_progress
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.learning.metrics import auroc, binary_metrics, bootstrap_interval, f1
from fogcore.learning.splits import shuffled_folds
from fogcore.multimodal.cohort import WindowCohort, gather
from fogcore.multimodal.modalities import every_combination, members
from fogcore.multimodal.svm import Machines
from fogcore.multimodal.windows import LABEL_THRESHOLD, Windows

METRICS = ("accuracy", "sensitivity", "specificity", "precision", "f1", "auroc")
PUBLISHED_REPEATS = 20
QUICK_REPEATS = 3
PATIENTS, STRETCHES = "patients", "stretches of time"

_TEST_SHARE = 0.25
_PATIENTS_TO_RESAMPLE = 5
_FEW_EPISODES = 5
# With two freezes, a bootstrap interval often misses 0.5 for a signal that merely drifts.
_EPISODES_TO_RESAMPLE = 3
_BLOCK_S = 15.0
_RESAMPLES = 400

ByCombination = dict[str, dict[str, float]]
"""The metrics of each combination."""


@storable("multimodal.validation")
@dataclass(frozen=True)
class MultimodalValidation:
    """Scores per window. ``strict`` also holds 95% intervals, as ``auroc_low``, ``f1_high`` and so on.

    ``held_out`` is what the strict protocol held out, and ``by_patient`` its scores on each patient.
    ``prevalence`` is the share of freezing windows, from which the trivial baselines follow.
    """

    strict: ByCombination
    published: ByCombination
    held_out: str
    n_patients: int
    n_windows: int
    n_episodes: int
    prevalence: float
    repeats: int
    by_patient: dict[str, ByCombination] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def baseline(self) -> dict[str, float]:
        """The scores of calling every window a freeze."""
        return {"auroc": 0.5, "f1": 2 * self.prevalence / (1 + self.prevalence)}


@dataclass(frozen=True, eq=False)
class HeldOutMachines:
    """The machines of the strict folds, and for each row the fold that never saw it."""

    machines: tuple[Machines, ...]
    fold_of: np.ndarray


def scores(y: np.ndarray, margin: np.ndarray, called: np.ndarray) -> dict[str, float]:
    """The paper's six metrics. AUROC ranks by the margin, the others count the calls."""
    counted = binary_metrics(y, called) | {"auroc": auroc(y, margin)}
    return {metric: counted[metric] for metric in METRICS}


def evaluate(
    recordings: Sequence[Windows],
    *,
    threshold: float = LABEL_THRESHOLD,
    repeats: int = QUICK_REPEATS,
    progress: Progress = no_progress,
) -> MultimodalValidation:
    """Score every combination across all of ``recordings``.

    ``published`` is the test of Zhang et al. (2022, section 2.6): everyone's overlapping windows are
    shuffled and a quarter held out, ``repeats`` times (20 in the paper; 0 skips it). A test window then
    shares nine tenths of its signal with a training window, so that any slow drift scores highly.
    ``strict`` holds out whole patients, or stretches of time when there is one.
    """
    return validate(gather(recordings, threshold), repeats, progress)[0]


def evaluate_each(
    recordings: Sequence[Windows],
    *,
    threshold: float = LABEL_THRESHOLD,
    repeats: int = QUICK_REPEATS,
    progress: Progress = no_progress,
) -> dict[str, MultimodalValidation | str]:
    """The paper's subject-dependent test: each patient's own model, or why they have too little data."""
    patients: dict[str, list[Windows]] = {}
    for number, windows in enumerate(recordings, 1):
        patients.setdefault(windows.patient or f"recording {number}", []).append(windows)
    results: dict[str, MultimodalValidation | str] = {}
    for done, (patient, own) in enumerate(patients.items()):
        progress(done / len(patients), f"Testing a model of patient {patient} alone")
        try:
            results[patient] = evaluate(own, threshold=threshold, repeats=repeats)
        except FogError as error:
            results[patient] = error.cause
    return results


def validate(
    cohort: WindowCohort, repeats: int, progress: Progress
) -> tuple[MultimodalValidation, HeldOutMachines]:
    """Both protocols, and the strict folds' machines."""
    rows = np.arange(len(cohort.y))
    keys = every_combination(members(cohort.everything))
    folds = cohort.strict_folds(rows)
    by_patient = cohort.by_patient(rows)
    held_out = PATIENTS if by_patient else STRETCHES
    steps = len(folds) + repeats
    y, patient = cohort.y, cohort.patient
    margins = {key: np.empty(len(rows)) for key in keys}
    calls = {key: np.empty(len(rows), dtype=bool) for key in keys}
    machines, fold_of = [], np.empty(len(rows), dtype=int)
    for number, (train, test) in enumerate(folds):
        progress(number / steps, f"Testing on held-out {held_out}, {number + 1} of {len(folds)}")
        machines.append(cohort.fit(train, keys))
        fold_of[test] = number
        for key in keys:
            machine = machines[-1].by_combination[key]
            margins[key][test] = machines[-1].margin(cohort.x[test], key)
            calls[key][test] = machine.probability(margins[key][test]) >= machine.threshold

    names = np.unique(patient)
    blocks = cohort.recording * 10**6 + cohort.start_s // _BLOCK_S
    groups = patient if by_patient and len(names) >= _PATIENTS_TO_RESAMPLE else blocks
    n_episodes = cohort.n_episodes(rows)
    strict = {key: _with_intervals(y, margins[key], calls[key], groups, n_episodes) for key in keys}
    each = {
        str(name): {key: scores(y[own], margins[key][own], calls[key][own]) for key in keys}
        for name in names
        for own in [patient == name]
    }
    runs = []
    for repeat in range(repeats):
        progress((len(folds) + repeat) / steps, f"The paper's shuffled test, {repeat + 1} of {repeats}")
        runs.append(_shuffled_test(cohort, keys, repeat))
    validation = MultimodalValidation(
        strict,
        {key: _mean([run[key] for run in runs]) for key in keys} if runs else {},
        held_out,
        len(names),
        len(rows),
        n_episodes,
        float(y.mean()),
        repeats,
        each,
        (*cohort.notes, *_reservations(by_patient, len(names)), *few_freezes(n_episodes)),
    )
    return validation, HeldOutMachines(tuple(machines), fold_of)


def few_freezes(n_episodes: int) -> list[str]:
    """A caution if the scores rest on so few freezes that their intervals cannot be trusted."""
    caution = f"The scores rest on only {n_episodes} freezes, so chance alone can make them high or low."
    return [caution] * (n_episodes < _FEW_EPISODES)


def _reservations(by_patient: bool, n_patients: int) -> list[str]:
    if not by_patient:
        why = "There is one patient" if n_patients == 1 else "Too few of the patients both freeze and walk"
        return [f"{why}, so stretches of time were held out. The scores say nothing about a new patient."]
    if n_patients < _PATIENTS_TO_RESAMPLE:
        return [
            f"With {n_patients} patients, the intervals cover only chance within these recordings, "
            "and not how much patients differ."
        ]
    return []


def _with_intervals(
    y: np.ndarray, margin: np.ndarray, called: np.ndarray, groups: np.ndarray, n_episodes: int
) -> dict[str, float]:
    result = scores(y, margin, called)
    for name, statistic, values in (("auroc", auroc, margin), ("f1", f1, called)):
        interval = 0.0, 1.0
        if n_episodes >= _EPISODES_TO_RESAMPLE:
            interval = bootstrap_interval(statistic, y, values, groups=groups, n_resamples=_RESAMPLES)
        result[f"{name}_low"], result[f"{name}_high"] = interval
    return result


def _shuffled_test(cohort: WindowCohort, keys: Sequence[str], seed: int) -> ByCombination:
    train, test = shuffled_folds(cohort.y, n_folds=round(1 / _TEST_SHARE), seed=seed)[0]
    machines = cohort.fit(train, keys, "published")
    margins = {key: machines.margin(cohort.x[test], key) for key in keys}
    return {key: scores(cohort.y[test], margin, margin > 0) for key, margin in margins.items()}


def _mean(runs: Sequence[dict[str, float]]) -> dict[str, float]:
    """The mean of each metric over the runs that can measure it."""
    measured = {metric: [run[metric] for run in runs if np.isfinite(run[metric])] for metric in METRICS}
    return {metric: float(np.mean(values)) if values else np.nan for metric, values in measured.items()}
