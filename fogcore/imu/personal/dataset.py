"""One patient's labelled recordings as windows on a single time axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.core.wording import duration_text, listed
from fogcore.errors import FogError
from fogcore.imu.causal.features import CausalStream, reads_gyroscope
from fogcore.imu.checks import check_signal
from fogcore.imu.personal import trace
from fogcore.imu.personal.alerts import warnable
from fogcore.imu.personal.labels import (
    PRE_FOG,
    STATES,
    WALKING,
    labelled_freezes,
    moment_states,
    window_states,
)
from fogcore.imu.personal.mounting import Mounting, align, samples_of
from fogcore.imu.personal.trade_off import Track
from fogcore.imu.personal.windows import HOP_S, WINDOW_S, FeatureWindows, WindowStream
from fogcore.imu.recording import FREEZE, UNLABELLED, Recording, Site
from fogcore.signal.episodes import Episode, runs
from fogcore.signal.overlap import Digests, covered_s

MIN_FREEZES = 3
# Recordings lie this far apart on the axis, so that no window, gap or warning spans two.
_SPACING_S = 60.0
_MAX_DENSE_WINDOWS = 20_000


@storable("imu.personal.training_recording")
@dataclass(frozen=True, eq=False)
class TrainingRecording(Brief):
    """A recording that a model learnt from: its file, its place on the axis, and enough to recognise it.

    That is its ``digest`` with the (n, 2) spans ``used_s``, or where there is no digest ``movement_g``.
    """

    name: str
    source: Source | None
    start_s: float
    movement_g: np.ndarray
    digest: Digests | None = None
    used_s: np.ndarray | None = None

    @property
    def spans_s(self) -> np.ndarray:
        """When each unbroken stretch that was learnt from starts and ends."""
        return np.array([[0.0, trace.duration_s(self.movement_g)]]) if self.used_s is None else self.used_s

    def _brief(self) -> list[str]:
        return [self.name]


@dataclass(frozen=True, eq=False)
class Examples:
    """Windows with their states, when each ends on the training set's axis, and whether it holds movement."""

    features: np.ndarray
    states: np.ndarray
    end_s: np.ndarray
    moving: np.ndarray

    def __len__(self) -> int:
        return len(self.states)

    def take(self, rows: np.ndarray) -> "Examples":
        """The windows that an index or a mask picks."""
        return Examples(self.features[rows], self.states[rows], self.end_s[rows], self.moving[rows])

    def labelled(self) -> "Examples":
        """Those that have a state."""
        return self.take(self.states != UNLABELLED)

    def track(self, freezes: Sequence[Episode]) -> Track:
        """These decisions as warnings are judged on them."""
        return Track(self.end_s, self.states != UNLABELLED, self.moving, freezes)

    @property
    def counts(self) -> dict[str, int]:
        """How many windows each state has."""
        return {name: int((self.states == state).sum()) for state, name in enumerate(STATES)}


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """One patient's recordings, end to end.

    Attributes:
        every: The windows that a worn device would see, 0.5 s apart, labelled or not. For the
            adapted model they have its features, and the state at their end.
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


def training_set(
    recordings: Sequence[Recording], step_percent: int, gyroscope: bool, causal: bool = False
) -> TrainingSet:
    """Cut the recordings into labelled windows. Later ones are turned to the first one's axes.

    Elbatanouny et al. 2026 (doi:10.1098/rsos.250818) describe steps of 10, 20 and 50% of a window, but
    the counts in their table 2 are those of steps of 10, 20 and 50 samples. The model follows their text.
    The published protocol follows their counts, since its figures came from those, but takes wider steps
    where that would give over 20,000 windows.

    Signal that comes a second time is left out, since it would put the same freezes in training and testing.
    """
    _check_recordings(recordings)
    with_gyroscope = [recording.gyr_dps is not None for recording in recordings]
    notes, warnings = [], []
    if gyroscope and any(with_gyroscope) and not all(with_gyroscope):
        notes.append("The gyroscope was left out, since not every recording has one.")
    gyroscope = gyroscope and all(with_gyroscope)
    read = gyroscope and (not causal or all(map(reads_gyroscope, recordings)))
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
        samples, repeated = _without_repeats(samples, recording, known)
        rate_hz, used_s = recording.rate_hz, _unbroken_s(samples, recording.rate_hz)
        notes += repeated
        if repeated and not len(used_s):
            continue
        if causal:
            turned = tilted = ()
        stream = (CausalStream if causal else WindowStream)(rate_hz, read)
        windows = complete_windows(recording, samples[:, : 3 + 3 * read], stream)
        notes += [f"{recording.name}: {note}" for note in (*recording.notes, *turned, *tilted)]
        warnings += [f"{recording.name}: {doubt}" for doubt in (*recording.warnings, *tilted)]
        digest = Digests.of([(samples, rate_hz)])
        known.append(
            TrainingRecording(recording.name, recording.source, start_s, np.empty(0), digest, used_s)
        )
        freezes += [Episode(e.start_s + start_s, e.end_s + start_s) for e in labelled_freezes(recording)]
        every_parts.append(_examples(recording, windows, start_s, causal))
        dense = WindowStream(rate_hz, gyroscope, dense_step_s).push(samples)
        dense_parts.append(_examples(recording, dense, start_s, causal=False).labelled())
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
        gyroscope=read,
        mounting=mounting,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _without_repeats(
    samples: np.ndarray, recording: Recording, known: Sequence[TrainingRecording]
) -> tuple[np.ndarray, list[str]]:
    """The samples with NaN where they repeat a known recording or their own earlier part, and a note."""
    rate_hz = recording.rate_hz
    digests = [*filter(None, (each.digest for each in known)), Digests.of([(samples, rate_hz)])]
    names = [*(each.name for each in known), "an earlier part of itself"]
    found = Digests.joined(digests).shared(samples, rate_hz)
    repeats = [each for each in found if each.known < len(known) or each.offset_s < -WINDOW_S]
    if not repeats:
        return samples, []
    samples = samples.copy()
    for each in repeats:
        samples[round(each.start_s * rate_hz) : round(each.end_s * rate_hz)] = np.nan
    repeated = dict.fromkeys(names[each.known] for each in repeats)
    part = f"{duration_text(covered_s(repeats))} of " * bool(len(_unbroken_s(samples, rate_hz)))
    return samples, [
        f"{part}{recording.name} was left out: it repeats {listed(repeated)}, "
        "and a repeat would put the same freezes in both training and testing."
    ]


def _unbroken_s(samples: np.ndarray, rate_hz: float) -> np.ndarray:
    """The (n, 2) spans that hold a whole window of those that start every `HOP_S`."""
    spans_s = runs(np.isfinite(samples[:, 0])) / rate_hz
    return spans_s[np.ceil(spans_s[:, 0] / HOP_S) * HOP_S + WINDOW_S <= spans_s[:, 1]]


def _examples(recording: Recording, windows: FeatureWindows, start_s: float, causal: bool) -> Examples:
    states = (moment_states if causal else window_states)(recording, windows.end_s)
    return Examples(windows.features, states, windows.end_s + start_s, windows.moving)


def _joined(parts: Sequence[Examples]) -> Examples:
    return Examples(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def complete_windows(recording: Recording, samples: np.ndarray, stream: WindowStream) -> FeatureWindows:
    """The windows of a recording's ``samples``, refusing one that has none."""
    windows = stream.push(samples)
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
        if not data.stepped.counts[STATES[state]] or not len(data.dense):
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
