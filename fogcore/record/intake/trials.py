"""Putting sensors, annotations and videos into a visit's trials. No file ever displaces a trial."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from fogcore.errors import FogError
from fogcore.imu.annotations import Content, checks
from fogcore.imu.rating.marks import MOST_VIDEOS, Remark, Video, episodes
from fogcore.imu.rating.review import TrialReview
from fogcore.imu.recording import Recording
from fogcore.imu.result import GaitReview
from fogcore.record.editing import Piece, check_trial_count, pieces_of
from fogcore.record.intake.given import GivenFile
from fogcore.record.intake.pairing import Matcher
from fogcore.record.names import hints_of, hints_of_label
from fogcore.record.trial import Trial, unused_name
from fogcore.signal.episodes import Episode, intersection, merged, total_s

_OUTSIDE_S = 2.0
_SAME_SHARE = 0.9


def sync_doubt(recording: Recording) -> str:
    """What to tell of annotations beside hours that do not begin with their file."""
    if not (part := recording.reading.part) or not part.start_s:
        return ""
    return f"The annotations are taken to count from the start of the chosen hours, {part}. Check the sync."


class Assembly:
    """Trials while files are added to them, grouped by the recording that they were cut from.

    ``coming`` are the names of the files to be added, by which each new trial gets a name that tells it
    from the others.
    """

    def __init__(self, trials: Iterable[Trial], coming: Iterable[str]) -> None:
        self._groups: dict[str, list[Trial]] = {}
        self._group_of: dict[str, str] = {}
        self._matcher = Matcher()
        self._names: set[str] = set()
        self._awaited: dict[tuple[str, int], set[str]] = {}
        self._sharing: dict[str, int] = {}
        for name in coming:
            base = name.rpartition("/")[2]
            self._sharing[base] = self._sharing.get(base, 0) + 1
        for trial in trials:
            key = trial.files[0] if trial.files else trial.name
            self._put(key, [*self._groups.get(key, ()), trial], new=[trial])

    @property
    def trials(self) -> tuple[Trial, ...]:
        """All of them, the new ones last."""
        return tuple(trial for group in self._groups.values() for trial in group)

    def _put(self, key: str, group: list[Trial], new: Sequence[Trial] | None = None) -> None:
        self._groups[key] = group
        for trial in group if new is None else new:
            self._names.add(trial.name)
            for name in trial.files or (trial.name,):
                if name not in self._group_of:
                    self._group_of[name] = key
                    self._matcher.add(name, key)
            for video in trial.review.videos:
                self._awaited.setdefault((video.name.casefold(), video.size_bytes), set()).add(key)

    def _new(self, file: str) -> str:
        check_trial_count(len(self._names) + 1)
        *folders, base = file.split("/")
        shared = self._sharing.get(base, 0) > 1 or base in self._names or not hints_of(base).stem
        name = (
            "/".join([*folders[1:][-2:], base] if len(folders) > 1 else [*folders, base]) if shared else base
        )
        said = hints_of(file)
        trial = Trial(
            unused_name(name, self._names),
            TrialReview(),
            said.task,
            said.dual_task,
            said.medication,
            said.minutes_since_dose,
            use_labels=True,
            files=(file,),
        )
        self._put(file, [trial])
        return file

    def _change(self, key: str, names: Sequence[str], reviews: Iterable[TrialReview]) -> None:
        """Give the group's trials these reviews and files, whose names fill in what was not known."""
        said = hints_of(names[0])
        self._put(
            key,
            [
                replace(
                    trial,
                    review=review,
                    files=tuple(dict.fromkeys((*(trial.files or (trial.name,)), *names))),
                    task=trial.task if names[0] in trial.files else trial.task or said.task,
                    medication=said.medication
                    if trial.medication == "unknown" and names[0] not in trial.files
                    else trial.medication,
                )
                for trial, review in zip(self._groups[key], reviews, strict=True)
            ],
        )

    def add_sensors(self, names: Sequence[str], gait: GaitReview) -> None:
        """The sensors in these files start a trial, or join one that has none, or are read again."""
        key = next((self._group_of[name] for name in names if name in self._group_of), None)
        key = (
            key
            or self._matcher.find(names[0], unless=lambda key: bool(self._groups[key][0].review.gait))
            or self._new(names[0])
        )
        first = self._groups[key][0]
        if first.review.gait and set(gait.recording.sources) < set(first.review.gait.recording.sources):
            raise FogError(
                f"The trial {first.name} has further sensors, so it is left as it was.",
                "To read it again, give all its sensors' files together.",
            )
        self._change(key, names, [trial.review.with_gait(gait) for trial in self._groups[key]])

    def add_annotations(self, name: str, content: Content, sensor: str = "") -> str:
        """The file's ratings join their trial, which is cut by its tasks. Returns what to tell the user.

        The trial is that of the file called ``sensor``, or else the one whose name fits.
        """
        found = (self._matcher.find(each) for each in (name, *(video.name for video in content.videos)))
        key = self._group_of.get(sensor) or next(filter(None, found), None)
        key = (
            key
            or self._matcher.find(name, partial(self._other_tasks, content), loosely=True)
            or self._new(name)
        )
        before = self._groups[key]
        if content.ratings and any(
            mine.rater.casefold() == theirs.rater.casefold() and mine != theirs
            for trial in before
            for mine in trial.review.all_ratings
            for theirs in content.ratings
        ):
            raise FogError(
                f"The trial {before[0].name} already has a rating by the same rater.",
                "To replace that rating, open this file on the trial's review screen.",
            )
        pieces = _pieces(content)
        whole = len(before) == 1 and before[0].review.task_time is None
        check_trial_count(len(self._names) + whole * (len(pieces) - 1))
        self._change(key, [name], [content.onto(trial.review) for trial in before])
        group = [
            replace(t, annotations=tuple(dict.fromkeys((*t.annotations, content.source))))
            for t in self._groups[key]
        ]
        if whole and pieces:
            cut = pieces_of(group[0], pieces, self._names)
            self._names.discard(group[0].name)
            group = cut if len(cut) > 1 else [replace(cut[0], name=group[0].name)]
        elif whole and (state := _state(content.medication, None)):
            group = [replace(group[0], medication=state)]
        self._put(key, group)
        gait, marked = group[0].review.gait, content.task_time or ()
        if gait and (lost_s := total_s(marked) - total_s(intersection(marked, gait.analysed))) > _OUTSIDE_S:
            return f"{lost_s:.0f} s of its tasks lie outside the recording and do not count. Check the sync."
        if gait and (doubt := sync_doubt(gait.recording)):
            return doubt
        for rating in content.ratings if gait and not marked else ():
            freezes = episodes(group[0].review.rating(rating.rater).freezes)
            if gait and (doubt := checks.doubt(freezes, gait.recording.duration_s)):
                return doubt
        if not gait and not marked and not group[0].review.recorded:
            return "It has no sensor and marks no task, so it has no figure until it is given a task time."
        return " ".join(content.doubts if content.ratings else content.notes)

    def _other_tasks(self, content: Content, key: str) -> bool:
        """Whether the file marks other stretches than these trials have, and so is no second rater's."""
        theirs = merged(span for trial in self._groups[key] for span in trial.review.task_time or ())
        own = content.task_time or ()
        return total_s(intersection(own, theirs)) <= _SAME_SHARE * max(total_s(own), total_s(theirs))

    def add_video(self, file: GivenFile) -> None:
        """The video joins the trials that an annotation file or its name gives it, or starts one."""
        name = file.base.casefold()
        awaiting = self._awaited.get((name, file.size_bytes)) or self._awaited.get((name, 0), set())
        named = self._matcher.find(file.name)
        keys = [named] if named and (named in awaiting or not awaiting) else sorted(awaiting)
        for key in keys or [self._new(file.name)]:
            self._change(key, [file.name], [_with_video(trial.review, file) for trial in self._groups[key]])


