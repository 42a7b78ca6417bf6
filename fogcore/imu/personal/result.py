"""A recording played through an early-warning model as a worn device would meet it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.result import Finding, Result
from fogcore.core.sources import Source
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.causal.features import reads_gyroscope
from fogcore.imu.causal.model import CausalModel, bundled_causal_model
from fogcore.imu.personal import export, wording
from fogcore.imu.personal.alerts import Alert, Experience, judge, raise_warnings
from fogcore.imu.personal.classifier import Classifier, allowance_of, call_each, predict_each
from fogcore.imu.personal.dataset import check_usable, complete_windows
from fogcore.imu.personal.labels import PRE_FOG, WALKING, labelled_freezes, moment_states, window_states
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.mounting import align, samples_of
from fogcore.imu.personal.scores import options_of
from fogcore.imu.personal.seen import NEW, seen_in
from fogcore.imu.personal.stream import latency_s
from fogcore.imu.personal.trade_off import DEFAULT_ALLOWANCE, Track, nearest
from fogcore.imu.personal.windows import HOP_S, FeatureWindows
from fogcore.imu.recording import SITE_NAMES, UNLABELLED, Recording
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
SEEN_BY_BUNDLED = (
    "The bundled model was trained on this recording, so this is not a test: it will do worse on a new "
    "patient."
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
        model: The personal or the bundled model that decided.
        name: The recording's name.
        time_s: When each decision is made: the end of the 5 s that it reads.
        probabilities: (n, 3), of walking, pre-FOG and freezing.
        warned: Which decisions sound a warning.
        labelled: Which decisions are judged: those in labelled time that read no two stretches of training.
        features: What the model read, a row per decision.
        stretch: For a training recording, which of the model's held-out classifiers made each decision;
            -1 where the signal is new to the model itself.
        trained_on: Whether the model learnt from any of this recording.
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
        site: Where the sensor was worn, for the bundled model.
        allowed_per_hour: The false warnings per hour that were aimed at; None for the paper's six models.
        moving: Which decisions read more movement than standing.
        seen_by_start: Whether the bundled model that an adapted one starts from learnt from this recording.
    """

    model: PersonalModel | CausalModel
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
    site: str = ""
    allowed_per_hour: float | None = None
    moving: np.ndarray | None = None
    seen_by_start: bool = False

    @property
    def personal(self) -> PersonalModel | None:
        """The model, if it is one patient's own."""
        return self.model if isinstance(self.model, PersonalModel) else None

    @property
    def seen_in_training(self) -> bool:
        """Whether the model, or the one that it starts from, learnt from any of this recording."""
        return self.trained_on or self.seen_by_start

    @property
    def no_test(self) -> bool:
        """Whether any decision was made by a model that had learnt from its signal."""
        return self.seen_by_start or (self.trained_on and self.stretch is None)

    @property
    def outlook(self) -> str:
        """Whether, in its own testing, the model warned before onset better than chance; empty if unknown."""
        model = self.model
        if isinstance(model, PersonalModel):
            return (
                "" if model.demonstration or model.seen_in_training else wording.own_outlook(model.experience)
            )
        allowed = self.allowed_per_hour or DEFAULT_ALLOWANCE
        return wording.shared_outlook(self.site, model.scores_at(self.site), allowed)

    def allowing(self, false_per_hour: float | None) -> "Replay":
        """The same decisions, warning so as to give about ``false_per_hour`` false warnings.

        None is the model's default. The paper's six models take nothing else.
        """
        classifiers, which = self._deciders()
        allowed = allowance_of(classifiers[NEW], false_per_hour)
        if self.moving is None:
            return self
        warned = raise_warnings(self.time_s, call_each(classifiers, which, self.probabilities, allowed))
        track = Track(self.time_s, self.labelled, self.moving, self.freezes)
        felt = track.experience(warned, self.probabilities) if self.labelled.any() else None
        return replace(self, warned=warned, experience=felt, allowed_per_hour=allowed)

    @property
    def states(self) -> np.ndarray:
        """The likeliest state at each decision: 0 walking, 1 pre-FOG, 2 freezing."""
        return self.probabilities.argmax(axis=1)

    @property
    def risk(self) -> np.ndarray:
        """What warnings follow: the chance of a freeze now or soon, or in the paper's models of pre-FOG."""
        return (
            self.probabilities[:, PRE_FOG]
            if self.allowed_per_hour is None
            else 1 - self.probabilities[:, WALKING]
        )

    @property
    def thresholds(self) -> np.ndarray | None:
        """The `risk` from which each decision warns; None for the paper's models."""
        if self.allowed_per_hour is None:
            return None
        classifiers, which = self._deciders()
        causal = [each for each in classifiers if isinstance(each, CausalClassifier)]
        return np.array([each.threshold(self.allowed_per_hour) for each in causal])[which]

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
        """When `risk` first raises a warning, in labelled time if any; else when it is highest."""
        of_risk = (self.states == PRE_FOG) | (self.allowed_per_hour is not None)
        early = np.flatnonzero(self.warned & of_risk & (self.labelled | ~self.labelled.any()))
        return float(self.time_s[early[0] if len(early) else self.risk.argmax()])

    def classifier_at(self, index: int) -> Classifier:
        """The classifier that made decision number ``index``."""
        classifiers, which = self._deciders()
        return classifiers[which[index]]

    def _deciders(self) -> tuple[list[Classifier], np.ndarray]:
        which = np.full(len(self.time_s), NEW) if self.stretch is None else self.stretch
        return _classifiers(self.model, self.site), which

    def digest(self) -> wording.Digest:
        """The answer, its uncertainty and further facts, of this recording alone."""
        if self.experience:
            return wording.judged(self.experience, self.no_test)
        return wording.unjudged(len(self.warning_s), len(self.time_s) * HOP_S)

    def finding(self) -> Finding:
        """The replay in plain words."""
        answer, uncertainty, facts = self.digest()
        if not (self.personal and self.experience):
            uncertainty = f"{uncertainty} {self.outlook}".strip()
        if self.allowed_per_hour is not None:
            facts["False warnings allowed per hour"] = f"{self.allowed_per_hour:g}"
        doubts = list(self.warnings)
        if self.ownership_doubt:
            doubts.insert(self.no_test, self.ownership_doubt)
        return Finding(
            question=wording.QUESTION,
            answer=answer,
            uncertainty=wording.SIMULATED.format("a replay") if self.demonstration else uncertainty,
            facts=facts | {"Time to compute a decision": f"{self.latency_s * 1000:.1f} ms"},
            card=self.model.card,
            notes=self.notes,
            warnings=tuple(doubts),
            demonstration=self.demonstration,
        )

    def table(self) -> "pd.DataFrame":
        """One row per warning: when it sounds, its outcome, and its lead time in seconds if it is in time."""
        import pandas as pd

        rows = [(alert.time_s, alert.outcome, alert.lead_s) for alert in self.alerts]
        table = pd.DataFrame(rows, columns=["time_s", "outcome", "lead_s"])
        return table.astype({"time_s": float, "lead_s": float})

    def text(self) -> str:
        """The finding, when the warnings sound, and what so many false ones bought in testing."""
        times = ", ".join(f"{time_s:.1f}" for time_s in self.warning_s)
        text = super().text() + f"\n  Warnings at (s): {times}" * bool(times)
        tested = options_of(self.model, self.site)
        if not tested or self.allowed_per_hour is None:
            return text
        chosen = {name: [nearest(options, self.allowed_per_hour)] for name, options in tested.items()}
        return f"{text}\n{export.option_text(chosen)}"

    def _json(self) -> dict[str, Any]:
        return export.describe_replay(self)


