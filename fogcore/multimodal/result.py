"""One multimodal recording as it is shown and kept: signals, features, and the freezes found."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.core.result import Finding, Result
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import counted
from fogcore.errors import FogError
from fogcore.multimodal.checks import check_recording
from fogcore.multimodal.clean import clean
from fogcore.multimodal.detection import MultimodalDetection, detect
from fogcore.multimodal.modalities import MODALITY_NAMES, combination, combination_name, members
from fogcore.multimodal.model import MultimodalModel
from fogcore.multimodal.recording import RATE_HZ, MultimodalReading, MultimodalRecording
from fogcore.multimodal.traces import AROUND_S, Trace, traces_of
from fogcore.multimodal.training import DEFAULT_NAME, train_with_folds
from fogcore.multimodal.validation import QUICK_REPEATS, ByCombination, HeldOutMachines, scores
from fogcore.multimodal.windows import LABEL_THRESHOLD, STEP_S, WINDOW_S, Windows, windows_of
from fogcore.signal.episodes import Episode, episodes_of, episodes_on_timeline, merged

if TYPE_CHECKING:
    import pandas as pd

QUESTION = "Which sensors see it?"


@storable("multimodal.review")
@dataclass(frozen=True, eq=False)
class MultimodalReview(Result):
    """One cleaned recording and, once ``with_model`` has scored it, the freezes that were found.

    Attributes:
        windows: Its features, in 3 s windows every 0.3 s.
        traces: The signals at 50 Hz, for drawing.
        marked: The freezes in the recording's own labels.
        duration_s: Its length, gaps included.
        reading: How its columns and sensors were understood.
        detection: What the model says of each window; None until one has scored the recording.
        chosen: The combination in view, such as "emg+acc"; empty until then.
    """

    windows: Windows
    traces: tuple[Trace, ...]
    marked: tuple[Episode, ...]
    duration_s: float
    reading: MultimodalReading
    detection: MultimodalDetection | None = None
    chosen: str = ""

    @property
    def sources(self) -> tuple[Source, ...]:
        """The files behind it."""
        return self.windows.sources

    @property
    def scored(self) -> MultimodalDetection:
        """The detection, which must exist."""
        if self.detection is None:
            raise FogError("No model has scored this recording.", "Train one on its labels, or choose one.")
        return self.detection

    @property
    def card(self) -> ModelCard:
        """The card of the SVM in view."""
        return self.scored.model.card_for(self.chosen)

    @property
    def demonstration(self) -> bool:
        """Whether the recording or the model is simulated."""
        return self.windows.simulated or (self.detection is not None and self.card.demonstration)

    @property
    def episodes(self) -> tuple[Episode, ...]:
        """The freezes that the chosen combination finds."""
        return self.scored.episodes(self.windows, self.chosen)

    @property
    def analysed_s(self) -> float:
        """The time that the windows cover."""
        reach_s = (WINDOW_S - STEP_S) / 2
        runs = episodes_on_timeline(np.ones(len(self.windows.start_s), bool), self.windows.time_s, STEP_S)
        covered = merged(Episode(run.start_s - reach_s, run.end_s + reach_s) for run in runs)
        return round(sum(stretch.duration_s for stretch in covered), 3)

    @property
    def percent_time_frozen(self) -> float:
        """The chosen combination's freezes as a share of the analysed time."""
        return min(100.0, 100 * sum(episode.duration_s for episode in self.episodes) / self.analysed_s)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the answer."""
        if self.detection is None:
            return self.windows.warnings
        seen = [self.detection.seen] * self.seen_in_training
        return (*seen, *self.windows.warnings, *self.detection.warnings_for(self.chosen))

    @property
    def seen_in_training(self) -> bool:
        """Whether any of it was scored by machines that had learnt from it, so that it is no test."""
        return bool(self.detection and self.detection.seen)

    def with_model(
        self, model: MultimodalModel, held_out: HeldOutMachines | None = None
    ) -> "MultimodalReview":
        """The same recording scored by ``model``, with all its usable signals in view.

        Args:
            model: From ``train`` or a model file.
            held_out: For a recording that the model learnt from, the machines of the folds that never saw
                each window. By default the model's own machines score them all.
        """
        detection = detect(self.windows, model, held_out)
        return dataclasses.replace(self, detection=detection, chosen=combination(detection.modalities))

    def using(self, modalities: Iterable[str]) -> "MultimodalReview":
        """The same review with other ``modalities`` in view: any of "eeg", "emg" and "acc"."""
        key = combination(modalities)
        if key not in self.scored.p_fog:
            usable = ", ".join(self.scored.modalities)
            raise FogError(
                f"There is no answer from {combination_name(key) or 'no signal at all'}.",
                f"Choose one or more of: {usable}.",
                self.windows.name,
            )
        return self if key == self.chosen else dataclasses.replace(self, chosen=key)

    def agreement(self) -> ByCombination:
        """Each combination against this recording's own labels; empty when it has none."""
        known, found = self.windows.labelled, self.scored
        if not known.any():
            return {}
        y = self.windows.freezing(found.model.label_threshold)[known]
        return {key: scores(y, found.margin[key][known], found.called[key][known]) for key in found.p_fog}

    def onsets_s(self) -> tuple[list[float], list[float]]:
        """When freezes begin (as marked, or else as found), and moments far from any, for comparison."""
        episodes = self.marked or (self.episodes if self.detection else ())
        moments = np.linspace(AROUND_S, self.duration_s - AROUND_S, 41)[:-1]
        calm = [
            float(at_s)
            for at_s in moments
            if all(at_s + AROUND_S < e.start_s or at_s - AROUND_S > e.end_s for e in episodes)
        ]
        return [episode.start_s for episode in episodes], calm

    def finding(self) -> Finding:
        """Which signals show freezing, in plain words."""
        notes = self.windows.notes
        if self.detection is None:
            advice = "Train a detector on its labels, or choose a trained one."
            return Finding(QUESTION, "Not scored", advice, {}, None, notes, self.warnings, self.demonstration)
        alone = {modality: self.using([modality]) for modality in self.detection.modalities}
        facts = {MODALITY_NAMES[modality]: view.tally() for modality, view in alone.items()}
        if len(members(self.chosen)) > 1:
            facts = {combination_name(self.chosen): self.tally()} | facts
        n = len(self.episodes)
        answer = f"{counted(n, 'freeze') if n else 'No freeze'} in {combination_name(self.chosen)}"
        return Finding(
            QUESTION, answer, self._uncertainty(), facts, self.card, notes, self.warnings, self.demonstration
        )

    def table(self) -> "pd.DataFrame":
        """A row per freeze that was found. Unscored, they are the labelled ones, with signals "labels"."""
        from fogcore.multimodal.export import episode_table

        return episode_table(self)

    def text(self) -> str:
        """The tally, and when each freeze was."""
        if self.detection is None:
            return super().text()
        times = (f"{episode.start_s:.1f} to {episode.end_s:.1f} s" for episode in self.episodes)
        return "\n  ".join([self.tally(), *times])

    def _json(self) -> dict[str, Any]:
        from fogcore.multimodal.export import review_as_json

        return review_as_json(self)

    def tally(self) -> str:
        """The chosen combination's freezes in a few words."""
        n = len(self.episodes)
        return f"{counted(n, 'freeze')}, {self.percent_time_frozen:.0f}% of the time" if n else "no freeze"

    def _uncertainty(self) -> str:
        if self.card.demonstration:
            return "The model learnt from simulated signals, so its accuracy on patients is unknown."
        validation = self.scored.model.validation
        strict = validation.strict[self.chosen]
        return (
            f"With {validation.held_out} held out, it found {strict['sensitivity']:.0%} of freezing "
            f"and wrongly flagged {1 - strict['specificity']:.0%} of the rest."
        )


def review_of(recording: MultimodalRecording) -> MultimodalReview:
    """Clean a ``recording`` and compute its features. Add a model with :meth:`MultimodalReview.with_model`.

    A recording built by hand is refused if it holds NaN, or its EEG or acceleration is in another unit.
    """
    check_recording(recording)
    cleaned = clean(recording)
    marked = () if cleaned.labels is None else episodes_of(cleaned.labels == 1, RATE_HZ)
    return MultimodalReview(
        windows_of(cleaned), traces_of(cleaned), marked, cleaned.duration_s, cleaned.reading
    )


def learn_from(
    reviews: Sequence[MultimodalReview],
    *,
    threshold: float = LABEL_THRESHOLD,
    progress: Progress = no_progress,
) -> list[MultimodalReview]:
    """Train on the labels of ``reviews``, and score each labelled window by a machine that never saw it."""
    recordings = [review.windows for review in reviews]
    model, folds = train_with_folds(recordings, threshold, QUICK_REPEATS, DEFAULT_NAME, progress)
    return [review.with_model(model, held_out) for review, held_out in zip(reviews, folds, strict=True)]
