"""Whether annotations are possible: in themselves, and against the recording that they are of."""

from collections.abc import Sequence

import numpy as np

from fogcore.core.wording import duration_text
from fogcore.errors import FogError, NeedsInput
from fogcore.signal.episodes import Episode, merged

_SHORTEST_S = 0.2
_LONGEST_FREEZE_S = 1800
_FILLS, _SHORTEST_FILLED_S = 0.95, 20
_OVERRUN_S = 1.0
_HOUR_S = 3600
_EXPORT_AGAIN = "Export from ELAN again, and do not save the export from a spreadsheet."


def check_formats(edge: str, first_s: np.ndarray, second_s: np.ndarray, slack_s: float) -> None:
    """Refuse two columns of one time that differ, other than by the hours that a spreadsheet hides."""
    apart_s = np.abs((first_s - second_s + _HOUR_S / 2) % _HOUR_S - _HOUR_S / 2)
    for row in np.flatnonzero(apart_s > slack_s)[:1]:
        raise FogError(
            f"Annotation {row + 1} has its {edge} both as {first_s[row]:g} s and as {second_s[row]:g} s.",
            _EXPORT_AGAIN,
        )


def check_durations(start_s: np.ndarray, end_s: np.ndarray, duration_s: np.ndarray, slack_s: float) -> None:
    """Refuse a duration that is not the time from the start to the end."""
    for row in np.flatnonzero(np.abs(end_s - start_s - duration_s) > slack_s)[:1]:
        raise FogError(
            f"Annotation {row + 1} runs from {start_s[row]:g} to {end_s[row]:g} s, but its duration is given "
            f"as {duration_s[row]:g} s.",
            "Correct the row, remove the column of durations, or export from ELAN again.",
        )


def check_spans(start_s: np.ndarray, end_s: np.ndarray) -> None:
    """Refuse starts and ends that are in another unit than was read, or are not starts and ends at all."""
    if 0 < np.nanmax(end_s - start_s, initial=0) < _SHORTEST_S:
        cause = f"No annotation lasts even {_SHORTEST_S:g} s, so the unit of the times is wrong."
        raise FogError(cause, _EXPORT_AGAIN)
    if len(np.unique(start_s)) == 1 and start_s[0] > 0 and len(np.unique(end_s)) > 2:
        cause = f"Every annotation begins at {start_s[0]:g} s, so that column is not of times."
        raise FogError(cause, "Export from ELAN with a header, or name the columns start_s and end_s.")


def check_within(last_s: float, length_s: float | None, file: str) -> None:
    """Refuse marks that go on after the end of the media that their own file names."""
    if length_s is not None and last_s > length_s + _OVERRUN_S:
        cause = f"Its annotations run to {last_s:g} s, but its video lasts {length_s:g} s."
        raise FogError(cause, _EXPORT_AGAIN, file)


def _filling(freezes: Sequence[Episode], length_s: float) -> bool:
    inside_s = (min(each.end_s, length_s) - max(each.start_s, 0) for each in merged(freezes))
    return length_s >= _SHORTEST_FILLED_S and max(inside_s, default=0) >= _FILLS * length_s


def check_freezes(
    freezes: Sequence[Episode], length_s: float | None, values: Sequence[str], file: str
) -> None:
    """Ask which of a tier's ``values`` are freezing, if by default one freeze would be past belief."""
    longest_s = max((each.duration_s for each in merged(freezes)), default=0)
    if longest_s > _LONGEST_FREEZE_S or (length_s and _filling(freezes, length_s)):
        raise NeedsInput(
            f"It would hold one freeze of {duration_text(longest_s)}"
            + ("." if longest_s > _LONGEST_FREEZE_S else ", which fills its video."),
            "Check the unit of its times. If they are right, name the values that are freezing (--value).",
            "values",
            values,
            file,
        )


def doubt(freezes: Sequence[Episode], length_s: float) -> str:
    """What speaks against ``freezes`` being those of a recording from zero to ``length_s``, if anything."""
    outside = sum(each.start_s < -_OVERRUN_S or each.end_s > length_s + _OVERRUN_S for each in freezes)
    if outside:
        return (
            f"{outside} of its {len(freezes)} freezes reach outside the recording's {length_s:.0f} s. "
            "Check the sync, and that the file is of this recording."
        )
    return "One freeze fills the whole recording. Check the tier and its values." * _filling(
        freezes, length_s
    )


def check_labels(freezes: Sequence[Episode], length_s: float, file: str) -> None:
    """Refuse, as a recording's only labels, freezes that all lie outside it."""
    if freezes and not any(each.start_s < length_s and each.end_s > 0 for each in freezes):
        raise FogError(
            f"None of its freezes lies within the recording's {length_s:.0f} s.",
            "Check the offset of the labels, and that they are of this recording.",
            file,
        )
