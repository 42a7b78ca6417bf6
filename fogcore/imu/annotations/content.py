"""What an annotation file says of a trial: its tasks, medication, videos, and each rater's freezes."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.wording import counted
from fogcore.imu.annotations.tiers import DROPPED, TRIGGER_TIER, TYPE_TIER, UNNAMED, Annotations, Mark
from fogcore.imu.rating.marks import ALL_TIME, MOST_VIDEOS, Freeze, Rating, Remark, Video, episodes, joined
from fogcore.imu.rating.review import TrialReview
from fogcore.signal.episodes import Episode, intersection, merged, overlapping, total_s, without
from fogcore.tables import normalise

BLIND_PROPERTY, CONSENSUS_PROPERTY = "blind: {tier}", "consensus of: {tier}"
SIZE_PROPERTY = "bytes: {video}"
STAMP = "Demonstration: "
NOT_REVIEWED = "FOG, not reviewed"
TASK_TIER = r"((gait|walking|motor)_?)?(task|trial|activity|condition)s?(_?time)?"

_MEDICATION_TIER = r"(med(ication)?s?|levodopa|l_dopa)(_?(state|status|condition))?|state|on_off"
_RATED_TIER, _MODEL_TIER = "rated", "model_calls"
_STATE = r"(?:^|_)(?:meds?)?(on|off)(?:meds?)?(?:$|_)"
_STATE_OF_TASK = r"(?:^|_(?=(?:on|off)(?:_?meds?)?$))(on|off)(?:_?meds?)?(?:$|_(?!the_))"
# Such a value says that there is a freeze, and nothing of its kind.
_PLAIN_FREEZE = re.compile(r"(demonstration_)?(fog|freeze|freezing|yes|true|x|1|accepted|added|trimmed)?")


@dataclass(frozen=True)
class Content(Brief):
    """An annotation file on a trial's clock, whose zero is ELAN's unless the file states the sensor's.

    Attributes:
        source: The file.
        tasks: The stretches of its task tier, each with the task's name as ``text``.
        medication: Stretches whose ``text`` is "ON" or "OFF", by a tier of medication or a task's name.
        videos: The media that it names, with their offsets. ``size_bytes`` is 0 unless the file gives it.
        ratings: One a rater. Where the file names none, it has the file's name. Empty if no tier is
            clearly that of freezing.
        remarks: Every mark that is not a freeze, the tasks included.
        on_video: Whether the file leaves the sensor's clock unknown.
        notes: What was dropped or assumed.
        simulated: Whether it was exported from a demonstration.
    """

    source: Source
    tasks: tuple[Remark, ...]
    medication: tuple[Remark, ...]
    videos: tuple[Video, ...]
    ratings: tuple[Rating, ...]
    remarks: tuple[Remark, ...]
    on_video: bool
    notes: tuple[str, ...]
    simulated: bool

    @property
    def task_time(self) -> tuple[Episode, ...] | None:
        """All the tasks' stretches; None if the file has none."""
        return merged(task.episode for task in self.tasks) or None

    @property
    def doubts(self) -> tuple[str, ...]:
        """The notes that tell of marks which were lost, and may have been freezes."""
        return tuple(note for note in self.notes if note.startswith((DROPPED, UNNAMED)))

    def onto(self, review: TrialReview) -> TrialReview:
        """The trial's ``review`` with this file's ratings and remarks, and any task time and videos it lacks.

        A rating replaces one of the same name. The marks follow a video that the trial has already synced.
        """
        mine = {video.name.casefold(): video for video in review.videos}
        shared = [video for video in self.videos if video.name.casefold() in mine]
        held = mine[shared[0].name.casefold()] if shared else next(iter(review.videos), None)
        theirs = shared[0] if shared else next(iter(self.videos), None)
        file = TrialReview(None, self.task_time, self.videos, self.ratings, self.remarks, True)
        if held and held.offset_s and (shared or self.on_video):
            first = replace(held, offset_s=theirs.offset_s if theirs else 0.0)
            others = [video for video in self.videos if video is not theirs]
            file = replace(file, videos=(first, *others)).synced(0, held.offset_s)
        elif self.on_video and not held:
            file = file.shifted(self._moved_s(review))
        for video in file.videos:
            if (known := mine.get(video.name.casefold())) and not known.offset_s:
                mine[video.name.casefold()] = replace(known, offset_s=video.offset_s)
        # Beside a video that the file does not name, its own is taken to be that one under another name.
        new = [each for each in file.videos if each.name.casefold() not in mine and (shared or not mine)]
        if held and theirs and not shared and not held.offset_s:
            mine[held.name.casefold()] = replace(held, offset_s=theirs.offset_s)
        review = replace(
            review,
            task_time=file.task_time if review.task_time is None else review.task_time,
            videos=(*mine.values(), *new)[:MOST_VIDEOS],
            remarks=tuple(sorted({*review.remarks, *file.remarks})),
            on_video=review.on_video or (self.on_video and not review.all_ratings),
        )
        for rating in file.ratings:
            review = review.with_rating(rating)
        return review

    def _moved_s(self, review: TrialReview) -> float:
        """How far another rater's file was moved by hand, as the first task, which the two share, shows."""
        for task in self.tasks[:1]:
            for each in review.remarks:
                if each.text == task.text and abs(each.episode.duration_s - task.episode.duration_s) < 1e-4:
                    return round(each.episode.start_s - task.episode.start_s, 6)
        return 0.0

    def _brief(self) -> list[str]:
        return [
            f"{self.source.name}: {counted(len(self.tasks), 'task')}, {counted(len(self.videos), 'video')}",
            *(f"{each.rater or 'Unnamed'}: {counted(len(each.freezes), 'freeze')}" for each in self.ratings),
        ]


