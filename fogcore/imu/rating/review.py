"""How much a patient froze in one trial, by whatever has been seen of it so far."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from fogcore.core.brief import Brief
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.rating.doubt import remaining_range_s
from fogcore.imu.rating.marks import Freeze, Rating, Remark, Video, episodes, joined, within
from fogcore.signal.episodes import Episode, intersection, mask_of, overlapping, total_s, without

if TYPE_CHECKING:
    from fogcore.imu.recording import Recording
    from fogcore.imu.result import GaitReview

ReviewStatus = Literal["unreviewed", "partly reviewed", "reviewed"]

# Shorter remainders are the rounding of a file's milliseconds.
_ROUNDING_S = 0.002


class Waiting(NamedTuple):
    """What a rater has yet to judge, within task time.

    Attributes:
        calls: The model's calls, which count until they are rejected.
        possible: Its possible episodes, which do not until they are accepted.
        unseen: All the time that is neither marked nor cleared.
    """

    calls: tuple[Episode, ...]
    possible: tuple[Episode, ...]
    unseen: tuple[Episode, ...]


def _zero_s(gait: GaitReview) -> float:
    """Where in its file the recording begins."""
    part = gait.recording.reading.part
    return part.start_s if part else 0.0


@storable("imu.trial_review")
@dataclass(frozen=True, eq=False)
class TrialReview(Brief):
    """One trial's sensors, videos and ratings. Times count from the recording's first sample.

    Attributes:
        gait: The sensors, the model's calls and the corrections that stand; None for video alone. The trials
            cut from one long recording share its signal and calls, and differ in ``task_time``.
            Change it through ``with_gait``.
        task_time: The stretches in which the task was done; None for all of the trial.
        videos: At most two.
        ratings: Each rater's, and their consensus. With none, any edits of ``gait`` are an unnamed rater's.
        remarks: An annotation file's other marks, which go back into the export.
        on_video: Whether the marks were made on the first video's clock, and so move when that is synced.
    """

    gait: GaitReview | None = None
    task_time: tuple[Episode, ...] | None = None
    videos: tuple[Video, ...] = ()
    ratings: tuple[Rating, ...] = ()
    remarks: tuple[Remark, ...] = ()
    on_video: bool = False

    @cached_property
    def recorded(self) -> tuple[Episode, ...]:
        """The time that can be rated: what the detector analysed, or without a sensor the first video."""
        if self.gait:
            return self.gait.analysed
        if not self.videos or not (first := self.videos[0]).duration_s:
            return self.task_time or ()
        filmed = Episode(-first.offset_s, first.duration_s - first.offset_s)
        return intersection([filmed], [Episode(0.0, math.inf)])

    @cached_property
    def to_rate(self) -> tuple[Episode, ...]:
        """The task time that was recorded."""
        return self.recorded if self.task_time is None else intersection(self.recorded, self.task_time)

    @cached_property
    def all_ratings(self) -> tuple[Rating, ...]:
        """``ratings``, or else the edits of ``gait`` as a rating."""
        if self.ratings or not (self.gait and self.gait.edits):
            return self.ratings
        from fogcore.imu.rating.edits import rating_of

        return (rating_of(self.gait),)

    def rating(self, rater: str) -> Rating:
        """The rating by the ``rater`` of this name, whatever its case; an empty one if they made none."""
        found = (each for each in self.all_ratings if each.rater.casefold() == rater.casefold())
        return next(found, Rating(rater))

    def _near(self, spans: Sequence[Episode]) -> Sequence[Episode]:
        """Those of the ordered ``spans`` that a trial cut from a long recording need look at."""
        return (
            overlapping(spans, Episode(self.to_rate[0].start_s, self.to_rate[-1].end_s))
            if self.to_rate
            else ()
        )

    def waiting(self, rating: Rating) -> Waiting:
        """What this ``rating`` has left open. In a consensus, only the raters' differences are."""
        judged = self._near(rating.judged)

        def left(spans: Sequence[Episode]) -> tuple[Episode, ...]:
            return tuple(span for span in without(spans, judged) if span.duration_s > _ROUNDING_S)

        if self.gait is None or rating.consensus_of:
            return Waiting((), (), left(self.to_rate))
        flagged = (self.gait.detection.episodes, self.gait.detection.possible)
        calls, possible = (left(intersection(self._near(spans), self.to_rate)) for spans in flagged)
        return Waiting(calls, possible, left(self.to_rate))

    def status_of(self, rating: Rating) -> ReviewStatus:
        """How far a ``rating`` has got. One made without the model's help must cover all the task time."""
        if not intersection(self._near(rating.judged), self.to_rate):
            return "unreviewed"
        waiting = self.waiting(rating)
        unaided = self.gait is None or rating.blind or rating.consensus_of
        left = waiting.unseen if unaided else waiting.calls or waiting.possible
        return "partly reviewed" if left else "reviewed"

    @cached_property
    def standing(self) -> Rating:
        """The rating that gives the figures: the consensus, else the first finished, else the first begun."""
        rank = ("reviewed", "partly reviewed", "unreviewed").index
        return min(
            self.all_ratings,
            key=lambda rating: (not rating.consensus_of, rank(self.status_of(rating))),
            default=Rating(),
        )

    @cached_property
    def status(self) -> ReviewStatus:
        """How much of it a person has judged."""
        return self.status_of(self.standing)

    @property
    def counted(self) -> tuple[Episode, ...]:
        """The task time that was analysed or watched. Every figure is of these stretches.

        Video alone counts only once it is rated to the end, since no marks would read as no freezing.
        """
        watched = self.status == "reviewed" or self.standing.consensus_of
        return self.to_rate if self.gait or watched else ()

    @property
    def task_s(self) -> float:
        """The length of ``counted``."""
        return total_s(self.counted)

    def freezes_of(self, rating: Rating) -> tuple[Freeze, ...]:
        """The freezes of a ``rating`` within task time, with the model's calls that it has not judged."""
        return joined((*within(rating.freezes, self.to_rate), *map(Freeze, self.waiting(rating).calls)))

    @cached_property
    def freezes(self) -> tuple[Freeze, ...]:
        """The episodes that stand within ``counted``, in order. Two touch only if they differ in kind."""
        return self.freezes_of(self.standing) if self.counted else ()

    @property
    def frozen_s(self) -> float:
        """The length of ``freezes``."""
        return total_s(episodes(self.freezes))

    @property
    def described(self) -> str:
        """The manifestations and then the triggers of ``freezes``, the commonest first, with their counts."""
        kinds = Counter(freeze.manifestation for freeze in self.freezes if freeze.manifestation)
        triggers = Counter(freeze.trigger for freeze in self.freezes if freeze.trigger)
        texts = [", ".join(f"{word} ×{n}" for word, n in each.most_common()) for each in (kinds, triggers)]
        return "; ".join(filter(None, (texts[0], texts[1] and f"trigger: {texts[1]}")))

    def range_of(self, rating: Rating) -> tuple[float, float] | None:
        """Where a ``rating``'s frozen seconds may lie once it is finished; None if that is not known."""
        frozen_s = total_s(episodes(self.freezes_of(rating)))
        if self.status_of(rating) == "reviewed":
            return frozen_s, frozen_s
        if rating.consensus_of:
            return frozen_s, frozen_s + total_s(self.waiting(rating).unseen)
        if self.gait is None:
            return None
        if not intersection(rating.judged, self.to_rate):
            return self.gait.detection.frozen_range_s(self.to_rate)
        return remaining_range_s(self.gait.detection, self.to_rate, rating.judged, frozen_s)

    @cached_property
    def frozen_range_s(self) -> tuple[float, float] | None:
        """Where ``frozen_s`` may lie once all is reviewed; None if that is not known."""
        return self.range_of(self.standing)

    @property
    def reviewers(self) -> tuple[str, ...]:
        """The names of those whose judgement stands, where they gave one."""
        names = self.standing.consensus_of or (self.standing.rater,)
        return () if self.status == "unreviewed" else tuple(filter(None, names))

    @property
    def edited(self) -> bool:
        """Whether it holds anybody's work: a rating, a task time or a synced video."""
        synced = any(video.offset_s for video in self.videos)
        return bool(self.all_ratings) or self.task_time is not None or synced

    def with_ratings(self, ratings: Sequence[Rating]) -> TrialReview:
        """With these ``ratings`` in place of its own, and the one that stands as the edits of ``gait``."""
        if self.gait is None:
            return replace(self, ratings=tuple(ratings))
        from fogcore.imu.rating.edits import edits_of

        bare = replace(self, gait=replace(self.gait, edits=()), ratings=tuple(ratings))
        if not ratings:
            return bare
        standing = bare.standing
        if standing.consensus_of:
            # What the raters have yet to settle is not the model's to decide.
            standing = standing.without_freezes_in(bare.waiting(standing).unseen)
        return replace(bare, gait=replace(self.gait, edits=edits_of(standing, self.gait.detection.episodes)))

    def with_rating(self, rating: Rating) -> TrialReview:
        """With this ``rating`` in place of any by the same rater."""
        by_name = {each.rater.casefold(): each for each in (*self.all_ratings, rating)}
        return self.with_ratings(list(by_name.values()))

    def with_gait(self, gait: GaitReview) -> TrialReview:
        """With ``gait`` in place of its own.

        A file that is read again, with other settings or by another model, keeps its ratings and a label
        track from an annotation file. If ``gait`` is a correction of its own, those edits stand.
        """
        old = self.gait
        if old and gait.detection is old.detection and gait.edits == old.edits:
            return replace(self, gait=gait)
        if gait.edits or (old and gait.detection is old.detection):
            if not self.ratings:
                return replace(self, gait=gait)
            from fogcore.imu.rating.edits import rating_of

            ratings = [rating_of(gait, each) if each is self.standing else each for each in self.ratings]
            return replace(self, gait=gait, ratings=tuple(ratings))
        if old is None:
            return replace(self, gait=gait, on_video=self.on_video or self.edited).with_ratings(self.ratings)
        if _zero_s(old) != _zero_s(gait) and (self.edited or (old.track and old.track.source)):
            raise FogError(
                "The trial's marks count from the start of the hours that were read, so that cannot move.",
                "Export any ratings, remove the trial, give the file again, and choose the hours first.",
            )
        if old.track and old.track.source:
            gait = gait.with_track(old.track)
        if not self.ratings and old.detection.episodes == gait.detection.episodes:
            return replace(self, gait=replace(gait, edits=old.edits))
        review = replace(self, gait=gait).with_ratings(self.all_ratings)
        stretch = old.recording.rate_hz / gait.recording.rate_hz
        if stretch == 1 or self.on_video or len(old.recording.valid) != len(gait.recording.valid):
            return review
        # The sampling rate was corrected, and the marks stay on the samples on which they were made.
        return review._retimed(lambda span: Episode(span.start_s * stretch, span.end_s * stretch))

    def _retimed(self, move: Callable[[Episode], Episode]) -> TrialReview:
        return replace(
            self,
            task_time=self.task_time and tuple(map(move, self.task_time)),
            remarks=tuple(replace(remark, episode=move(remark.episode)) for remark in self.remarks),
        ).with_ratings([rating.retimed(move) for rating in self.all_ratings])

    def synced(self, camera: int, offset_s: float) -> TrialReview:
        """With ``offset_s`` for the video at the index ``camera``. Marks made on its clock move with it."""
        videos = list(self.videos)
        later_s = videos[camera].offset_s - offset_s
        videos[camera] = replace(videos[camera], offset_s=offset_s)
        if camera or not self.on_video:
            return replace(self, videos=tuple(videos))
        videos[1:] = [replace(video, offset_s=video.offset_s - later_s) for video in videos[1:]]
        return replace(self, videos=tuple(videos)).shifted(later_s)

    def shifted(self, later_s: float) -> TrialReview:
        """With the ratings, the remarks and the task time ``later_s`` later."""
        return self._retimed(lambda span: Episode(span.start_s + later_s, span.end_s + later_s))

    def telling_moment_s(self) -> float:
        """When freezing is likeliest in the longest episode, or else in task time. It needs a sensor."""
        assert self.gait is not None
        longest = max(episodes(self.freezes), key=lambda span: span.duration_s, default=None)
        detection = self.gait.detection
        inside = mask_of([longest] if longest else self.to_rate, detection.time_s)
        return float(detection.time_s[(detection.p_fog + inside).argmax()])

    def labelled_recording(self) -> Recording:
        """The recording with the episodes that stand as its labels, and none outside task time."""
        from fogcore.imu.label_track import labelled

        if self.gait is None:
            raise FogError("This trial has no sensor to learn from.", "Add its sensor's file.")
        rating = self.standing
        partial = rating.from_labels or rating.consensus_of
        seen = intersection(self.counted, rating.judged) if partial else self.counted
        unreviewed = [call for call in self.waiting(rating).calls if overlapping(seen, call)]
        return labelled(self.gait.recording, episodes(self.freezes), seen, len(unreviewed))

    def _brief(self) -> list[str]:
        return [f"{self.frozen_s:.1f} of {self.task_s:.1f} s frozen, {self.status}"]
