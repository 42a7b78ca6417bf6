"""A detector's episodes under a clinician's review.

The detection is never changed. Corrections are a list of edits laid over it, so the model's own calls
stay apart and undo drops the last edit.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import duration_text, percent_text
from fogcore.errors import FogError
from fogcore.imu.label_track import Agreement, LabelTrack, agreement, track_of
from fogcore.imu.recording import FREEZE, NO_FREEZE, SITE_NAMES, UNLABELLED, Recording
from fogcore.signal.episodes import Episode, episodes_on_timeline, intersection, merged, total_s

if TYPE_CHECKING:
    import pandas as pd

    from fogcore.imu.detection import Detection

Status = Literal["unreviewed", "accepted", "rejected", "trimmed", "added"]
SHORTEST_EPISODE_S = 0.1


@storable("imu.edit")
@dataclass(frozen=True)
class Edit:
    """One step of a review. The entries ``numbers`` get ``status``, and each of ``spans`` is added.

    When the status is ``"trimmed"``, the one span is instead the entry's new extent.
    """

    status: Status
    numbers: tuple[int, ...] = ()
    spans: tuple[Episode, ...] = ()


@dataclass(frozen=True)
class Entry:
    """A row of the episode table. ``number`` never changes; ``model_call`` is ``None`` for an added one."""

    number: int
    episode: Episode
    status: Status
    model_call: Episode | None


@storable("imu.gait_review")
@dataclass(frozen=True, eq=False)
class GaitReview:
    """A recording, what the detector found in it, the clinician's edits, and a rater's labels if any."""

    recording: Recording
    detection: Detection
    edits: tuple[Edit, ...] = ()
    track: LabelTrack | None = None

    @cached_property
    def analysed(self) -> tuple[Episode, ...]:
        """The stretches that the detector looked at."""
        time_s = self.detection.time_s
        spans = episodes_on_timeline(np.ones(len(time_s), bool), time_s, self.detection.step_s)
        return intersection(spans, [Episode(0.0, math.inf)])

    @cached_property
    def entries(self) -> tuple[Entry, ...]:
        """Every called or added episode in order of time, rejected ones included."""
        calls = self.detection.episodes
        entries = [Entry(number, call, "unreviewed", call) for number, call in enumerate(calls, 1)]
        for edit in self.edits:
            for number in edit.numbers:
                entry = entries[number - 1]
                episode = edit.spans[0] if edit.status == "trimmed" else entry.episode
                status = edit.status
                if status != "rejected" and episode != entry.model_call:
                    status = "trimmed" if entry.model_call else "added"
                entries[number - 1] = Entry(number, episode, status, entry.model_call)
            if edit.status != "trimmed":
                entries += [
                    Entry(number, span, "added", None)
                    for number, span in enumerate(edit.spans, len(entries) + 1)
                ]
        return tuple(sorted(entries, key=lambda entry: entry.episode))

    @cached_property
    def episodes(self) -> tuple[Episode, ...]:
        """The episodes that stand, within analysed time. Those that overlap count as one."""
        if not self.edits:
            return tuple(self.detection.episodes)
        standing = (entry.episode for entry in self.entries if entry.status != "rejected")
        return intersection(merged(standing), self.analysed)

    @property
    def percent_time_frozen(self) -> float:
        """The share of analysed time in the episodes that stand."""
        if not self.edits:
            return self.detection.percent_time_frozen
        return 100 * total_s(self.episodes) / total_s(self.analysed)

    @property
    def median_episode_s(self) -> float | None:
        """The median duration, or ``None`` without episodes."""
        return statistics.median(each.duration_s for each in self.episodes) if self.episodes else None

    @property
    def longest_episode_s(self) -> float | None:
        """The longest duration, or ``None`` without episodes."""
        return max((each.duration_s for each in self.episodes), default=None)

    @property
    def unreviewed(self) -> tuple[int, ...]:
        """The numbers of the model's calls that nobody has judged."""
        return tuple(entry.number for entry in self.entries if entry.status == "unreviewed")

    @property
    def card(self) -> ModelCard:
        """The detector's card."""
        return self.detection.card

    @property
    def sources(self) -> tuple[Source, ...]:
        """The sensor file, and the annotation file if there is one."""
        return tuple(filter(None, (self.recording.source, self.track.source if self.track else None)))

    def entry(self, number: int | None) -> Entry | None:
        """The entry with this number, if it exists."""
        return next((entry for entry in self.entries if entry.number == number), None)

    def entry_near(self, at_s: float, reach_s: float = 0.0) -> Entry | None:
        """The entry nearest to a moment, if one lies within ``reach_s`` of it."""

        def distance(entry: Entry) -> tuple[float, bool]:
            apart_s = max(entry.episode.start_s - at_s, at_s - entry.episode.end_s, 0.0)
            return apart_s, entry.status == "rejected"

        nearest = min(self.entries, key=distance, default=None)
        return nearest if nearest and distance(nearest)[0] <= reach_s else None

    def telling_moment_s(self, number: int | None = None) -> float:
        """When freezing is likeliest in the entry ``number``, else in the longest episode, else at all."""
        entry = self.entry(number)
        span = entry.episode if entry else max(self.episodes, key=lambda each: each.duration_s, default=None)
        time_s, p_fog = self.detection.time_s, self.detection.p_fog
        first, last = np.searchsorted(time_s, [span.start_s, span.end_s]) if span else (0, len(time_s))
        first = min(first, len(time_s) - 1)
        return float(time_s[first + p_fog[first : max(last, first + 1)].argmax()])

    def _edited(
        self, status: Status, numbers: Iterable[int] = (), spans: Iterable[Episode] = ()
    ) -> GaitReview:
        edit = Edit(status, tuple(numbers), tuple(spans))
        for number in edit.numbers:
            if not 1 <= number <= len(self.entries):
                raise FogError(f"There is no episode {number}.", "Choose one from the table.")
        return replace(self, edits=(*self.edits, edit))

    def _span(self, start_s: float, end_s: float) -> Episode:
        if not end_s - start_s >= SHORTEST_EPISODE_S - 1e-9:
            raise FogError(
                f"An episode must end at least {SHORTEST_EPISODE_S:g} s after it starts.",
                "Check the two times.",
            )
        inside = intersection([Episode(float(start_s), float(end_s))], self.analysed)
        if not inside:
            raise FogError(
                f"Nothing was analysed between {start_s:.1f} and {end_s:.1f} s.",
                "Choose a time at which the sensor was recording.",
            )
        return Episode(inside[0].start_s, inside[-1].end_s)

    def accept(self, *numbers: int) -> GaitReview:
        """Confirm these entries, or restore them if they were rejected."""
        return self._edited("accepted", numbers)

    def reject(self, *numbers: int) -> GaitReview:
        """Leave these entries out of the figures."""
        return self._edited("rejected", numbers)

    def trim(self, number: int, start_s: float, end_s: float) -> GaitReview:
        """Move an entry's start and end, inwards or outwards."""
        return self._edited("trimmed", [number], [self._span(start_s, end_s)])

    def add(self, start_s: float, end_s: float) -> GaitReview:
        """Add an episode that the model missed."""
        return self._edited("added", spans=[self._span(start_s, end_s)])

    def adopt_labels(self) -> GaitReview:
        """Replace the episodes by the label track's, wherever its rater looked."""
        rated = self.track.within(self.analysed) if self.track else ()
        if self.track is None or not rated:
            raise FogError("No labels fall within the analysed time.", "Load labels, and check their offset.")
        seen = [entry.number for entry in self.entries if intersection([entry.episode], rated)]
        return self._edited("rejected", seen, intersection(self.track.episodes, rated))

    def undo(self) -> GaitReview:
        """The review as it was before the last edit."""
        return replace(self, edits=self.edits[:-1])

    def with_track(self, track: LabelTrack | None) -> GaitReview:
        """The same review beside other labels; ``None`` goes back to those in the sensor file."""
        return replace(self, track=track or track_of(self.recording))

    def agreement(self, *, reviewed: bool = False) -> Agreement | None:
        """How the model's calls, or the ``reviewed`` episodes, agree with the label track."""
        episodes = self.episodes if reviewed else self.detection.episodes
        return agreement(self.track, episodes, self.analysed) if self.track else None

    def labelled_recording(self) -> Recording:
        """The recording with the episodes that stand as its labels, for training a personal model."""
        recording = self.recording
        labels = np.full(len(recording.valid), UNLABELLED, dtype=np.int8)
        # A rater's labels, once adopted, say nothing of the time that the rater did not watch.
        adopted = any(edit.status == "rejected" and edit.spans for edit in self.edits)
        seen = self.track.within(self.analysed) if self.track and adopted else self.analysed
        for spans, label in ((seen, NO_FREEZE), (intersection(self.episodes, seen), FREEZE)):
            for span in spans:
                labels[round(span.start_s * recording.rate_hz) : round(span.end_s * recording.rate_hz)] = (
                    label
                )
        labels[~recording.valid] = UNLABELLED
        note = "The labels are the episodes of the gait timeline"
        note += (
            f", of which {len(self.unreviewed)} are the model's unreviewed calls." if self.unreviewed else "."
        )
        return replace(recording, labels=labels, notes=(*recording.notes, note))

    def table(self) -> pd.DataFrame:
        """One row per entry, with the model's own call beside the reviewed one."""
        import pandas as pd

        time_s, p_fog = self.detection.time_s, self.detection.p_fog
        rows = []
        for entry in self.entries:
            span, call = entry.episode, entry.model_call
            inside = p_fog[slice(*np.searchsorted(time_s, [span.start_s, span.end_s]))]
            peak = float(inside.max()) if len(inside) else math.nan
            called = (call.start_s, call.end_s) if call else (math.nan, math.nan)
            rows.append(
                (entry.number, span.start_s, span.end_s, span.duration_s, entry.status, peak, *called)
            )
        names = [
            "episode",
            "start_s",
            "end_s",
            "duration_s",
            "status",
            "peak_p_fog",
            "model_start_s",
            "model_end_s",
        ]
        return pd.DataFrame(rows, columns=names).round(3)

    def export_table(self) -> pd.DataFrame:
        """The table with the file and the model's summary on every row, so that they travel with it."""
        stamped = self.recording.simulated or self.card.demonstration
        return self.table().assign(file=self.recording.name, model=self.card.summary, demonstration=stamped)

    @property
    def uncertainty(self) -> str:
        """How far to trust the % time frozen, in a sentence."""
        if not self.edits:
            return self.detection.uncertainty
        left = f" Calls not yet reviewed: {len(self.unreviewed)}." if self.unreviewed else ""
        alone = percent_text(self.detection.percent_time_frozen)
        return f"After review; the model alone gave {alone}.{left}"

    def finding(self) -> Finding:
        """The result in plain words."""
        facts = {"Episodes": str(len(self.episodes))}
        if self.median_episode_s and self.longest_episode_s:
            facts["Median episode"] = duration_text(self.median_episode_s)
            facts["Longest episode"] = duration_text(self.longest_episode_s)
        facts["Time analysed"] = duration_text(self.detection.analysed_s)
        facts["Sensor"] = SITE_NAMES[self.recording.site]
        return Finding(
            "When, and how much, do they freeze?",
            f"{percent_text(self.percent_time_frozen)} of the time frozen",
            self.uncertainty,
            facts,
            self.card,
            tuple(dict.fromkeys((*self.recording.notes, *self.detection.notes))),
            tuple(dict.fromkeys((*self.recording.warnings, *self.detection.warnings))),
            self.recording.simulated or self.card.demonstration,
        )


def review_of(recording: Recording, detection: Detection) -> GaitReview:
    """A review with no edits yet, beside the recording's own labels if it has any."""
    return GaitReview(recording, detection, track=track_of(recording))