def replay(
    recording: Recording,
    model: PersonalModel | CausalModel | None = None,
    *,
    held_out: bool = True,
    false_per_hour: float | None = None,
) -> Replay:
    """Decide on a whole recording exactly as :class:`StreamingPredictor` does, and judge the warnings.

    For the paper's six models, the axes are first matched to how the sensor was worn in training. Labels
    never affect a decision.

    Args:
        recording: From ``read_recording``. Whatever the model learnt from is recognised by its signal.
        model: From ``personalize`` or ``load_model``; by default the bundled model.
        held_out: Decide each stretch of a personal model's training by the classifier that never saw it.
            If false, the model itself decides, under a warning that this is no test.
        false_per_hour: How many false warnings to allow, for the bundled model or one adapted from it;
            by default 40.
    """
    model = bundled_causal_model() if model is None else model
    check_usable(recording)
    classifiers, rate_hz = _classifiers(model, recording.site), recording.rate_hz
    causal = isinstance(classifiers[NEW], CausalClassifier)
    samples, turned, tilted = _samples(recording, model)
    windows = complete_windows(recording, samples, classifiers[NEW].stream(rate_hz, samples.shape[1] == 6))
    labelled = (moment_states if causal else window_states)(recording, windows.end_s) != UNLABELLED
    notes, warnings = [*recording.notes, *turned], [*recording.warnings, *tilted]
    which, stretch = np.full(len(labelled), NEW), None

    if isinstance(model, PersonalModel):
        warnings += _unfamiliar(windows, model.usual_range, "the same patient, task and sensor position")
        seen = seen_in(samples, rate_hz, windows.end_s, model.recordings, model.held_out)
        trained_on = seen.share > 0
        if trained_on and held_out and model.held_out is not None:
            which = stretch = seen.stretch
            labelled &= ~seen.several
            notes += [HELD_OUT, *wording.joins(seen.several.sum() * HOP_S)]
        elif trained_on:
            warnings.insert(0, TRAINED_ON)
        seen_by_start = bool(model.start and model.start.digests.shared(samples, rate_hz))
        doubts = model.warnings[seen_by_start and model.seen_in_training :]
        warnings += [each for each in doubts if each.removeprefix(f"{recording.name}: ") not in warnings]
    else:
        doubt = f"a patient's walking, with the sensor on the {SITE_NAMES[recording.site]}"
        warnings += _unfamiliar(windows, model.usual_range[recording.site], doubt)
        trained_on = seen_by_start = bool(model.digests.shared(samples, rate_hz))

    signal_g, signal_step_s = _display_signal(samples, rate_hz)
    return Replay(
        model=model,
        name=recording.name,
        time_s=windows.end_s,
        probabilities=predict_each(classifiers, which, windows.features),
        warned=np.zeros(len(labelled), dtype=bool),
        labelled=labelled,
        features=windows.features,
        stretch=stretch,
        trained_on=trained_on,
        freezes=labelled_freezes(recording),
        experience=None,
        latency_s=latency_s(classifiers[NEW], samples, rate_hz, windows.end_s[0]),
        signal_g=signal_g,
        signal_step_s=signal_step_s,
        sources=(recording.source,) if recording.source else (),
        simulated=recording.simulated,
        notes=tuple(notes),
        warnings=(*[SEEN_BY_BUNDLED] * seen_by_start, *warnings),
        site=recording.site,
        moving=windows.moving,
        seen_by_start=seen_by_start,
    ).allowing(false_per_hour)


