"""A recording played through a personal model as a worn device would meet it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.result import Finding, Result
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.imu.personal import export, wording
from fogcore.imu.personal.alerts import Alert, Experience, experience, judge, raise_warnings
from fogcore.imu.personal.classifier import StateClassifier, predict_each
from fogcore.imu.personal.dataset import check_usable, complete_windows
from fogcore.imu.personal.features import moving
from fogcore.imu.personal.labels import PRE_FOG, labelled_freezes, window_states
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.mounting import align, samples_of
from fogcore.imu.personal.stream import latency_s
from fogcore.imu.personal.trace import movement_trace, shared_offset_s
from fogcore.imu.personal.windows import HOP_S, FeatureWindows
from fogcore.imu.recording import UNLABELLED, Recording
from fogcore.signal.episodes import Episode, episodes_of

if TYPE_CHECKING:
    import pandas as pd

TRAINED_ON = (
    "The model was trained on this recording, so this is not a test: it will do worse on a new recording."
)
HELD_OUT = (
    "The model was trained on this recording, so each stretch is replayed by a copy of it that never saw "
    "that stretch."
)

_DISPLAY_RATE_HZ = 32.0
_MAX_DISPLAY_POINTS = 40_000
# A window is unfamiliar when this share of its features is out of range; a recording, when this share
# of its moving windows is.
_UNFAMILIAR = 0.3


@storable("imu.personal.replay")
@dataclass(frozen=True, eq=False)
class Replay(Result):
    """The decisions on one recording, every 0.5 s.

    Attributes:
        model: The personal model that decided.
        name: The recording's name.
        time_s: When each decision is made: the end of the 5 s that it reads.
        probabilities: (n, 3), of walking, pre-FOG and freezing.
        warned: Which decisions sound a warning.
        labelled: Which decisions lie in labelled time.
        features: What the model read, a row per decision.
        stretch: For a training recording, which of the model's held-out classifiers made each decision.
        trained_on: Whether the model learnt from this recording.
        freezes: The labelled freezes.
        experience: The warnings judged against them; None without labels.
        latency_s: The median time that one streaming step took on this computer.
        signal_g: The acceleration magnitude, thinned for drawing.
        signal_step_s: How far apart its values are.
        sources: The recording's file.
        simulated: Whether the recording is simulated.
        notes: What was converted, dropped or assumed.
        warnings: Reasons to doubt the result. The cues to the patient are in ``alerts``.
        ownership_doubt: Why the model may be another patient's, if the user chose to go on regardless.
    """

    model: PersonalModel
    name: str
    time_s: np.ndarray
    probabilities: np.ndarray
    warned: np.ndarray
    labelled: np.ndarray
    features: np.ndarray
    stretch: np.ndarray | None
    trained_on: bool
    freezes: tuple[Episode, ...]
    experience: Experience | None
    latency_s: float
    signal_g: np.ndarray
    signal_step_s: float
    sources: tuple[Source, ...]
    simulated: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    ownership_doubt: str = ""

    @property
    def states(self) -> np.ndarray:
        """The likeliest state at each decision: 0 walking, 1 pre-FOG, 2 freezing."""
        return self.probabilities.argmax(axis=1)

    @property
    def warning_s(self) -> np.ndarray:
        """When the warnings sound."""
        return self.time_s[self.warned]

    @cached_property
    def alerts(self) -> tuple[Alert, ...]:
        """Each warning, judged against the labels."""
        return judge(self.warning_s, self.labelled[self.warned], self.freezes)

    @property
    def pre_fog(self) -> tuple[Episode, ...]:
        """The times during which the latest call is pre-FOG."""
        return self.while_calling(PRE_FOG)

    @property
    def demonstration(self) -> bool:
        """Whether the recording or the model is simulated."""
        return self.simulated or self.model.card.demonstration

    def while_calling(self, state: int) -> tuple[Episode, ...]:
        """The times during which the latest call is ``state``."""
        slots = np.rint(self.time_s / HOP_S).astype(int)
        calling = np.zeros(slots[-1] + 1, dtype=bool)
        calling[slots] = self.states == state
        return episodes_of(calling, 1 / HOP_S)

    def events(self) -> dict[float, str]:
        """The warnings and the missed freezes in a few words each, by the time of the nearest decision."""
        events = {row.time_s: wording.warning_event(row) for row in self.alerts}
        if self.experience is not None:
            for onset_s in self.experience.onset_s[np.isnan(self.experience.lead_s)].tolist():
                last_chance_s = float(self.time_s[self.time_s < onset_s][-1])
                events.setdefault(last_chance_s, f"Freeze at {onset_s:.1f} s: no warning in time")
        return dict(sorted(events.items()))

    def nearest_decision_s(self, at_s: float) -> float:
        """The time of the decision nearest to ``at_s``."""
        return float(self.time_s[np.abs(self.time_s - at_s).argmin()])

    def telling_moment_s(self) -> float:
        """When the first pre-FOG warning sounds, in labelled time if any; else when pre-FOG is likeliest."""
        early = np.flatnonzero(
            self.warned & (self.states == PRE_FOG) & (self.labelled | ~self.labelled.any())
        )
        return float(self.time_s[early[0] if len(early) else self.probabilities[:, PRE_FOG].argmax()])

    def classifier_at(self, index: int) -> StateClassifier:
        """The classifier that made decision number ``index``."""
        if self.stretch is None or self.model.held_out is None:
            return self.model.classifier
        return self.model.held_out.classifiers[self.stretch[index]]

    def finding(self) -> Finding:
        """The replay in plain words."""
        answer, uncertainty, facts = (
            wording.judged(self.experience)
            if self.experience
            else wording.unjudged(len(self.warning_s), len(self.time_s) * HOP_S)
        )
        return Finding(
            question=wording.QUESTION,
            answer=answer,
            uncertainty=wording.SIMULATED.format("a replay") if self.demonstration else uncertainty,
            facts=facts | {"Time to compute a decision": f"{self.latency_s * 1000:.1f} ms"},
            card=self.model.card,
            notes=self.notes,
            warnings=(self.ownership_doubt, *self.warnings) if self.ownership_doubt else self.warnings,
            demonstration=self.demonstration,
        )

    def table(self) -> "pd.DataFrame":
        """One row per warning: when it sounds, its outcome, and its lead time in seconds if it is in time."""
        import pandas as pd

        rows = [(alert.time_s, alert.outcome, alert.lead_s) for alert in self.alerts]
        table = pd.DataFrame(rows, columns=["time_s", "outcome", "lead_s"])
        return table.astype({"time_s": float, "lead_s": float})

    def text(self) -> str:
        """The finding, and when the warnings sound."""
        times = ", ".join(f"{time_s:.1f}" for time_s in self.warning_s)
        return super().text() + f"\n  Warnings at (s): {times}" * bool(times)

    def _json(self) -> dict[str, Any]:
        return export.describe_replay(self)


def replay(recording: Recording, model: PersonalModel, *, held_out: bool = True) -> Replay:
    """Decide on a whole recording exactly as :class:`StreamingPredictor` does, and judge the warnings.

    The axes are first matched to how the sensor was worn in training. Labels never affect a decision.

    Args:
        recording: From ``read_recording``. One that the model learnt from is recognised by its signal.
        model: From ``personalize`` or ``load_model``.
        held_out: Decide each stretch of a training recording by the classifier that never saw it. If
            false, the model itself decides, under a warning that this is no test.
    """
    check_usable(recording)
    model.check_fits(recording)
    samples, turned, tilted = align(samples_of(recording, model.gyroscope), model.mounting)
    windows = complete_windows(recording, samples)
    notes = [*recording.notes, *turned]
    warnings = [*recording.warnings, *tilted, *_unfamiliar(windows, model)]
    warnings += [
        doubt for doubt in model.warnings if doubt.removeprefix(f"{recording.name}: ") not in warnings
    ]

    place = _place_in_training(movement_trace(samples, recording.rate_hz), model)
    stretch = None
    if place is not None and held_out and model.held_out is not None:
        stretch = model.held_out.stretch_of(windows.end_s + place).astype(np.int8)
        probabilities = predict_each(model.held_out.classifiers, stretch, windows.features)
        notes.append(HELD_OUT)
    else:
        probabilities = model.classifier.predict_proba(windows.features)
        if place is not None:
            warnings.insert(0, TRAINED_ON)

    warned = raise_warnings(windows.end_s, probabilities.argmax(axis=1))
    labelled = window_states(recording, windows.end_s) != UNLABELLED
    freezes = labelled_freezes(recording)
    signal_g, signal_step_s = _display_signal(samples, recording.rate_hz)
    return Replay(
        model=model,
        name=recording.name,
        time_s=windows.end_s,
        probabilities=probabilities,
        warned=warned,
        labelled=labelled,
        features=windows.features,
        stretch=stretch,
        trained_on=place is not None,
        freezes=freezes,
        experience=experience(
            windows.end_s[labelled], warned[labelled], moving(windows.features)[labelled], freezes
        )
        if labelled.any()
        else None,
        latency_s=latency_s(model, samples, recording.rate_hz, windows.end_s[0]),
        signal_g=signal_g,
        signal_step_s=signal_step_s,
        sources=(recording.source,) if recording.source else (),
        simulated=recording.simulated,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _place_in_training(trace: np.ndarray, model: PersonalModel) -> float | None:
    """Where on the training axis this recording starts, in seconds; None if it is a new recording."""
    for known in model.recordings:
        offset_s = shared_offset_s(trace, known.movement_g)
        if offset_s is not None:
            return known.start_s + offset_s
    return None


def _unfamiliar(windows: FeatureWindows, model: PersonalModel) -> list[str]:
    rows = windows.features[moving(windows.features)]
    outside = ((rows < model.usual_range[0]) | (rows > model.usual_range[1])).mean(axis=1) > _UNFAMILIAR
    if outside.sum() <= _UNFAMILIAR * len(rows):
        return []
    return [
        f"{outside.mean():.0%} of the movement in this recording is unlike what the model was trained on. "
        "Check that it is the same patient, task and sensor position."
    ]


def _display_signal(samples: np.ndarray, rate_hz: float) -> tuple[np.ndarray, float]:
    """The magnitude's lowest and highest value in each of a bounded number of bins."""
    width = max(round(2 * rate_hz / _DISPLAY_RATE_HZ), 2 * len(samples) // _MAX_DISPLAY_POINTS + 1)
    magnitude = np.linalg.norm(samples[: len(samples) // width * width, :3], axis=1).reshape(-1, width)
    extremes = np.column_stack([magnitude.min(axis=1), magnitude.max(axis=1)])
    return extremes.ravel().astype(np.float32), width / rate_hz / 2