def content_of(annotations: Annotations, tier: str | None = None) -> Content:
    """Sort the tiers of ``annotations``. ``tier`` names that of freezing, where its name does not tell."""
    header = annotations.header
    stated_s = annotations.sensor_offset_s
    on_video = stated_s is None
    origin_s = header.videos[0].offset_s if header.videos else 0.0
    offset_s = -origin_s if stated_s is None else stated_s

    def moved(mark: Mark) -> Mark:
        return Mark(round(mark.start_s + offset_s, 6), round(mark.end_s + offset_s, 6), mark.value)

    tiers = {name: tuple(map(moved, marks)) for name, marks in annotations.tiers.items()}
    annotations = replace(annotations, tiers=tiers)
    freezing = [annotations.tier(tier)] if tier else annotations.freezing_tiers
    used = {*freezing, *annotations.named("|".join((TYPE_TIER, TRIGGER_TIER, _RATED_TIER, _MODEL_TIER)))}
    remarks = sorted(
        Remark(mark.episode, mark.value, name) for name in tiers.keys() - used for mark in tiers[name]
    )
    task_tier = next((name for name in annotations.named(TASK_TIER) if tiers[name]), None)
    tasks = tuple(remark for remark in remarks if remark.tier == task_tier)
    telling = {task_tier, *annotations.named(_MEDICATION_TIER)}
    medication = tuple(
        replace(remark, text=state[1].upper())
        for remark in remarks
        if remark.tier in telling and (state := _state(remark, task_tier))
    )
    watched = merged(task.episode for task in tasks) or (ALL_TIME,)
    ratings = [_rating(annotations, name, watched, len(freezing) > 1) for name in freezing]
    videos = tuple(
        Video(each.name, _size(annotations, each.name), round(each.offset_s - origin_s - offset_s, 6) + 0.0)
        for each in header.videos
    )
    notes = [*annotations.notes]
    if len(videos) > MOST_VIDEOS:
        notes.append(f"Only the first {MOST_VIDEOS} of its {len(videos)} videos are used.")
    notes += dict.fromkeys(note for name in freezing for note in annotations.uncounted(name))
    if not freezing:
        notes.append("No tier is clearly that of freezing, so no episodes were read.")
    rated = tuple(rating for rating in ratings if rating.judged)
    return Content(
        annotations.source,
        tasks,
        medication,
        videos[:MOST_VIDEOS],
        rated,
        tuple(remarks),
        on_video,
        tuple(notes),
        header.properties.get("model", "").startswith(STAMP),
    )


def _state(remark: Remark, task_tier: str | None) -> re.Match[str] | None:
    # In a task's name the word must stand first or last, or "turning on the spot" would be ON.
    pattern = _STATE_OF_TASK if remark.tier == task_tier else _STATE
    return re.search(pattern, normalise(remark.text))


def _size(annotations: Annotations, video: str) -> int:
    text = annotations.header.properties.get(SIZE_PROPERTY.format(video=video), "")
    return int(text) if re.fullmatch(r"[0-9]{1,15}", text) else 0


def _beside(annotations: Annotations, tier: str, pattern: str) -> list[Mark] | None:
    """The marks of the same rater's tier whose name matches ``pattern``; None if they have no such tier."""
    names = [name for name in annotations.named(pattern) if name.partition("@")[2] == tier.partition("@")[2]]
    return sorted(mark for name in names for mark in annotations.tiers[name]) if names else None


def _descriptions(marks: Sequence[Mark], spans: Sequence[Episode]) -> dict[Episode, str]:
    """For each of the ordered ``spans``, the value of the mark that shares most time with it."""
    best: dict[Episode, tuple[float, str]] = {}
    for mark in marks:
        for span in overlapping(spans, mark.episode):
            shared = (total_s(intersection([span], [mark.episode])), mark.value)
            best[span] = max(best.get(span, shared), shared)
    return {span: value for span, (_, value) in best.items()}


def _rating(annotations: Annotations, tier: str, watched: Sequence[Episode], several: bool) -> Rating:
    marks = annotations.episode_marks(tier)
    open_ = [mark.episode for mark in marks if mark.value.endswith((NOT_REVIEWED, "unreviewed"))]
    spans = episodes(joined(map(Freeze, {mark.episode for mark in marks} - set(open_)), touching=False))
    kinds = _beside(annotations, tier, TYPE_TIER)
    if kinds is None and tier not in annotations.named(TRIGGER_TIER):
        kinds = [mark for mark in marks if not _PLAIN_FREEZE.fullmatch(normalise(mark.value))]
    kind = _descriptions(kinds or (), spans)
    trigger = _descriptions(_beside(annotations, tier, TRIGGER_TIER) or (), spans)
    freezes = tuple(Freeze(span, kind.get(span, ""), trigger.get(span, "")) for span in spans)
    header = annotations.header
    rater = header.annotators.get(tier, "")
    if (rated := _beside(annotations, tier, _RATED_TIER)) is not None:
        watched = merged(mark.episode for mark in rated)
    elif "model" in header.properties or open_:
        # An export that does not say what was reviewed: its episodes may be the model's own.
        return Rating(rater, freezes if open_ else ())
    else:
        rater = rater or tier.partition("@")[2] or (tier if several else annotations.source.name)
    try:
        pair = json.loads(header.properties.get(CONSENSUS_PROPERTY.format(tier=tier), "[]"))
    except ValueError:
        pair = []
    return Rating(
        rater,
        freezes,
        without(watched, [*spans, *open_]),
        blind=header.properties.get(BLIND_PROPERTY.format(tier=tier)) == "true",
        consensus_of=tuple(map(str, pair[:2])) if isinstance(pair, list) else (),
        from_labels=True,
    )
