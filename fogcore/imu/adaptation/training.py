"""A site model, fitted to all the patients and tested with each fold of them held out."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from dataclasses import replace

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.wording import counted, duration_text
from fogcore.errors import FogError
from fogcore.imu.adaptation.result import Adaptation
from fogcore.imu.adaptation.verdict import objection_to
from fogcore.imu.cohort import LabelledTrials
from fogcore.imu.detection import RANGES_HELD, detect
from fogcore.imu.detector.examples import Example, Labelled, digests, prepare
from fogcore.imu.detector.model import CombinedDetector, bundled_detector
from fogcore.imu.detector.scoring import calls_of, tally
from fogcore.imu.detector.seen import digests_of
from fogcore.imu.detector.spectra import STEP_S
from fogcore.imu.detector.training import amounts, deal_patients
from fogcore.imu.detector.tuning import Tuner
from fogcore.signal.overlap import Digests

FEWEST_PATIENTS, FEWEST_MINUTES = 3, 15
FEWEST_FREEZERS, FEWEST_FROZEN_S = 2, 10
NEEDED = (
    f"Adapting needs at least {FEWEST_PATIENTS} patients and {FEWEST_MINUTES} labelled minutes, with "
    f"{FEWEST_FROZEN_S} s of freezing in each of {FEWEST_FREEZERS} patients. Half an hour or more is better."
)

_SEEN_BEFORE = (
    "The detector that it came from had learnt from some of the same recordings, which flatters it."
)
_FOLDS = 5


def adapt(
    trials: Sequence[Labelled],
    model: CombinedDetector | None = None,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Adaptation:
    """Adapt a detector to a site, and compare it before and after with patients held out.

    It is recalibrated. With five or more patients who freeze, its last layers are fine-tuned too, if that
    does better within the training patients.

    Args:
        trials: The site's labelled trials, as from ``read_labelled``. It takes three patients and 15 min.
        model: The detector to start from; by default the bundled one.
        seed: Fixes the folds and the test against chance.
        progress: Called with the share done and the step in words.
    """
    start = model or bundled_detector()
    if not isinstance(start, CombinedDetector):
        raise FogError(
            f"This {type(start).__name__} cannot be adapted.",
            "Start from the bundled detector or a site model.",
        )
    known = {branch.kind for branch in start.branches}
    examples = prepare(trials, progress=stage(progress, 0, 0.2), copies=False)
    examples = [
        example for example in examples if known.intersection(example.kinds) and not example.trial.healthy
    ]
    skipped = [*(trials.skipped if isinstance(trials, LabelledTrials) else ())]
    _check_enough(examples, skipped)
    used = list(dict.fromkeys(example.trial for example in examples))
    skipped += [
        f"{t.patient}, {t.recording.name}: It has no labelled time to use." for t in trials if t not in used
    ]
    tuner, fold_of = Tuner(start, examples), deal_patients(examples, _FOLDS, seed)
    folds = sorted(set(fold_of.values()))
    before, after, doubts, seen = [], [], [], 0
    for done, fold in enumerate(folds):
        progress(0.2 + 0.7 * done / len(folds), f"Testing on held-out patients, {done + 1} of {len(folds)}")
        tuned = tuner.fit([example for example in examples if fold_of[example.trial.patient] != fold], seed)
        for trial in (trial for trial in used if fold_of[trial.patient] == fold):
            found = detect(trial.recording, start)
            seen += found.seen_in_training
            others = found.warnings[found.seen_in_training :]
            doubts += [f"{trial.patient}, {trial.recording.name}: {warning}" for warning in others]
            before.append(calls_of(trial, found))
            after.append(calls_of(trial, detect(trial.recording, tuned.model)))
    progress(0.9, "Adapting to all the patients")
    tuned, tallies = tuner.fit(examples, seed), (tally(before), tally(after))
    objection = objection_to(after, *tallies, seed)
    flattered = (
        f"The detector has already learnt from {seen} of these {len(used)} recordings, so this is no "
        "test of it: the figures flatter it, both before and after."
    )
    warned = f"Recordings drew warnings, which the notes list. The first: {doubts[0]}" if doubts else ""
    result = Adaptation(
        start,
        "fine-tuned" if tuned.fine_tuned else "recalibrated",
        objection,
        tallies,
        any(trial.recording.simulated for trial in used),
        (*(f"Left out: {reason}" for reason in skipped), *doubts),
        tuple(filter(None, (flattered * bool(seen), _left_out(skipped), warned))),
        bool(seen),
    )
    if objection:
        return result
    site_model = replace(
        tuned.model,
        card=_card(start.card, result, examples, bool(seen)),
        learnt_from=tuple(sorted({*start.learnt_from, *digests(used)})),
        seen=Digests.joined([start.seen, digests_of(trial.recording for trial in used)]),
        adapted_to=tuple(sorted({view.kinds[0].name for view in tuner.views if len(view.kinds) == 1})),
    )
    return replace(result, model=site_model)


def _left_out(skipped: Sequence[str]) -> str:
    return f"Left out: {len(skipped)}. The first is {skipped[0]}" if skipped else ""


def _check_enough(examples: Sequence[Example], skipped: Sequence[str]) -> None:
    targets = {example.trial: example.target for example in examples}
    frozen_s = dict.fromkeys((trial.patient for trial in targets), 0.0)
    for trial, target in targets.items():
        frozen_s[trial.patient] += float(target.clip(0).sum()) * STEP_S
    labelled_s = STEP_S * sum(int((target >= 0).sum()) for target in targets.values())
    freezers = sum(seconds >= FEWEST_FROZEN_S for seconds in frozen_s.values())
    if len(frozen_s) < FEWEST_PATIENTS or labelled_s < 60 * FEWEST_MINUTES or freezers < FEWEST_FREEZERS:
        raise FogError(
            f"There is too little to learn from: {counted(len(frozen_s), 'patient')}, "
            f"{duration_text(labelled_s)} labelled, and {FEWEST_FROZEN_S} s of freezing in {freezers} of "
            f"them. {_left_out(skipped)}".strip(),
            NEEDED,
        )


def _card(start: ModelCard, result: Adaptation, examples: Sequence[Example], seen_before: bool) -> ModelCard:
    after = result.tallies[1]
    details = {name: value for name, value in start.details.items() if name == "Data"} | amounts(examples)
    if after.ranges.sum():
        details[RANGES_HELD] = f"{after.ranges_held.sum():.0f} of {after.ranges.sum():.0f}"
    return replace(
        start,
        name=f"Site detector, {result.method}",
        trained_on=f"{start.trained_on}, then {counted(len(after.patients), 'patient')} of one site",
        simulated=result.demonstration,
        scores=tuple(replace(new, baseline=old.value) for old, new in zip(*result._scores, strict=True)),
        baseline="the detector before adapting",
        validation="the site's patients held out",
        limits=(
            "It holds for that site's task, sensors and raters only.",
            "It was kept because it did better on these patients, so its scores are a little optimistic.",
            *[_SEEN_BEFORE] * seen_before,
            *start.limits,
        ),
        details=details,
        identity=secrets.token_hex(6),
    )
