"""A trained personal model, with everything that says how far to trust it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.codes import code_key
from fogcore.core.result import Finding, Result
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.personal import export, scores, wording
from fogcore.imu.personal.alerts import Experience
from fogcore.imu.personal.classifier import Classifier
from fogcore.imu.personal.dataset import TrainingRecording
from fogcore.imu.personal.design import PersonalSettings
from fogcore.imu.personal.mounting import Mounting
from fogcore.imu.personal.studies import BothProtocols, FeatureCurve
from fogcore.imu.personal.trade_off import Option
from fogcore.imu.personal.validation import HeldOutClassifiers, WindowScores
from fogcore.imu.recording import Recording
from fogcore.learning.scores import ScoreSheet
from fogcore.signal.overlap import Digests

if TYPE_CHECKING:
    import pandas as pd


@storable("imu.personal.start")
@dataclass(frozen=True, eq=False)
class Start:
    """What an adapted model knows of the model that it started from, and of what that allows.

    Attributes:
        digests: Recognise the recordings that the starting model learnt from.
        saw_patient: Whether any of the patient's are among them.
        scores: The starting model's own, on the windows of ``strict``.
        options: What each number of false warnings bought the adapted model under ``strict``.
    """

    digests: Digests
    saw_patient: bool
    scores: WindowScores
    options: tuple[Option, ...]


@storable("imu.personal.model")
@dataclass(frozen=True, eq=False)
class PersonalModel(Result):
    """One patient's early-warning model.

    Attributes:
        card: What it was trained on, and its strict scores.
        patient: The code of the patient that it belongs to; empty if none was given.
        settings: How it was trained.
        site: Where the sensor was worn: ``shank`` or ``back``.
        gyroscope: Whether it reads rotation as well as acceleration.
        mounting: How the sensor's axes lay in training.
        classifier: Trained on all the windows, for use on new recordings.
        held_out: The classifiers of the strict protocol, for an honest replay of a training recording.
        recordings: The name of each training recording, and enough of its movement to recognise it.
        usual_range: The (2, n_features) 1st and 99th percentiles of the training windows.
        window_counts: How many training windows each state had.
        validation: Window scores under ``strict`` and ``published``. For an adapted model, ``published`` is
            the paper's forest, and ``strict`` scores the state at each decision's own moment.
        published_step_s: How far apart the windows of ``published`` were.
        experience: What the patient would have felt, under ``strict``.
        site_guessed: Whether the site of every training recording was a guess.
        curve: The window scores against the number of features, if that was run.
        control: The same scores with the freezes placed at random, if that was run.
        comparison: The same scores for each of the six estimators, if that was run.
        notes: What was converted, dropped or assumed.
        warnings: Reasons to doubt the model, which every replay repeats.
        start: What it keeps of the bundled model, if it was adapted from that.
    """

    card: ModelCard
    patient: str
    settings: PersonalSettings
    site: str
    gyroscope: bool
    mounting: Mounting
    classifier: Classifier
    held_out: HeldOutClassifiers | None
    recordings: tuple[TrainingRecording, ...]
    usual_range: np.ndarray
    window_counts: dict[str, int]
    validation: BothProtocols
    published_step_s: float
    experience: Experience
    site_guessed: bool = False
    curve: FeatureCurve | None = None
    control: BothProtocols | None = None
    comparison: dict[str, BothProtocols] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    start: Start | None = None

    @property
    def seen_in_training(self) -> bool:
        """Whether the model that it starts from learnt from its recordings, which makes them no test."""
        return self.start is not None and self.start.saw_patient

    @property
    def demonstration(self) -> bool:
        """Whether it learnt from a simulated patient."""
        return self.card.demonstration

    def finding(self) -> Finding:
        """What the patient would have felt, with stretches of time held out."""
        answer, uncertainty, facts = wording.judged(self.experience, self.seen_in_training)
        if self.demonstration:
            uncertainty = wording.SIMULATED.format("training")
        return Finding(
            wording.QUESTION,
            answer,
            uncertainty,
            facts,
            self.card,
            self.notes,
            self.warnings,
            self.demonstration,
        )

    def score_sheet(self) -> ScoreSheet:
        """Every figure of its validation.

        The part ``warnings`` has ``share_warned``, ``median_lead_s`` and ``false_warnings_per_hour``, and
        ``windows`` has ``accuracy``. ``pre-FOG``, ``freezing`` and ``walking`` have ``f1``, ``precision`` and
        ``recall``. Each optional check adds parts such as ``30 features`` and ``30 features: pre-FOG``.
        """
        return scores.model_sheet(self)

    def table(self) -> "pd.DataFrame":
        """One row per figure of :meth:`score_sheet`."""
        return self.score_sheet().table()

    def text(self) -> str:
        """What the patient would have felt, then the window scores under both protocols."""
        return f"{super().text()}\n\n{export.score_tables(self)}"

    def _json(self) -> dict[str, Any]:
        return export.describe_model(self)

    def belongs_to(self, patient: str) -> bool:
        """Whether the model was trained under the code ``patient``. A blank code matches nobody."""
        return bool(self.patient) and code_key(self.patient) == code_key(patient)

    def ownership_doubt(self, patient: str) -> str:
        """Why this model may not be for the one with the code ``patient``; empty if it is theirs."""
        if self.card.demonstration:
            return "This model was trained on a simulated patient, so its warnings are not findings."
        if self.belongs_to(patient):
            return ""
        whose = f"patient {self.patient}" if self.patient else "a patient with no code"
        current = f"this is patient {patient}" if patient else "the current patient has no code"
        return f"This model was trained on {whose}, and {current}. It holds for no one else."

    def check_fits(self, recording: Recording) -> None:
        """Refuse a ``recording`` from another sensor site, or without a sensor that the model needs."""
        if recording.site != self.site and not (self.site_guessed or recording.site_guessed):
            raise FogError(
                f"Its sensor was read as worn on the {recording.site}, but this model was trained on the "
                f"{self.site}.",
                f"Use a recording from the {self.site}, or state the site if it was misread.",
                file=recording.name,
            )
        if self.gyroscope and recording.gyr_dps is None:
            raise FogError(
                "It has no gyroscope, which this model was trained with.",
                "Use a recording with a gyroscope, or train the model again without one.",
                file=recording.name,
            )
