"""Two raters' annotation files, compared one pair or a folder at a time."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fogcore.core.wording import listed
from fogcore.errors import FogError
from fogcore.imu.annotations import Content, checks, content_of, read_annotations
from fogcore.imu.rating.comparison import (
    SAME_TASK_S,
    TOLERANCE_S,
    RaterComparison,
    RaterStudy,
    unrated_warning,
)
from fogcore.imu.rating.marks import Rating, episodes
from fogcore.imu.rating.review import TrialReview
from fogcore.signal.episodes import Episode, intersection, merged, total_s

_SUFFIXES = (".eaf", ".txt", ".tsv", ".csv", ".xlsx", ".xls")
# A recording's name is all of a file's, or that without the rater's at the end or at the start.
_NAMINGS: tuple[Callable[[str], str], ...] = (
    str,
    lambda stem: re.sub(r"[\W_]+[^\W_]+$", "", stem),
    lambda stem: re.sub(r"^[^\W_]+[\W_]+", "", stem),
)

Pairs = dict[str, tuple[Path, Path]]


def compare_raters(
    first: str | Path,
    second: str | Path | None = None,
    *,
    tolerance_s: float = TOLERANCE_S,
    include: bool = True,
    tier: str | None = None,
    duration_s: float | None = None,
    **reading: Any,
) -> RaterComparison:
    """Compare two raters' annotations of one video, within the task time that their files mark.

    Args:
        first: An ELAN file or a table of annotations.
        second: The other rater's; None if ``first`` holds both raters' tiers.
        tolerance_s: What one rater added to an agreed freeze is discussed if it is longer than this.
        include: Whether a shorter addition is part of the freeze, or else left out.
        tier: The tier that marks freezing, where its name does not tell.
        duration_s: How long the task lasted from time zero, for files without a task tier.
        reading: Those of ``read_annotations``, such as ``values``, for both files.
    """
    contents = [_read(Path(path), tier, reading) for path in (first, second) if path is not None]
    notes = [f"{each.source.name}: {note}" for each in contents for note in each.notes]
    trials = [each.onto(TrialReview()) for each in contents]
    # Where no file knows the sensor's clock, the times are the video's, as in a label track.
    if all(each.on_video for each in contents):
        trials = [trial.synced(0, 0.0) if trial.videos else trial for trial in trials]
    videos = [trial.videos[0] for trial in trials if trial.videos]
    if len(videos) == 2 and videos[0].name == videos[1].name:
        # Each rater may have synced the video in their own way, and it is the video that they watched.
        trials[1] = replace(trials[1], on_video=True).synced(0, videos[0].offset_s)
    ratings = [trial.ratings[0] for trial in trials]
    if second is None:
        ratings = [rating for rating in trials[0].ratings if not rating.consensus_of]
        if len(ratings) != 2:
            cause = f"It holds the tiers of {len(ratings)} {'rater' if len(ratings) == 1 else 'raters'}."
            raise FogError(cause, "Give two files, one by each rater.", contents[0].source.name)
    else:
        notes += [
            f"{each.source.name} holds several ratings. That of {each.ratings[0].rater or 'no name'} is used."
            for each in contents
            if len(each.ratings) > 1
        ]
    task_time, warnings = _task_time([trial.task_time for trial in trials], ratings, duration_s)
    warnings += [f"{each.source.name}: {doubt}" for each in contents for doubt in each.doubts]
    for rating in ratings if duration_s and not any(trial.task_time for trial in trials) else ():
        if doubt := checks.doubt(episodes(rating.freezes), duration_s or 0):
            warnings.append(f"{rating.rater}: {doubt}")
    if len(contents) == 2 and contents[0].source.sha256 == contents[1].source.sha256:
        warnings.append("The two files are identical.")
    simulated = any(each.simulated for each in contents)
    return RaterComparison(
        ratings[0], ratings[1], task_time, tolerance_s, include, tuple(notes), tuple(warnings), simulated
    )


def _read(path: Path, tier: str | None, reading: Mapping[str, Any]) -> Content:
    annotations = read_annotations(path, **reading)
    if tier is None and not annotations.freezing_tiers:
        annotations.tier(None)
    content = content_of(annotations, tier)
    if not content.ratings:
        raise FogError("It holds no rating by a person.", "Review the trial and export it again.", path.name)
    return content


def _task_time(
    marked: Sequence[tuple[Episode, ...] | None], ratings: Sequence[Rating], duration_s: float | None
) -> tuple[tuple[Episode, ...] | None, list[str]]:
    if duration_s is not None and not 0 < duration_s < math.inf:
        raise FogError("The duration is not a length of time.", "Give it in seconds, above 0.")
    known = [spans for spans in marked if spans] or ([(Episode(0.0, duration_s),)] if duration_s else [])
    if not known:
        return None, [
            "Neither file marks the task time, so % time frozen, negative agreement and the prevalence index "
            "are not known. Add a Gait_Task tier, or give the duration (--duration)."
        ]
    task_time, warnings = intersection(known[0], known[-1]), []
    if (apart_s := total_s(merged((*known[0], *known[-1]))) - total_s(task_time)) > SAME_TASK_S:
        warnings.append(f"The files' task times differ by {apart_s:.1f} s. What they share is compared.")
    rated = intersection(intersection(task_time, ratings[0].judged), ratings[1].judged)
    return rated, [*warnings, *unrated_warning(total_s(task_time) - total_s(rated))]


def compare_rater_folders(
    first: str | Path,
    second: str | Path | None = None,
    *,
    tolerance_s: float = TOLERANCE_S,
    include: bool = True,
    tier: str | None = None,
    duration_s: float | None = None,
    **reading: Any,
) -> RaterStudy:
    """Compare two raters over many recordings. Files pair by name, which may begin or end with the rater's.

    A file that has no partner, or is refused, is left out with a warning.

    Args:
        first: One rater's folder. Without ``second`` it holds the pairs: side by side, in a subfolder for
            each rater, or in a subfolder for each recording.
        second: The other rater's folder.
        tolerance_s, include, tier, duration_s, reading: As for ``compare_raters``.
    """
    folders = [Path(folder) for folder in (first, second) if folder is not None]
    if (wrong := next((folder for folder in folders if not folder.is_dir()), None)) is not None:
        raise FogError("This is not a folder.", "Give two files, two folders or one folder.", wrong.name)
    pairs = _across(*folders) if second is not None else _inside(folders[0])
    paired = {path for pair in pairs.values() for path in pair}
    alone = [path.name for folder in folders for path in _files(folder) if path not in paired]
    warnings = [f"Left out, for want of exactly one partner: {listed(alone)}."] * bool(alone)
    compared, refusal = {}, None
    for name, pair in sorted(pairs.items()):
        try:
            compared[name] = compare_raters(
                *pair, tolerance_s=tolerance_s, include=include, tier=tier, duration_s=duration_s, **reading
            )
        except FogError as error:
            refusal = refusal or error
            warnings.append(f"{name} is left out. {error}")
    if not compared:
        raise refusal or FogError(
            "No pairs of annotation files were found.",
            "Name a recording's two files alike, such as walk1_AB.eaf and walk1_CD.eaf.",
            folders[0].name,
        )
    return RaterStudy(compared, tuple(warnings))


def _files(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*") if path.suffix.lower() in _SUFFIXES and path.is_file())
    return sorted(path for path in found if not path.name.startswith((".", "~")))


def _named(folder: Path, naming: Callable[[str], str]) -> dict[str, list[Path]]:
    named = defaultdict(list)
    for path in _files(folder):
        named[(path.parent.relative_to(folder) / naming(path.stem)).as_posix()].append(path)
    return named


def _across(first: Path, second: Path) -> Pairs:
    def pairs(naming: Callable[[str], str]) -> Pairs:
        theirs = {name.casefold(): paths for name, paths in _named(second, naming).items()}
        both = ((name, mine, theirs.get(name.casefold(), [])) for name, mine in _named(first, naming).items())
        return {name: (mine[0], other[0]) for name, mine, other in both if len(mine) == len(other) == 1}

    # The strictest naming that mostly works serves all, or P1_walk and P1_turn could pair as leftovers.
    found = list(map(pairs, _NAMINGS))
    return next(each for each in found if 2 * len(each) >= max(map(len, found)))


def _inside(folder: Path) -> Pairs:
    inner = [path for path in sorted(folder.iterdir()) if path.is_dir() and _files(path)]
    if len(inner) == 2 and (pairs := _across(*inner)):
        return pairs
    options = [_named(folder, naming) for naming in _NAMINGS[1:]] + [
        {each.name: _files(each) for each in inner}
    ]
    return max(
        (
            {name: (paths[0], paths[1]) for name, paths in named.items() if len(paths) == 2}
            for named in options
        ),
        key=len,
    )
