"""The bundled causal model, and its adaptation to patients whom it never saw.

``python -m benchmarks.accuracy.causal`` prints the figures that the bundled file keeps. With ``--adapt`` it
trains the model again, and adapts it to each patient with ten or more freezes, starting from a copy that was
trained without them. ``--forest`` adds the paper's forest.
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from benchmarks.bundle.causal import TASKS
from benchmarks.markdown import print_row, print_table
from fogcore.core.wording import figure
from fogcore.datasets.freezing import load_detector_trials
from fogcore.imu.causal.examples import prepare
from fogcore.imu.causal.features import reads_gyroscope
from fogcore.imu.causal.model import CausalModel, bundled_causal_model
from fogcore.imu.causal.training import train_causal
from fogcore.imu.detector.examples import Labelled
from fogcore.imu.personal.alerts import raise_warnings
from fogcore.imu.personal.classifier import calls_of
from fogcore.imu.personal.dataset import TrainingSet, training_set
from fogcore.imu.personal.design import PAPER_DEFAULT, PersonalSettings
from fogcore.imu.personal.labels import FOG, FROZEN_FROM, labelled_freezes, moment_states, with_random_freezes
from fogcore.imu.personal.mounting import samples_of
from fogcore.imu.personal.trade_off import DEFAULT_ALLOWANCE
from fogcore.imu.personal.training import held_out_experiences
from fogcore.imu.personal.validation import (
    HeldOutClassifiers,
    cross_validate,
    cross_validate_adapted,
    score_splits,
    splits_of,
    stretch_cuts,
)
from fogcore.imu.personal.windows import HOP_S
from fogcore.imu.personal.wording import beside_chance
from fogcore.imu.recording import UNLABELLED, Recording
from fogcore.learning.metrics import f1

FEWEST_FREEZES = 10
Without = Mapping[str, CausalModel]


def print_kept(model: CausalModel) -> None:
    """The model's own validation."""
    print_table(
        [
            "test",
            "data",
            "F1",
            "median freezer",
            "onset AUROC",
            "called; delay (s)",
            "false an hour",
            "warned",
            "cued",
        ],
        title=f"At {DEFAULT_ALLOWANCE:g} false warnings allowed an hour: value (95% interval); chance.",
    )
    for each in model.validation:
        scores, option = each.scores, each.option()
        print_row(
            [
                each.held_out,
                f"{each.data_set or 'all alike'} {each.site} ({each.n_patients})",
                *(scores[metric].text() for metric in ("f1", "median_f1", "onset_auroc")),
                f"{scores['share_called'].value:.0%}; {figure(scores['median_delay_s'].value, '{:.1f}')}",
                f"{option.false_per_hour.value:.0f}",
                *(f"{s.text('{:.0%}')}; {s.baseline:.0%}" for s in (option.share_warned, option.share_cued)),
            ]
        )
    rows = [
        [
            each.held_out,
            f"{option.allowed_per_hour:g}",
            f"{option.false_per_hour.value:.0f}",
            *(beside_chance(share, "{:.0%}") for share in (option.share_warned, option.share_cued)),
        ]
        for each in model.validation
        if not each.data_set
        for option in each.options
    ]
    print_table(["test", "allowed", "false an hour", "warned", "cued"], rows, "Data sets and sites alike.")


def _decided(recording: Recording, model: CausalModel) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each decision's state, whether it calls freezing, and whether it warns."""
    classifier, gyroscope = model.classifier_for(recording.site), reads_gyroscope(recording)
    windows = classifier.stream(recording.rate_hz, gyroscope).push(samples_of(recording, gyroscope))
    probabilities = classifier.predict_proba(windows.features)
    warned = raise_warnings(windows.end_s, calls_of(classifier, probabilities, DEFAULT_ALLOWANCE))
    return moment_states(recording, windows.end_s), probabilities[:, FOG] >= FROZEN_FROM, warned


def _slowed(recording: Recording) -> Recording:
    """At 25 Hz, turned at random."""
    assert recording.labels is not None
    ratio, turn = Fraction(25 / recording.rate_hz).limit_denominator(200), Rotation.random(random_state=0)
    acc_g, gyr_dps = (
        None if each is None else turn.apply(resample_poly(each, *ratio.as_integer_ratio(), padtype="line"))
        for each in (recording.acc_g, recording.gyr_dps)
    )
    at = (
        (np.arange(math.ceil(len(recording.valid) * ratio)) / float(ratio))
        .astype(int)
        .clip(max=len(recording.valid) - 1)
    )
    changed = {
        "acc_g": acc_g,
        "gyr_dps": gyr_dps,
        "valid": recording.valid[at],
        "labels": recording.labels[at],
    }
    return replace(recording, rate_hz=25.0, others=(), **changed)


