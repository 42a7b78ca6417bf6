"""A trained multimodal detector and its card."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.cards import ModelCard, Score
from fogcore.core.progress import Progress, no_progress, stage
from fogcore.core.storage import storable
from fogcore.core.wording import counted
from fogcore.multimodal.cohort import gather, signal_list
from fogcore.multimodal.features.names import parts
from fogcore.multimodal.modalities import MODALITY_NAMES, combination_name, members
from fogcore.multimodal.svm import Machines
from fogcore.multimodal.validation import (
    PATIENTS,
    QUICK_REPEATS,
    HeldOutMachines,
    MultimodalValidation,
    few_freezes,
    validate,
)
from fogcore.multimodal.windows import LABEL_THRESHOLD, STEP_S, Windows

DEFAULT_NAME = "Multimodal SVM"


@storable("multimodal.model")
@dataclass(frozen=True, eq=False)
class MultimodalModel:
    """An SVM for every combination of the signals it was trained on. ``card`` is that of all together.

    ``learnt_from`` holds the digests of the training files. The support vectors are the features of
    some of their windows, so a model trained on real patients is itself patient data.
    """

    card: ModelCard
    keys: tuple[str, ...]
    machines: Machines
    label_threshold: float
    validation: MultimodalValidation
    learnt_from: tuple[str, ...] = ()

    def card_for(self, key: str) -> ModelCard:
        """The card of the SVM that reads one combination."""
        return dataclasses.replace(
            self.card,
            name=f"{self.card.name} on {combination_name(key)}",
            inputs=_inputs(self.keys, key),
            scores=_scores(self.validation, key),
        )


def train(
    recordings: Sequence[Windows],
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
    """
    return train_with_folds(recordings, threshold, repeats, name, progress)[0]


def train_with_folds(
    recordings: Sequence[Windows], threshold: float, repeats: int, name: str, progress: Progress
) -> tuple[MultimodalModel, list[HeldOutMachines]]:
    """The model, and per recording the machines that never saw each window (-1: an unlabelled one)."""
    cohort = gather(recordings, threshold)
    validation, held_out = validate(cohort, repeats, stage(progress, 0, 0.9))
    progress(0.9, "Training on everything")
    machines = cohort.fit(np.arange(len(cohort.y)), tuple(validation.strict))
    used = [windows for windows in recordings if windows.labelled.any()]
    simulated = any(windows.simulated for windows in used)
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
        inputs=_inputs(cohort.keys, cohort.everything),
        scores=_scores(validation, cohort.everything),
        baseline="calling everything a freeze",
        validation=f"{validation.held_out} held out",
        limits=tuple(limits),
    )
    digests = tuple(source.sha256 for windows in used for source in windows.sources)
    # Patients' names come from file names, and stay out of a file that may be passed on.
    anonymous = {f"patient {n}": scores for n, scores in enumerate(validation.by_patient.values(), 1)}
    validation = dataclasses.replace(validation, by_patient=anonymous)
    folds = []
    for number, windows in enumerate(recordings):
        fold_of = np.full(len(windows.start_s), -1)
        fold_of[windows.labelled] = held_out.fold_of[cohort.recording == number]
        folds.append(HeldOutMachines(held_out.machines, fold_of))
    return MultimodalModel(card, cohort.keys, machines, threshold, validation, digests), folds


def _inputs(keys: Sequence[str], key: str) -> tuple[str, ...]:
    own = {modality: [k for k in keys if parts(k)[0] == modality] for modality in members(key)}
    return tuple(
        "acceleration" if modality == "acc" else f"{MODALITY_NAMES[modality]} ({signal_list(features)})"
        for modality, features in own.items()
    )


def _scores(validation: MultimodalValidation, key: str) -> tuple[Score, ...]:
    strict = validation.strict[key]
    return tuple(
        Score(
            name,
            strict[metric],
            strict[f"{metric}_low"],
            strict[f"{metric}_high"],
            validation.baseline[metric],
        )
        for name, metric in (("AUROC", "auroc"), ("F1", "f1"))
    )
