"""How well each combination of signals detects freezing, under the strict and the published protocol."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.cards import Score
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.result import Finding, Result
from fogcore.core.storage import storable
from fogcore.core.wording import counted
from fogcore.errors import FogError
from fogcore.learning.intervals import NO_INTERVAL, jackknife_interval
from fogcore.learning.metrics import auroc, binary_metrics, f1
from fogcore.learning.scores import PUBLISHED, STRICT, ScoreRow, ScoreSheet
from fogcore.learning.splits import shuffled_folds
from fogcore.multimodal.cohort import Recordings, WindowCohort, as_windows, gather
from fogcore.multimodal.modalities import combination_name, every_combination, members
from fogcore.multimodal.origin import Origin
from fogcore.multimodal.svm import Machines
from fogcore.multimodal.windows import LABEL_THRESHOLD, Windows

if TYPE_CHECKING:
    import pandas as pd

METRICS = ("accuracy", "sensitivity", "specificity", "precision", "f1", "auroc")
METRIC_NAMES = {"auroc": "AUROC", "f1": "F1"} | {metric: metric.capitalize() for metric in METRICS[:4]}
PUBLISHED_REPEATS = 20
QUICK_REPEATS = 3
PATIENTS, STRETCHES = "patients", "stretches of time"

_TEST_SHARE = 0.25
_FEW_EPISODES = 5
# With two freezes, an interval often misses 0.5 for a signal that merely drifts.
_EPISODES_FOR_INTERVAL = 3
_ANY = (0.0, 1.0)

ByCombination = dict[str, dict[str, float]]
"""The metrics of each combination."""


@storable("multimodal.validation")
@dataclass(frozen=True)
class MultimodalValidation(Result):
    """How well each combination of signals tells freezing windows from others.

    Attributes:
        strict: By combination, such as "emg+acc", the metrics on data that was held out, with 95%
            intervals as ``auroc_low``, ``f1_high`` and so on. They run from 0 to 1 where the data allow none.
        published: The same under the paper's shuffled test; empty if that was skipped.
        held_out: What the strict protocol held out: "patients" or "stretches of time".
        n_patients, n_windows, n_episodes: How many people, labelled windows and freezes there were.
        prevalence: The share of freezing windows, from which the baselines follow.
        repeats: How many shuffled tests ``published`` is the mean of.
        by_patient: The strict metrics on each patient's windows.
        notes: What was left out, and what limits the scores.
        simulated: Whether any of the recordings is simulated.
        per_patient: If asked for, the validation of a model of each patient alone, or why there is none.
        no_interval: Why the data allow no interval, if they do not.
        origin: The names of the files, and their readers' notes and warnings. A model file leaves it out.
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
    simulated: bool = False
    per_patient: dict[str, "MultimodalValidation | str"] = field(default_factory=dict)
    no_interval: str = ""
    origin: Origin = field(default=Origin(), init=False, compare=False)

    @property
    def baseline(self) -> dict[str, float]:
        """The scores of calling every window a freeze."""
        return {"auroc": 0.5, "f1": 2 * self.prevalence / (1 + self.prevalence)}

    @property
    def demonstration(self) -> bool:
        """Whether the recordings are simulated, so that the scores are not accuracy."""
        return self.simulated

    def score_sheet(self) -> ScoreSheet:
        """Both protocols, all signals together first. A part is a combination; sensitivity is ``recall``."""
        everything = max(self.strict, key=len)
        rows = (
            ScoreRow(
                "recall" if metric == "sensitivity" else metric,
                self._score(figures[key], metric),
                protocol,
                key,
            )
            for protocol, figures in ((STRICT, self.strict), (PUBLISHED, self.published))
            for key in sorted(figures, key=lambda key: key != everything)
            for metric in METRIC_NAMES
        )
        return ScoreSheet(tuple(rows), f"{self.held_out} held out")

    def _score(self, figures: dict[str, float], metric: str) -> Score:
        score = Score(METRIC_NAMES[metric], figures[metric], baseline=self.baseline.get(metric))
        if f"{metric}_low" not in figures:
            return score
        interval = figures[f"{metric}_low"], figures[f"{metric}_high"]
        return score.within(
            NO_INTERVAL if self.no_interval and interval == _ANY else interval, self.no_interval
        )

    def finding(self) -> Finding:
        """The strict AUROC of all signals together, and of each combination."""
        sheet = self.score_sheet()
        headline, freezes = sheet.rows[0], counted(self.n_episodes, "freeze")
        doubt = "The recordings are simulated, so this is not accuracy. " * self.simulated
        reach = "" if self.held_out == PATIENTS else ", which says nothing about a new patient"
        return Finding(
            question="How well does each sensor see freezing?",
            answer=f"{headline.score} from {combination_name(headline.part)}",
            uncertainty=f"{doubt}Tested on {freezes} with {sheet.held_out}{reach}.",
            facts={combination_name(key): str(sheet.score("auroc", key)) for key in self.strict},
            notes=(*self.notes, *self.origin.notes),
            warnings=self.origin.warnings,
            demonstration=self.simulated,
        )

    def table(self) -> "pd.DataFrame":
        """The figures of ``score_sheet``, one a row."""
        return self.score_sheet().table()

    def text(self) -> str:
        """Both protocols side by side, and then each patient's own model if those were tested."""
        from fogcore.multimodal.export import validation_as_text

        return validation_as_text(self)

    def _json(self) -> dict[str, Any]:
        from fogcore.multimodal.export import validation_as_json

        return validation_as_json(self)