def print_stress(trials: Sequence[Labelled], without: Without) -> None:
    """Slow and turned sensors, and people who do not freeze; each trial's first sensor, patients held out."""
    decided = defaultdict(list)
    for trial in trials:
        name = trial.data_set + ", quiet standing" * trial.standing
        decided[name].append(_decided(trial.recording, without[trial.patient]))
        if trial.task:
            decided[f"{name}, at 25 Hz and turned"].append(
                _decided(_slowed(trial.recording), without[trial.patient])
            )
    print_table(["data", "F1", "% of the time called", "warnings an hour"], title="Other sensors and people.")
    for name, parts in decided.items():
        states, called, warned = map(np.concatenate, zip(*parts, strict=True))
        known, frozen = states != UNLABELLED, states == FOG
        score = f"{f1(frozen[known], called[known]):.3f}" if frozen.any() else ""
        print_row(
            [name, score, f"{100 * called[known].mean():.1f}", f"{warned[known].mean() * 3600 / HOP_S:.1f}"]
        )


def _strict_set(recordings: Sequence[Recording], causal: bool) -> TrainingSet:
    """The windows that ``personalize`` gives ``strict``, with as few as can be for ``published``."""
    data = training_set(recordings, 50, gyroscope=True, causal=causal)
    return replace(data, stepped=data.every.labelled())


def print_adapted(trials: Sequence[Labelled], without: Without, forest: bool) -> None:
    """Strict scores of each patient with enough freezes, from the first sensor."""
    patients = defaultdict(list)
    for trial in trials:
        if trial.task:
            patients[trial.data_set, trial.patient].append(trial.recording)
    header = [
        "F1, bundled",
        "F1, adapted",
        "F1, forest",
        "warned",
        "chance",
        "cued",
        "chance",
        "false an hour",
    ]
    header += ["at random: pre-FOG F1", "freezing F1", "its baseline"]
    print_table(["patient", "freezes", *header, "beats chance"], title="Adapted to patients never seen.")
    figures, clearly_worse, fooled = defaultdict(list), 0, 0
    for (data_set, patient), recordings in patients.items():
        if (n_freezes := sum(len(labelled_freezes(each)) for each in recordings)) < FEWEST_FREEZES:
            continue
        data = _strict_set(recordings, causal=True)
        start, splits = without[patient].classifier_for(data.site), splits_of(data, "strict", 0)
        own, classifiers = cross_validate_adapted(data, start, lambda: None)
        held_out = HeldOutClassifiers(stretch_cuts(data), tuple(classifiers))
        (felt,) = held_out_experiences(data, held_out, [DEFAULT_ALLOWANCE])
        assert felt.share_cued
        moved = _strict_set(with_random_freezes(recordings, np.random.default_rng(0)), causal=True)
        control, classifiers = cross_validate_adapted(moved, start, lambda: None)
        held_out = HeldOutClassifiers(stretch_cuts(moved), tuple(classifiers))
        fooled += held_out_experiences(moved, held_out, [DEFAULT_ALLOWANCE])[0].beats_chance
        paper = np.nan
        if forest:
            data, settings = _strict_set(recordings, causal=False), PersonalSettings(PAPER_DEFAULT)
            paper = cross_validate(data, "strict", settings, lambda: None)[0].f1["fog"].value
        bundled = score_splits(splits, [start] * len(splits))
        shares = [
            each for share in (felt.share_warned, felt.share_cued) for each in (share.value, share.baseline)
        ]
        row: list[Any] = [
            bundled.f1["fog"].value,
            own.f1["fog"].value,
            paper,
            *shares,
            felt.false_per_hour.value,
        ]
        row += [
            control.f1["pre_fog"].value,
            control.f1["fog"].value,
            control.f1["fog"].baseline,
            felt.beats_chance,
        ]
        clearly_worse += row[1] < row[0] - 0.05
        for name in (data_set, "all"):
            figures[name].append(row)
        print_row([f"{data_set} {patient}", n_freezes, *map(figure, row[:-1]), "yes" if row[-1] else ""])
    print_table(["data (patients)", *header, "beat chance"], title="The median patient.")
    for name, rows in figures.items():
        *medians, _ = np.median(rows, axis=0)
        print_row([f"{name} ({len(rows)})", *map(figure, medians), sum(row[-1] for row in rows)])
    print(f"\nAdapting lowers F1 by over 0.05 in {clearly_worse} of {len(figures['all'])}.")
    print(f"With the freezes at random, {fooled} beat chance.")


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--adapt", action="store_true")
    parser.add_argument("--forest", action="store_true")
    asked = parser.parse_args()
    if not (asked.adapt or asked.forest):
        print_kept(bundled_causal_model())
        return
    trials = load_detector_trials()
    training = train_causal(prepare(trials), TASKS)
    print_kept(training.model)
    print_stress(trials, training.without)
    print_adapted(trials, training.without, asked.forest)


if __name__ == "__main__":
    main()
