"""A detector's episodes under a clinician's review.

The detection is never changed. Corrections are a list of edits laid over it, so the model's own calls
stay apart and undo drops the last edit.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding, Result
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import percent_range_text, percent_text
from fogcore.errors import FogError
from fogcore.imu import export
from fogcore.imu.detection import Detection, made_from
from fogcore.imu.label_track import Agreement, LabelTrack, agreement, labelled, track_of
from fogcore.imu.rating.doubt import remaining_range_s
from fogcore.imu.recording import Recording
from fogcore.signal.episodes import (
    Episode,
    episodes_on_timeline,
    intersection,
    merged,
    overlapping,
    total_s,
    without,
)

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["unreviewed", "accepted", "rejected", "trimmed", "added"]
SHORTEST_EPISODE_S = 0.1


@storable("imu.edit")
@dataclass(frozen=True)
class Edit:
    """One step of a review. The entries ``numbers`` get ``status``, and each of ``spans`` is added.

    When the status is ``"trimmed"``, the one span is instead the entry's new extent; when it is
    ``"unreviewed"``, the spans are what is left to judge of calls. ``dismissed`` is time that was found
    to hold no freeze, such as a possible episode.
    """

    status: Status
    numbers: tuple[int, ...] = ()
    spans: tuple[Episode, ...] = ()
    dismissed: tuple[Episode, ...] = ()


@dataclass(frozen=True)
class Entry:
    """A row of the episode table.

    Attributes:
        number: Counts from 1, and never changes.
        episode: Its extent after review.
        status: ``unreviewed``, ``accepted``, ``rejected``, ``trimmed`` or ``added``.
        model_call: Its extent as the model called it; None for an added one.
    """

    number: int
    episode: Episode
    status: Status
    model_call: Episode | None


@storable("imu.gait_review")
@dataclass(frozen=True, eq=False)
class GaitReview(Result):
    """A detection under correction. Each edit returns a new review; ``review_of`` makes the first.

    Attributes:
        recording: The sensor's signal.
        detection: What the model found in it, which no edit changes.
        edits: The corrections, in the order in which they were made.
        track: A rater's labels, if there are any.
    """

    recording: Recording
    detection: Detection
    edits: tuple[Edit, ...] = ()
    track: LabelTrack | None = None

    def __post_init__(self) -> None:
        # A detection from an older casebook does not say what recording it was made from.
        if self.detection.site is None:
            object.__setattr__(self, "detection", made_from(self.recording, self.detection))

    @property
    def demonstration(self) -> bool:
        """Whether the recording or the model is simulated."""
        return self.recording.simulated or self.detection.demonstration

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
                new: Status = "unreviewed" if edit.status == "unreviewed" else "added"
                entries += [
                    Entry(number, span, new, None) for number, span in enumerate(edit.spans, len(entries) + 1)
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

    @cached_property
    def possible(self) -> tuple[Episode, ...]:
        """The model's possible episodes that nobody has judged. They do not count as frozen."""
        dismissed = (span for edit in self.edits for span in edit.dismissed)
        marked = (entry.episode for entry in self.entries if entry.episode != entry.model_call)
        seen = merged((*dismissed, *marked))
        return tuple(span for span in self.detection.possible if not overlapping(seen, span))

    @property
    def labels_adopted(self) -> bool:
        """Whether the episodes were taken from the label track."""
        return any(edit.status == "rejected" and edit.spans for edit in self.edits)

    @cached_property
    def judged(self) -> tuple[Episode, ...]:
        """The time of which a person has said that it is frozen, or that it is not."""
        decided = [entry for entry in self.entries if entry.status != "unreviewed"]
        looked = [
            *(span for entry in decided for span in (entry.episode, entry.model_call) if span),
            *(span for edit in self.edits for span in edit.dismissed),
            *without(self.detection.possible, self.possible),
        ]
        if self.track and self.labels_adopted:
            looked += self.track.within(self.analysed)
        elif self.finished:
            looked += self.analysed
        waiting = [entry.episode for entry in self.entries if entry.status == "unreviewed"]
        confirmed = (entry.episode for entry in decided if entry.status != "rejected")
        return merged((*confirmed, *without(merged(looked), waiting)))

    @property
    def percent_interval(self) -> tuple[float, float] | None:
        """Where % time frozen may lie once all is reviewed. It narrows with each decision."""
        if not self.edits:
            return self.detection.percent_interval
        if self.finished:
            return self.percent_time_frozen, self.percent_time_frozen
        found = remaining_range_s(self.detection, self.analysed, self.judged, total_s(self.episodes))
        share = 100 / total_s(self.analysed)
        return found and (found[0] * share, found[1] * share)

    @property
    def finished(self) -> bool:
        """Whether someone has reviewed it, and left no call and no possible episode unjudged."""
        return bool(self.edits) and not self.unreviewed and not self.possible

    @property
    def card(self) -> ModelCard:
        """The detector's card."""
        return self.detection.card

    @property
    def sources(self) -> tuple[Source, ...]:
        """The sensor files, and the annotation file if there is one."""
        return tuple(filter(None, (*self.recording.sources, self.track.source if self.track else None)))

    def entry(self, number: int | None) -> Entry | None:
        """The entry with this ``number``, if it exists."""
        return next((entry for entry in self.entries if entry.number == number), None)

    def entry_near(self, at_s: float, reach_s: float = 0.0) -> Entry | None:
        """The entry nearest to the moment ``at_s``, if one lies within ``reach_s`` of it."""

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

    def accept(self, *numbers: int) -> GaitReview:
        """Confirm the entries with these ``numbers``, or restore them if they were rejected."""
        return self._edited("accepted", numbers)

    def reject(self, *numbers: int) -> GaitReview:
        """Leave the entries with these ``numbers`` out of the figures."""
        return self._edited("rejected", numbers)

    def trim(self, number: int, start_s: float, end_s: float) -> GaitReview:
        """Move the ends of the entry ``number`` to ``start_s`` and ``end_s``, inwards or outwards."""
        return self._edited("trimmed", [number], [checked_span(start_s, end_s, self.analysed)])

    def add(self, start_s: float, end_s: float) -> GaitReview:
        """Add an episode that the model missed, from ``start_s`` to ``end_s``."""
        return self._edited("added", spans=[checked_span(start_s, end_s, self.analysed)])

    def accept_possible(self, episode: Episode) -> GaitReview:
        """Count the possible ``episode`` as a freeze. It becomes an added entry, which can be trimmed."""
        return self._edited("added", spans=self._open([episode]))

    def dismiss(self, *episodes: Episode) -> GaitReview:
        """Judge these possible ``episodes`` to be no freezes."""
        return replace(self, edits=(*self.edits, Edit("rejected", dismissed=self._open(episodes))))

    def _open(self, episodes: Iterable[Episode]) -> tuple[Episode, ...]:
        if not set(chosen := tuple(episodes)) <= set(self.possible):
            raise FogError("That is no possible episode still to be judged.", "Choose one of those listed.")
        return chosen

    def adopt_labels(self) -> GaitReview:
        """Replace the episodes by the label track's, wherever its rater looked."""
        rated = self.track.within(self.analysed) if self.track else ()
        if self.track is None or not rated:
            raise FogError("No labels fall within the analysed time.", "Load labels, and check their offset.")
        seen = [entry.number for entry in self.entries if intersection([entry.episode], rated)]
        watched = tuple(span for span in self.possible if intersection([span], rated))
        edit = Edit("rejected", tuple(seen), intersection(self.track.episodes, rated), watched)
        return replace(self, edits=(*self.edits, edit))

    def undo(self) -> GaitReview:
        """The review as it was before the last edit."""
        return replace(self, edits=self.edits[:-1])

    def with_track(self, track: LabelTrack | None) -> GaitReview:
        """The same review beside the labels of ``track``; ``None`` goes back to those in the sensor file."""
        return replace(self, track=track or track_of(self.recording))

    def agreement(self, *, reviewed: bool = False) -> Agreement | None:
        """How the model's calls, or the ``reviewed`` episodes, agree with the label track."""
        episodes = self.episodes if reviewed else self.detection.episodes
        return agreement(self.track, episodes, self.analysed) if self.track else None

    def labelled_recording(self) -> Recording:
        """The recording with the episodes that stand as its labels, for a model to learn from."""
        # A rater's labels, once adopted, say nothing of the time that the rater did not watch.
        seen = self.track.within(self.analysed) if self.track and self.labels_adopted else self.analysed
        return labelled(self.recording, self.episodes, seen, len(self.unreviewed))

    def table(self) -> pd.DataFrame:
        """One row per entry, with the model's own call beside the reviewed one."""
        table = export.episode_table(self.detection, {entry.number: entry.episode for entry in self.entries})
        table.insert(4, "status", [entry.status for entry in self.entries])
        calls = [entry.model_call or Episode(math.nan, math.nan) for entry in self.entries]
        return table.assign(
            model_start_s=[call.start_s for call in calls], model_end_s=[call.end_s for call in calls]
        ).round(3)

    def export_table(self) -> pd.DataFrame:
        """The table with the file and the model's summary on every row, so that they travel with it."""
        return self.table().assign(
            file=self.recording.name, model=self.card.summary, demonstration=self.demonstration
        )

    @property
    def uncertainty(self) -> str:
        """How far to trust the % time frozen, in a sentence."""
        if not self.edits:
            return self.detection.uncertainty
        left = f" Calls not yet reviewed: {len(self.unreviewed)}." if self.unreviewed else ""
        left += f" Possible episodes not yet checked: {len(self.possible)}." * bool(self.possible)
        alone = percent_text(self.detection.percent_time_frozen)
        if left and (interval := self.percent_interval):
            left += f" A finished review would probably give {percent_range_text(*interval)}."
        return f"After review; the model alone gave {alone}.{left}"

    def finding(self) -> Finding:
        """The result in plain words."""
        return replace(
            export.finding_of(self, self.detection),
            notes=tuple(dict.fromkeys((*self.recording.notes, *self.detection.notes))),
            warnings=tuple(dict.fromkeys((*self.detection.warnings, *self.recording.warnings))),
        )

    @property
    def seen_in_training(self) -> bool:
        """Whether the model learnt from any of the recording, so that its calls are no test of it."""
        return self.detection.seen_in_training

    def text(self) -> str:
        """The percentage, how far to trust it, and the first of the episodes that stand."""
        return export.text_of(self, self.detection)

    def _json(self) -> dict[str, Any]:
        return export.review_json(self)


def checked_span(start_s: float, end_s: float, recorded: Sequence[Episode]) -> Episode:
    """A user's start and end, drawn in to the ``recorded`` time. What can be no episode is refused."""
    if not end_s - start_s >= SHORTEST_EPISODE_S - 1e-9:
        raise FogError(
            f"An episode must end at least {SHORTEST_EPISODE_S:g} s after it starts.", "Check the two times."
        )
    inside = intersection([Episode(float(start_s), float(end_s))], recorded)
    if not inside:
        raise FogError(
            f"Nothing was analysed between {start_s:.1f} and {end_s:.1f} s.",
            "Choose a time at which the sensor was recording.",
        )
    return Episode(inside[0].start_s, inside[-1].end_s)


def review_of(recording: Recording, detection: Detection) -> GaitReview:
    """A review of ``detection`` with no edits yet, beside any labels that its ``recording`` has."""
    return GaitReview(recording, detection, track=track_of(recording))
