"""One patient's labelled recordings as windows on a single time axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.errors import FogError
from fogcore.imu.personal.alerts import warnable
from fogcore.imu.personal.labels import PRE_FOG, STATES, WALKING, labelled_freezes, window_states
from fogcore.imu.personal.mounting import Mounting, align, samples_of
from fogcore.imu.personal.overlap import movement_trace, shared_offset
from fogcore.imu.personal.windows import HOP_S, WINDOW_S, Windows, WindowStream
from fogcore.imu.recording import UNLABELLED, Episode, Recording
from fogcore.results import Source
from fogcore.storage import storable

MIN_FREEZES = 3
# Recordings lie this many hops apart on the axis, so that no window, gap or warning spans two.
_SPACING = 120


@storable("imu.personal.training_recording")
@dataclass(frozen=True, eq=False)
class TrainingRecording:
    """A recording that a model learnt from: its file, its place on the axis, and enough to recognise it."""

    name: str
    source: Source | None
    first_number: int
    movement_g: np.ndarray


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Every window of the recordings, 0.5 s apart.

    ``rows`` are those that are labelled and lie on the chosen step: the ones trained on and scored.
    """

    windows: Windows
    states: np.ndarray
    rows: np.ndarray
    freezes: tuple[Episode, ...]
    recordings: tuple[TrainingRecording, ...]
    site: str
    gyroscope: bool
    mounting: Mounting
    notes: tuple[str, ...]

    @property
    def labelled(self) -> np.ndarray:
        """Which windows have a state."""
        return self.states != UNLABELLED

    @property
    def onsets_s(self) -> np.ndarray:
        """The onsets of the freezes that could have been warned of."""
        return warnable(self.windows.end_s[self.labelled], self.freezes)

    @property
    def counts(self) -> dict[str, int]:
        """How many of ``rows`` each state has."""
        return dict(zip(STATES, np.bincount(self.states[self.rows], minlength=3).tolist(), strict=True))


def training_set(recordings: Sequence[Recording], step_percent: int, gyroscope: bool) -> TrainingSet:
    """Cut the recordings into labelled windows. Later ones are turned to the first one's axes."""
    _check_recordings(recordings)
    with_gyroscope = [recording.gyr_dps is not None for recording in recordings]
    notes = []
    if gyroscope and any(with_gyroscope) and not all(with_gyroscope):
        notes.append("The gyroscope was left out, since not every recording has one.")
    gyroscope = gyroscope and all(with_gyroscope)
    mounting = Mounting.of(samples_of(recordings[0], gyroscope))
    every = round(step_percent / 100 * WINDOW_S / HOP_S)

    known: list[TrainingRecording] = []
    freezes: list[Episode] = []
    parts = []
    first = 0
    for recording in recordings:
        samples, turned, tilted = align(samples_of(recording, gyroscope), mounting)
        windows = complete_windows(recording, samples)
        trace = movement_trace(windows)
        twin = next((seen for seen in known if shared_offset(trace, seen.movement_g) is not None), None)
        if twin is not None:
            notes.append(
                f"{recording.name} was left out: it repeats {twin.name}, and a repeat would "
                "put the same freezes in both training and testing."
            )
            continue
        notes += [f"{recording.name}: {note}" for note in (*recording.notes, *turned, *tilted)]
        states = window_states(recording, windows.number)
        used = (states != UNLABELLED) & (windows.number % every == 0)
        parts.append((windows.number + first, windows.features, states, used))
        known.append(TrainingRecording(recording.name, recording.source, first, trace))
        offset_s = first * HOP_S
        freezes += [Episode(e.start_s + offset_s, e.end_s + offset_s) for e in labelled_freezes(recording)]
        first += round(len(samples) / recording.rate_hz / HOP_S) + _SPACING

    number, features, states, used = (np.concatenate(column) for column in zip(*parts, strict=True))
    return TrainingSet(
        windows=Windows(number, features),
        states=states,
        rows=np.flatnonzero(used),
        freezes=tuple(freezes),
        recordings=tuple(known),
        site=recordings[0].site,
        gyroscope=gyroscope,
        mounting=mounting,
        notes=tuple(notes),
    )


def complete_windows(recording: Recording, samples: np.ndarray) -> Windows:
    """The windows of a recording's ``samples``, refusing one that has none."""
    windows = WindowStream(recording.rate_hz, gyroscope=samples.shape[1] == 6).push(samples)
    if not len(windows.number):
        raise _too_short(recording)
    return windows


def check_length(recording: Recording) -> None:
    """Refuse a recording with less than one window of signal."""
    if recording.valid.sum() < WINDOW_S * recording.rate_hz:
        raise _too_short(recording)


def check_enough(data: TrainingSet) -> None:
    """Refuse a set that cannot be both trained on and validated, saying how much is needed."""
    names = ", ".join(recording.name for recording in data.recordings)
    usable, labelled = len(data.onsets_s), len(data.freezes)
    if usable < MIN_FREEZES:
        found = f"{labelled} {'is' if labelled == 1 else 'are'} labelled"
        if usable < labelled:
            found += (
                f", {usable} of them with the {WINDOW_S:g} s of unbroken signal before onset that it takes"
            )
        raise FogError(
            f"Too few freezing episodes: at least {MIN_FREEZES} are needed to train and validate a personal "
            f"model, and {found}.",
            f"Add recordings of this patient with at least {MIN_FREEZES - usable} more.",
            file=names,
        )
    for state, needs in (
        (WALKING, "10 s without a freeze"),
        (PRE_FOG, "3 s or more of movement before a freeze"),
    ):
        if not data.counts[STATES[state]]:
            raise FogError(
                f"The freezes follow each other too closely: a personal model needs at least {MIN_FREEZES} "
                f"episodes and some stretches of {needs}.",
                "Add a recording of this patient with more walking between freezes.",
                file=names,
            )


def _too_short(recording: Recording) -> FogError:
    return FogError(
        f"It has no unbroken {WINDOW_S:g} s of signal, which is what a personal model reads at a time.",
        "Use a longer recording.",
        file=recording.name,
    )


def _check_recordings(recordings: Sequence[Recording]) -> None:
    if not recordings:
        raise FogError("No recording was given.", "Give at least one labelled recording of the patient.")
    for recording in recordings:
        check_length(recording)
        if recording.labels is None or not (recording.labels >= 0).any():
            raise FogError(
                f"It has no freezing labels; a personal model needs at least {MIN_FREEZES} episodes.",
                "Use a file with a label column, or review its episodes on the Gait timeline page and train "
                "from there.",
                file=recording.name,
            )
        if recording.site != recordings[0].site:
            raise FogError(
                f"Its sensor was on the {recording.site}, but that of {recordings[0].name} was on the "
                f"{recordings[0].site}.",
                "Train on recordings from one sensor site, or state the site if one was misread.",
                file=recording.name,
            )