def _with_video(review: TrialReview, file: GivenFile) -> TrialReview:
    """A video that an annotation file named, perhaps otherwise, gives way to the file. Its offset stays."""
    new, videos = Video(file.base, file.size_bytes, duration_s=file.duration_s), list(review.videos)
    same = [
        v for v in videos if v.name.casefold() == new.name.casefold() and v.size_bytes in (0, new.size_bytes)
    ]
    if old := next(iter(same or [video for video in videos if not video.size_bytes]), None):
        videos[videos.index(old)] = replace(
            new, offset_s=old.offset_s, duration_s=new.duration_s or old.duration_s
        )
    elif len(videos) == MOST_VIDEOS:
        raise FogError(
            f"Its trial has {MOST_VIDEOS} videos already.", "Remove one on the review screen first."
        )
    else:
        videos.append(new)
    return replace(review, videos=tuple(videos))


def _state(medication: Sequence[Remark], span: Episode | None) -> str | None:
    states = {each.text for each in medication if span is None or intersection([each.episode], [span])}
    return None if not states else states.pop() if len(states) == 1 else "unknown"


def _pieces(content: Content) -> list[Piece]:
    """A piece for each marked task. Marks that overlap are one, since time counts once."""
    pieces: list[Piece] = []
    for task in content.tasks:
        if pieces and task.episode.start_s < pieces[-1].span.end_s:
            pieces[-1] = pieces[-1]._replace(span=merged([pieces[-1].span, task.episode])[0])
            continue
        said = hints_of_label(task.text)
        state = said.medication if said.medication != "unknown" else None
        other_tiers = [each for each in content.medication if each.tier != task.tier]
        pieces.append(
            Piece(
                task.episode,
                said.task or said.own_task or None,
                said.dual_task if said.task or said.dual_task else None,
                _state(other_tiers, task.episode) or state,
            )
        )
    return pieces
