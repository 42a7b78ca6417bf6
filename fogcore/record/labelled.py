"""A visit's trials as labelled recordings, for early warning and site adaptation to learn from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fogcore.imu.label_track import labelled
from fogcore.imu.personal.labels import labelled_freezes
from fogcore.imu.personal.result import Replay
from fogcore.imu.rating.marks import episodes
from fogcore.imu.recording import Recording
from fogcore.record.figures import SEEN
from fogcore.record.trial import Trial, unused_name
from fogcore.signal.episodes import Episode, intersection, merged, overlapping


class _Marks(NamedTuple):
    """A trial's freezes, the time for which they speak, and how many are the model's unreviewed calls."""

    freezes: Sequence[Episode]
    seen: Sequence[Episode]
    n_calls: int = 0


def _marks(trial: Trial, prefer_file: bool = False) -> _Marks | None:
    """A detector's calls that nobody has looked at are not labels: a model would learn its mistakes."""
    review, track = trial.review, trial.labels
    if track and (prefer_file or review.status == "unreviewed"):
        seen = track.within(review.counted)
        return _Marks(intersection(track.episodes, seen), seen)
    if review.status == "unreviewed":
        return None
    rating = review.standing
    seen = (
        intersection(review.counted, rating.judged)
        if rating.from_labels or rating.consensus_of
        else review.counted
    )
    unreviewed = [call for call in review.waiting(rating).calls if overlapping(seen, call)]
    return _Marks(episodes(review.freezes), seen, len(unreviewed))


def _recordings(trials: Iterable[Trial], marks_of: Callable[[Trial], _Marks | None]) -> dict[str, Recording]:
    """Each recording once, with the marks of all the trials that were cut from it."""
    cut: dict[Recording, list[Trial]] = {}
    for trial in trials:
        if trial.review.gait:
            cut.setdefault(trial.review.gait.recording, []).append(trial)
    found: dict[str, Recording] = {}
    for recording, own in cut.items():
        name = unused_name(own[0].name if len(own) == 1 else recording.name, found)
        if marks := list(filter(None, map(marks_of, own))):
            freezes = merged(span for each in marks for span in each.freezes)
            seen = merged(span for each in marks for span in each.seen)
            n_calls = sum(each.n_calls for each in marks)
            doubts = [f"{n_calls} of the freezes are unreviewed calls of the detector."] * bool(n_calls)
            marked = labelled(recording, freezes, seen, n_calls)
            found[name] = replace(marked, warnings=(*marked.warnings, *doubts))
        else:
            found[name] = recording if recording.labels is None else replace(recording, labels=None)
    return found


def recordings_of(trials: Iterable[Trial], prefer_file: bool = False) -> dict[str, Recording]:
    """Every recording by name, with whatever labels people gave its task time; some may have none.

    Where a trial has both a review and its file's labels, the review counts, unless ``prefer_file``.
    """
    return _recordings(trials, partial(_marks, prefer_file=prefer_file))


def finished_recordings(trials: Iterable[Trial]) -> list[Recording]:
    """The recordings of the trials that a person judged throughout, labelled in those trials only."""
    finished = [trial for trial in trials if trial.basis in SEEN]
    return list(_recordings(finished, lambda trial: _marks(trial, trial.by_file)).values())


def outdated(played: Replay, trials: Sequence[Trial]) -> str:
    """A warning if ``played`` is of one of the trials, but was judged by labels that it has no more."""
    own = [
        trial
        for trial in trials
        if trial.review.gait and trial.review.gait.recording.source in played.sources
    ]
    if not played.freezes or not own:
        return ""
    versions = [trial.review.gait.recording for trial in own[:1] if trial.review.gait]
    versions += [recording for prefer in (False, True) for recording in recordings_of(own, prefer).values()]
    if any(labelled_freezes(version) == played.freezes for version in versions):
        return ""
    again = "Train again." if played.personal else "Replay it again."
    return f"The episodes were changed after this replay, which still counts the earlier ones. {again}"