def with_origin(validation: MultimodalValidation, recordings: Sequence[Windows]) -> MultimodalValidation:
    """A copy that tells where it came from. Storage skips ``origin``, as it is no argument of the class."""
    told = replace(validation)
    object.__setattr__(told, "origin", Origin.of(recordings))
    return told


@dataclass(frozen=True, eq=False)
class HeldOutMachines:
    """The machines of the strict folds, and for each row the fold that never saw it."""

    machines: tuple[Machines, ...]
    fold_of: np.ndarray


def scores(y: np.ndarray, margin: np.ndarray, called: np.ndarray) -> dict[str, float]:
    """The paper's six metrics. AUROC ranks by the margin, the others count the calls."""
    figures = binary_metrics(y, called) | {"auroc": auroc(y, margin)}
    return {metric: figures[metric] for metric in METRICS}


def evaluate(
    recordings: Recordings,
    *,
    threshold: float = LABEL_THRESHOLD,
    repeats: int = QUICK_REPEATS,
    per_patient: bool = False,
    progress: Progress = no_progress,
) -> MultimodalValidation:
    """Score every combination across all of ``recordings``.

    ``published`` is the test of Zhang et al. (2022, section 2.6): everyone's overlapping windows are
    shuffled and a quarter held out. A test window then shares nine tenths of its signal with a training
    window, so that any slow drift scores highly. ``strict`` holds out whole patients, or stretches of time
    when there is one.

    Args:
        recordings: Labelled recordings, each as it was read or as the ``windows`` of its review. Those
            with the same ``patient`` are held out together.
        threshold: The share of a 3 s window, above 0 and up to 1, that must be frozen for it to be a freeze.
        repeats: How often the published test is run: 20 in the paper, and 0 skips it.
        per_patient: Also test a model of each patient alone, the paper's subject-dependent test.
        progress: Called at each fold with the share that is done, and the step in words.
    """
    windows, share = as_windows(recordings), 0.5 if per_patient else 1.0
    validation = validate(gather(windows, threshold), repeats, stage(progress, 0, share))[0]
    if per_patient:
        each = evaluate_each(
            windows, threshold=threshold, repeats=repeats, progress=stage(progress, share, 1)
        )
        validation = replace(validation, per_patient=each)
    return with_origin(validation, windows)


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
    groups = patient if by_patient else fold_of
    n_episodes = cohort.n_episodes(rows)
    strict = {key: with_intervals(y, margins[key], calls[key], groups, n_episodes) for key in keys}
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
        cohort.simulated,
        no_interval=_why_no_interval(strict, by_patient, n_episodes),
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
    return []


def with_intervals(
    y: np.ndarray, margin: np.ndarray, called: np.ndarray, groups: np.ndarray, n_episodes: int
) -> dict[str, float]:
    """The metrics, and the intervals of AUROC and F1 over ``groups``: patients, or stretches of time."""
    result = scores(y, margin, called)
    for name, statistic, values in (("auroc", auroc, margin), ("f1", f1, called)):
        interval = NO_INTERVAL
        if n_episodes >= _EPISODES_FOR_INTERVAL:
            interval = jackknife_interval(statistic, y, values, groups=groups, weights=y)
        result[f"{name}_low"], result[f"{name}_high"] = interval if math.isfinite(interval[0]) else _ANY
    return result


def _why_no_interval(strict: ByCombination, by_patient: bool, n_episodes: int) -> str:
    if any((each["auroc_low"], each["auroc_high"]) != _ANY for each in strict.values()):
        return ""
    return "too few patients" if by_patient and n_episodes >= _EPISODES_FOR_INTERVAL else "too few freezes"


def _shuffled_test(cohort: WindowCohort, keys: Sequence[str], seed: int) -> ByCombination:
    train, test = shuffled_folds(cohort.y, n_folds=round(1 / _TEST_SHARE), seed=seed)[0]
    machines = cohort.fit(train, keys, "published")
    margins = {key: machines.margin(cohort.x[test], key) for key in keys}
    return {key: scores(cohort.y[test], margin, margin > 0) for key, margin in margins.items()}


def _mean(runs: Sequence[dict[str, float]]) -> dict[str, float]:
    """The mean of each metric over the runs. As in scikit-learn, precision is 0 if nothing was called."""
    measured = [run | {"precision": np.nan_to_num(run["precision"])} for run in runs]
    return {metric: float(np.mean([run[metric] for run in measured])) for metric in METRICS}
