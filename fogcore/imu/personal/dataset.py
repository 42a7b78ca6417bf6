"""One patient's labelled recordings as windows on a single time axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.checks import check_signal
from fogcore.imu.personal.alerts import warnable
from fogcore.imu.personal.labels import PRE_FOG, STATES, WALKING, labelled_freezes, window_states
from fogcore.imu.personal.mounting import Mounting, align, samples_of
from fogcore.imu.personal.trace import movement_trace, shared_offset_s
from fogcore.imu.personal.windows import WINDOW_S, FeatureWindows, WindowStream
from fogcore.imu.recording import FREEZE, UNLABELLED, Recording, Site
from fogcore.signal.episodes import Episode

MIN_FREEZES = 3
# Recordings lie this far apart on the axis, so that no window, gap or warning spans two.
_SPACING_S = 60.0
_MAX_DENSE_WINDOWS = 20_000


@storable("imu.personal.training_recording")
@dataclass(frozen=True, eq=False)
class TrainingRecording(Brief):
    """A recording that a model learnt from: its file, its place on the axis, and enough to recognise it."""

    name: str
    source: Source | None
    start_s: float
    movement_g: np.ndarray

    def _brief(self) -> list[str]:
        return [self.name]


@dataclass(frozen=True, eq=False)
class Examples:
    """Windows with their states, and when each ends on the training set's axis."""

    features: np.ndarray
    states: np.ndarray
    end_s: np.ndarray

    def __len__(self) -> int:
        return len(self.states)

    def take(self, rows: np.ndarray) -> "Examples":
        """The windows that an index or a mask picks."""
        return Examples(self.features[rows], self.states[rows], self.end_s[rows])

    def labelled(self) -> "Examples":
        """Those that have a state."""
        return self.take(self.states != UNLABELLED)

    @property
    def counts(self) -> dict[str, int]:
        """How many windows each state has."""
        return {name: int((self.states == state).sum()) for state, name in enumerate(STATES)}


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """One patient's recordings, end to end.

    Attributes:
        every: The windows that a worn device would see, 0.5 s apart, labelled or not.
        stepped: The labelled ones on the chosen step. The model and the strict protocol use these.
        dense: The labelled windows of the published protocol, ``dense_step_s`` apart.
        onsets_s: The onsets of those ``freezes`` that could have been warned of.
    """

    every: Examples
    stepped: Examples
    dense: Examples
    dense_step_s: float
    freezes: tuple[Episode, ...]
    onsets_s: np.ndarray
    recordings: tuple[TrainingRecording, ...]
    site: Site
    gyroscope: bool
    mounting: Mounting
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def training_set(recordings: Sequence[Recording], step_percent: int, gyroscope: bool) -> TrainingSet:
    """Cut the recordings into labelled windows. Later ones are turned to the first one's axes.

    Elbatanouny et al. 2026 (doi:10.1098/rsos.250818) describe steps of 10, 20 and 50% of a window, but
    the counts in their table 2 are those of steps of 10, 20 and 50 samples. The model follows their text.
    The published protocol follows their counts, since its figures came from those, but takes wider steps
    where that would give over 20,000 windows.
    """
    _check_recordings(recordings)
    with_gyroscope = [recording.gyr_dps is not None for recording in recordings]
    notes, warnings = [], []
    if gyroscope and any(with_gyroscope) and not all(with_gyroscope):
        notes.append("The gyroscope was left out, since not every recording has one.")
    gyroscope = gyroscope and all(with_gyroscope)
    mounting = Mounting.of(samples_of(recordings[0], gyroscope))
    step_s = step_percent / 100 * WINDOW_S
    signal_s = sum(recording.valid.sum() / recording.rate_hz for recording in recordings)
    dense_step_s = min(step_s, max(step_percent / recordings[0].rate_hz, signal_s / _MAX_DENSE_WINDOWS))

    known: list[TrainingRecording] = []
    freezes: list[Episode] = []
    every_parts, dense_parts = [], []
    start_s = 0.0
    for recording in recordings:
        samples, turned, tilted = align(samples_of(recording, gyroscope), mounting)
        windows = complete_windows(recording, samples)
        trace = movement_trace(samples, recording.rate_hz)
        twin = next((seen for seen in known if shared_offset_s(trace, seen.movement_g) is not None), None)
        if twin is not None:
            notes.append(
                f"{recording.name} was left out: it repeats {twin.name}, and a repeat would "
                "put the same freezes in both training and testing."
            )
            continue
        notes += [f"{recording.name}: {note}" for note in (*recording.notes, *turned, *tilted)]
        warnings += [f"{recording.name}: {doubt}" for doubt in (*recording.warnings, *tilted)]
        known.append(TrainingRecording(recording.name, recording.source, start_s, trace))
        freezes += [Episode(e.start_s + start_s, e.end_s + start_s) for e in labelled_freezes(recording)]
        every_parts.append(_examples(recording, windows, start_s))
        dense = WindowStream(recording.rate_hz, gyroscope, dense_step_s).push(samples)
        dense_parts.append(_examples(recording, dense, start_s).labelled())
        start_s += math.ceil((recording.duration_s + _SPACING_S) / WINDOW_S) * WINDOW_S

    every = _joined(every_parts)
    labelled = every.labelled()
    return TrainingSet(
        every=every,
        stepped=labelled.take(labelled.end_s % step_s == 0),
        dense=_joined(dense_parts),
        dense_step_s=float(dense_step_s),
        freezes=tuple(freezes),
        onsets_s=warnable(labelled.end_s, freezes),
        recordings=tuple(known),
        site=_common_site(recordings),
        gyroscope=gyroscope,
        mounting=mounting,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _examples(recording: Recording, windows: FeatureWindows, start_s: float) -> Examples:
    return Examples(windows.features, window_states(recording, windows.end_s), windows.end_s + start_s)


def _joined(parts: Sequence[Examples]) -> Examples:
    return Examples(*map(np.concatenate, zip(*((p.features, p.states, p.end_s) for p in parts), strict=True)))


def complete_windows(recording: Recording, samples: np.ndarray) -> FeatureWindows:
    """The windows of a recording's ``samples``, refusing one that has none."""
    windows = WindowStream(recording.rate_hz, gyroscope=samples.shape[1] == 6).push(samples)
    if not len(windows.end_s):
        raise _too_short(recording)
    return windows


def check_usable(recording: Recording) -> None:
    """Refuse a recording with an implausible signal, less than one window of it, or unknown label codes."""
    check_signal(recording)
    if recording.valid.sum() < WINDOW_S * recording.rate_hz:
        raise _too_short(recording)
    if recording.labels is not None and (recording.labels > FREEZE).any():
        raise FogError(
            "Its labels are not 1 for a freeze, 0 for none and -1 where nobody looked.",
            "Recode them, and give them to read_recording in a column named fog.",
            file=recording.name,
        )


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
        if not data.stepped.counts[STATES[state]]:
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
        check_usable(recording)
        if recording.labels is None or not (recording.labels >= 0).any():
            raise FogError(
                f"It has no freezing labels; a personal model needs at least {MIN_FREEZES} episodes.",
                "Use a file with a label column, or review its episodes on the Gait timeline page and train "
                "from there.",
                file=recording.name,
            )


def _common_site(recordings: Sequence[Recording]) -> Site:
    stated = [recording for recording in recordings if not recording.site_guessed] or recordings[:1]
    for recording in stated:
        if recording.site != stated[0].site:
            raise FogError(
                f"Its sensor was on the {recording.site}, but that of {stated[0].name} was on the "
                f"{stated[0].site}.",
                "Train on recordings from one sensor site, or state the site if one was misread.",
                file=recording.name,
            )
    return stated[0].site
