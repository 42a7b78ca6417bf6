"""Training a multimodal detector, with its validation and its card."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.wording import counted
from fogcore.multimodal.cohort import Recordings, as_windows, gather
from fogcore.multimodal.model import MultimodalModel, card_inputs, card_scores
from fogcore.multimodal.seen import digests_of
from fogcore.multimodal.validation import (
    PATIENTS,
    QUICK_REPEATS,
    HeldOutMachines,
    few_freezes,
    validate,
    with_origin,
)
from fogcore.multimodal.windows import LABEL_THRESHOLD, STEP_S, Windows

DEFAULT_NAME = "Multimodal SVM"


def train(
    recordings: Recordings,
    *,
    threshold: float = LABEL_THRESHOLD,
    repeats: int = QUICK_REPEATS,
    name: str = DEFAULT_NAME,
    progress: Progress = no_progress,
) -> MultimodalModel:
    """Validate on labelled recordings, then fit on all of them.

    The RBF SVM with grid search of Zhang et al. (2022, doi:10.1038/s41597-022-01713-8). Departures:
    sizes enter as logarithms, since they span decades; classes weigh alike, and modalities by their merit;
    tuning holds out patients or stretches of time; long recordings are thinned, since neighbouring
    windows are nearly copies; and the margin is turned into a probability.

    Args:
        recordings: Labelled recordings, each as it was read or as the ``windows`` of its review. Those
            with the same ``patient`` are held out together.
        threshold: The share of a 3 s window, above 0 and up to 1, that must be frozen for it to be a freeze.
        repeats: How often the published test is run: 20 in the paper, and 0 skips it.
        name: What its card calls it.
        progress: Called at each fold with the share that is done, and the step in words.
    """
    return train_with_folds(as_windows(recordings), threshold, repeats, name, progress)[0]


def train_with_folds(
    recordings: Sequence[Windows], threshold: float, repeats: int, name: str, progress: Progress
) -> tuple[MultimodalModel, list[HeldOutMachines]]:
    """The model, and per recording the machines that never saw each window (-1: an unlabelled one)."""
    cohort = gather(recordings, threshold)
    validation, held_out = validate(cohort, repeats, stage(progress, 0, 0.9))
    progress(0.9, "Training on everything")
    machines = cohort.fit(np.arange(len(cohort.y)), tuple(validation.strict))
    used = [windows for windows in recordings if windows.labelled.any()]
    simulated = validation.simulated
    people = counted(validation.n_patients, "simulated patient" if simulated else "patient")
    limits = [
        "It knows only the kinds of movement that it was trained on; sitting or standing may be new to it.",
        *few_freezes(validation.n_episodes),
    ]
    if validation.held_out != PATIENTS:
        limits.insert(0, "It was tested on the patient it learnt from, and says nothing about another.")
    card = ModelCard(
        name=name,
        kind="multimodal",
        trained_on=f"{validation.n_windows * STEP_S / 60:.0f} min of {people}",
        simulated=simulated,
        inputs=card_inputs(cohort.keys, cohort.everything),
        scores=card_scores(validation, cohort.everything),
        baseline="calling everything a freeze",
        validation=f"{validation.held_out} held out",
        limits=tuple(limits),
    )
    digests = tuple(source.sha256 for windows in used for source in windows.sources)
    # Patients' names come from file names, and stay out of a file that may be passed on.
    anonymous = {f"patient {n}": scores for n, scores in enumerate(validation.by_patient.values(), 1)}
    validation = with_origin(dataclasses.replace(validation, by_patient=anonymous), recordings)
    folds = []
    for number, windows in enumerate(recordings):
        fold_of = np.full(len(windows.start_s), -1)
        fold_of[windows.labelled] = held_out.fold_of[cohort.recording == number]
        folds.append(HeldOutMachines(held_out.machines, fold_of))
    return MultimodalModel(
        card, cohort.keys, machines, threshold, validation, digests, digests_of(used)
    ), folds