def _classifiers(model: PersonalModel | CausalModel, site: str) -> list[Classifier]:
    """The classifier of each stretch of training, and last, at `NEW`, the model's own."""
    if isinstance(model, PersonalModel):
        return [*(model.held_out.classifiers if model.held_out else ()), model.classifier]
    if isinstance(model, CausalModel):
        return [model.classifier_for(site)]
    raise FogError(
        f"This {type(model).__name__} is no early-warning model.",
        "Give one from personalize, or leave the model out.",
    )


def _samples(
    recording: Recording, model: PersonalModel | CausalModel
) -> tuple[np.ndarray, tuple[str, ...], tuple[str, ...]]:
    """What the model reads of a recording, with the notes and warnings of matching its axes."""
    if isinstance(model, CausalModel):
        return samples_of(recording, reads_gyroscope(recording)), (), ()
    model.check_fits(recording)
    samples = samples_of(recording, model.gyroscope)
    return (samples, (), ()) if model.settings.adapted else align(samples, model.mounting)


def _unfamiliar(windows: FeatureWindows, usual_range: np.ndarray, doubt: str) -> list[str]:
    rows = windows.features[windows.moving, : usual_range.shape[1]]
    outside = ((rows < usual_range[0]) | (rows > usual_range[1])).mean(axis=1) > _UNFAMILIAR
    if outside.sum() <= _UNFAMILIAR * len(rows):
        return []
    return [
        f"{outside.mean():.0%} of the movement in this recording is unlike what the model was trained on. "
        f"Check that it is {doubt}."
    ]


def _display_signal(samples: np.ndarray, rate_hz: float) -> tuple[np.ndarray, float]:
    """The magnitude's lowest and highest value in each of a bounded number of bins."""
    width = max(round(2 * rate_hz / _DISPLAY_RATE_HZ), 2 * len(samples) // _MAX_DISPLAY_POINTS + 1)
    magnitude = np.linalg.norm(samples[: len(samples) // width * width, :3], axis=1).reshape(-1, width)
    extremes = np.column_stack([magnitude.min(axis=1), magnitude.max(axis=1)])
    return extremes.ravel().astype(np.float32), width / rate_hz / 2
