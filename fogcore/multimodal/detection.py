"""What the SVMs say about each window of one recording."""

from dataclasses import dataclass, field

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.core.wording import duration_text, no_test
from fogcore.errors import FogError
from fogcore.multimodal.cohort import signal_list
from fogcore.multimodal.modalities import MODALITY_NAMES, combination, every_combination, members
from fogcore.multimodal.model import MultimodalModel
from fogcore.multimodal.seen import shared_with
from fogcore.multimodal.svm import Machines
from fogcore.multimodal.validation import HeldOutMachines
from fogcore.multimodal.windows import STEP_S, WINDOW_S, Windows, modalities_of
from fogcore.signal.episodes import Episode, episodes_on_timeline, merged
from fogcore.signal.overlap import covered_s

_FAR = 3.0
"""A window is unfamiliar when its features lie, on average, this many deviations from the training mean."""
_UNFAMILIAR_SHARE = 0.25


@storable("multimodal.detection")
@dataclass(frozen=True, eq=False)
class MultimodalDetection(Brief):
    """``margin``, ``p_fog`` and ``called`` hold a value per window for each combination that could be used.

    For a recording that the model learnt from, ``fold_of`` says which of ``fold_machines`` scored each
    window without having seen it. Where it is -1, the model's own machines did. ``seen`` is the
    warning that they scored what they had learnt from, if they did.
    """

    model: MultimodalModel
    margin: dict[str, np.ndarray]
    p_fog: dict[str, np.ndarray]
    called: dict[str, np.ndarray]
    fold_of: np.ndarray
    fold_machines: tuple[Machines, ...] = ()
    unfamiliar: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    seen: str = ""

    @property
    def modalities(self) -> tuple[str, ...]:
        """The modalities that both the model and the recording have."""
        return members(max(self.p_fog, key=len))

    def machines_at(self, window: int) -> Machines:
        """The machines that scored one window."""
        return (*self.fold_machines, self.model.machines)[self.fold_of[window]]

    def episodes(self, windows: Windows, key: str) -> tuple[Episode, ...]:
        """The freezes that one combination finds.

        A window counts as freezing only when most of it is, so the middles of such windows start after
        the freeze and end before it. Each run is widened by that much.
        """
        reach_s = min((self.model.label_threshold - 0.5) * WINDOW_S, (WINDOW_S - STEP_S) / 2)
        runs = episodes_on_timeline(self.called[key], windows.time_s, STEP_S)
        widened = (Episode(round(run.start_s - reach_s, 3), round(run.end_s + reach_s, 3)) for run in runs)
        return merged(episode for episode in widened if episode.duration_s > 0)

    def warnings_for(self, key: str) -> tuple[str, ...]:
        """Reasons to doubt what one combination says."""
        far = (
            f"{MODALITY_NAMES[modality]} is unlike the model's training data for {share:.0%} of this "
            "recording, so its answer may be wrong."
            for modality, share in self.unfamiliar.items()
            if modality in members(key) and share > _UNFAMILIAR_SHARE
        )
        return (*self.warnings, *far)

    def _brief(self) -> list[str]:
        return [f"{len(self.fold_of)} windows, scored from {', '.join(self.p_fog)}", self.model.card.summary]


def detect(
    windows: Windows, model: MultimodalModel, held_out: HeldOutMachines | None = None
) -> MultimodalDetection:
    """Score a recording with every combination whose signals it has. Its labels play no part."""
    x, modality_of = windows.encoded(model.keys), modalities_of(model.keys)
    absent = np.isnan(x[0])
    usable = members(combination(set(modality_of) - set(modality_of[absent])))
    missing = signal_list([key for key, lacking in zip(model.keys, absent, strict=True) if lacking])
    if not usable:
        raise FogError(
            f"The model needs signals that this recording lacks: {missing}.",
            "Check which column is which muscle, or use a model trained on the same electrodes and sensors.",
            windows.name,
        )
    warnings = []
    if missing:
        used = " and ".join(MODALITY_NAMES[modality] for modality in usable)
        warnings.append(
            f"Only {used} could be used. The model also reads these, which are missing: {missing}."
        )
    held_out = held_out or HeldOutMachines((), np.full(len(x), -1))
    seen = "" if (held_out.fold_of >= 0).any() else _seen(windows, model)
    scorers = (*held_out.machines, model.machines)
    margin, p_fog, called = {}, {}, {}
    for key in every_combination(usable):
        margin[key], p_fog[key], called[key] = np.empty(len(x)), np.empty(len(x)), np.empty(len(x), bool)
        for fold in np.unique(held_out.fold_of):
            rows, machine = held_out.fold_of == fold, scorers[fold].by_combination[key]
            margin[key][rows] = scorers[fold].margin(x[rows], key)
            p_fog[key][rows] = machine.probability(margin[key][rows])
            called[key][rows] = p_fog[key][rows] >= machine.threshold
    deviation = model.machines.standardised(x)
    unfamiliar = {
        modality: float(np.mean(np.sqrt(np.mean(deviation[:, modality_of == modality] ** 2, axis=1)) > _FAR))
        for modality in usable
    }
    # Only the folds that scored this recording are kept with it.
    needed = np.unique(held_out.fold_of[held_out.fold_of >= 0])
    fold_of = np.where(held_out.fold_of >= 0, np.searchsorted(needed, held_out.fold_of), -1)
    folds = tuple(held_out.machines[fold] for fold in needed)
    return MultimodalDetection(
        model, margin, p_fog, called, fold_of, folds, unfamiliar, tuple(warnings), seen
    )


def _seen(windows: Windows, model: MultimodalModel) -> str:
    """A warning if the model learnt from any of this recording."""
    if any(source.sha256 in model.learnt_from for source in windows.sources):
        return no_test("this very recording")
    shared_s = covered_s(shared_with(model.seen, windows))
    return no_test(f"about {duration_text(shared_s)} of this recording") if shared_s else ""
