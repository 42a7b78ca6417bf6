"""A file's pauses put back, so that its samples stand at the times at which they were taken."""

from collections.abc import Sequence

import numpy as np

from fogcore.core.wording import counted
from fogcore.multimodal.read.part import MAX_DURATION_S, Part, check_duration


def restore_pauses(part: Part, pauses_s: Sequence[tuple[float, float | None]]) -> None:
    """Insert each pause into ``part`` as invalid time, across which every signal runs straight.

    ``pauses_s`` are as in ``EegRecording``. One of unknown length takes no time, and sets ``timed_s``.
    """
    if part.start_clock_s is not None:
        part.lead_s = sum(lost_s or 0 for at_s, lost_s in pauses_s if at_s == 0)
        pauses_s = [pause for pause in pauses_s if pause[0]]
    n = len(part.valid)
    lost = np.zeros(n)
    for at_s, lost_s in pauses_s:
        if 0 <= (at := round(at_s * part.rate_hz)) < n:
            lost[at] += (lost_s or 0) * part.rate_hz
    beyond = (np.arange(n) + np.cumsum(lost)) / part.rate_hz > MAX_DURATION_S
    if len(too_late := np.flatnonzero(lost[1 : beyond.argmax() + 1])):
        n = int(too_late[-1]) + 1
        limit = f"the limit of {MAX_DURATION_S / 60:g} minutes"
        _cut(part, n, f"is paused at {n / part.rate_hz:.1f} s and outlasts {limit}")
        lost = lost[:n]
    check_duration((n + lost.sum()) / part.rate_hz, part.name)
    places = np.arange(n) + np.rint(np.cumsum(lost)).astype(int)
    seams = [round(at_s * part.rate_hz) for at_s, lost_s in pauses_s if lost_s is None]
    for seam in (seams := [seam for seam in seams if 0 < seam < n]):
        # Wide enough to stay when a faster signal is brought to 500 Hz.
        part.valid[seam : seam + 1 + round(part.rate_hz / 250)] = False
    if seams:
        part.timed_s = float(places[min(seams) - 1] / part.rate_hz)
    if places[-1] < n:
        return
    grid = np.arange(places[-1] + 1)
    valid = np.zeros(len(grid), bool)
    valid[places] = part.valid
    part.valid = valid
    part.signals = {
        name: np.stack([np.interp(grid, places, row).astype(np.float32) for row in rows])
        for name, rows in part.signals.items()
    }
    part.notes.append(
        f"The file stores nothing for {(len(grid) - n) / part.rate_hz:.4g} s, in "
        f"{counted(int(np.count_nonzero(lost)), 'pause')}. What follows keeps its time."
    )


def keep_timed(part: Part) -> None:
    """Drop what follows a pause of unknown length, which cannot be lined up with another file."""
    if part.timed_s is not None:
        n = round(part.timed_s * part.rate_hz) + 1
        _cut(part, n, f"was paused or cut at {n / part.rate_hz:.1f} s and does not say for how long")


def _cut(part: Part, n: int, why: str) -> None:
    part.warn(
        f"The recording {why}, so the {(len(part.valid) - n) / part.rate_hz:.1f} s after that were left out."
    )
    part.valid, part.signals = part.valid[:n], {name: rows[:, :n] for name, rows in part.signals.items()}
    part.cut_short = part.warnings[-1]
