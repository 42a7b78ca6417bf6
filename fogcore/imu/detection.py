"""Finding freezes in a worn sensor's recording."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.core.result import Finding, Result
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu import export
from fogcore.imu.checks import check_signal
from fogcore.imu.detector.blocks import SHORTEST_STRETCH_S, Block, blocks_of
from fogcore.imu.detector.decision import MOVING_G, movement_g
from fogcore.imu.detector.model import Detector, bundled_detector
from fogcore.imu.detector.spectra import RATE_HZ, STEP_S, TOP_HZ
from fogcore.imu.freeze_index import freeze_index
from fogcore.imu.recording import SITE_NAMES, SITES, Recording, Site
from fogcore.signal.episodes import Episode, episodes_on_timeline

if TYPE_CHECKING:
    import pandas as pd

    from fogcore.imu.personal.model import PersonalModel

REST, WALKING, PRE_FOG, FOG = 0, 1, 2, 3
RANGES_HELD = "Recordings with freezing whose 90% range held"
"""The detail of a card that gives the range's measured coverage, which is quoted in place of its aim."""

_BRIEF_S = 20.0
_LONGEST_TESTED_S = 3600.0
_FEWEST_MOVING_S = 5.0
_UNFAMILIAR_SHARE, _OTHER_SITE_SHARE = 0.3, 0.8


@storable("imu.detection")
@dataclass(frozen=True, eq=False)
class Detection(Result):
    """What a model found in a recording, frame by frame. Only analysed frames are listed.

    Attributes:
        time_s: The centre of each frame.
        step_s: The length of a frame.
        p_fog: The probability of freezing in each.
        state: 0 for rest, 1 for walking (any movement that is not a freeze), 2 for pre-FOG, 3 for a freeze.
        freeze_index: ``ln(100 * trembling power / walking power)`` in each.
        episodes: The freezes.
        analysed_s: The time analysed, without gaps.
        percent_time_frozen: The episodes' share of that time, rest included.
        threshold: A frame is frozen where ``p_fog`` reaches this. A detector then bridges brief dips and
            drops brief calls.
        card: The model's card.
        notes: What was converted, dropped or assumed, by the reader too.
        warnings: Reasons to doubt the result, the recording's own included.
        percent_interval: Where video raters' % time frozen lies; None if a warning casts doubt on it.
        simulated, site, rate_hz: As in the recording.
        units: The unit of acceleration in the recording's file.
    """

    time_s: np.ndarray
    step_s: float
    p_fog: np.ndarray
    state: np.ndarray
    freeze_index: np.ndarray
    episodes: tuple[Episode, ...]
    analysed_s: float
    percent_time_frozen: float
    threshold: float
    card: ModelCard
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    percent_interval: tuple[float, float] | None = None
    simulated: bool = False
    site: Site | None = None
    rate_hz: float | None = None
    units: str | None = None

    @property
    def demonstration(self) -> bool:
        """Whether the recording or the model is simulated."""
        return self.simulated or self.card.demonstration

    @property
    def uncertainty(self) -> str:
        """How far to trust the % time frozen, in a sentence."""
        if self.percent_interval is None:
            return "No range is known for this figure. Check the episodes on the timeline."
        low, high = math.floor(self.percent_interval[0]), math.ceil(self.percent_interval[1])
        held = self.card.details.get(RANGES_HELD)
        record = f" Such ranges held for {held} held-out recordings with freezing." if held else ""
        return f"Raters watching a video would probably find {low} to {high}%.{record}"

    def finding(self) -> Finding:
        """The % time frozen in plain words."""
        return export.finding_of(self, self)

    def table(self) -> pd.DataFrame:
        """One row per episode: its number, start, end and duration in seconds, and its peak probability."""
        return export.episode_table(self, dict(enumerate(self.episodes, 1)))

    def text(self) -> str:
        """The percentage, its uncertainty and the first episodes."""
        return export.text_of(self, self)

    def _json(self) -> dict[str, Any]:
        return export.detection_json(self)


def made_from(recording: Recording, detection: Detection) -> Detection:
    """The detection with what it needs to know of its recording."""
    return replace(
        detection,
        simulated=recording.simulated,
        site=recording.site,
        rate_hz=recording.rate_hz,
        units=recording.reading.units,
    )


def detector_for(recording: Recording, model: Detector | None = None) -> Detector:
    """``model`` if it suits the place where the sensor was worn; by default the bundled one that does."""
    check_signal(recording)
    if model is not None and model.site != recording.site:
        raise FogError(
            f"The model is for the {SITE_NAMES[model.site]}, but the recording was read as from the "
            f"{SITE_NAMES[recording.site]}.",
            f"Choose another model, or give the site as {model.site} if the sensor was worn there.",
            file=recording.name,
        )
    return model or bundled_detector(recording.site)


def personal_model(model: object) -> PersonalModel | None:
    """``model`` if it is a personal one, None if it is a detector or None. Anything else is refused."""
    if model is None or isinstance(model, Detector):
        return None
    from fogcore.imu.personal.model import PersonalModel

    if not isinstance(model, PersonalModel):
        raise FogError(
            f"This {type(model).__name__} is no model for a worn sensor.",
            "Give a Detector or a PersonalModel, from load_model or personalize, or leave the model out.",
        )
    return model


def detect(
    recording: Recording, model: Detector | PersonalModel | None = None, progress: Progress = no_progress
) -> Detection:
    """Find freezes. Labels never affect a call, and gaps are left out of the timeline and of % time frozen.

    Args:
        recording: From ``read_recording``.
        model: By default the bundled detector for the recording's site. A detector reads acceleration
            alone, at any rate and orientation. A personal model holds for its own patient only.
        progress: Called with the share done and the step in words.
    """
    if personal := personal_model(model):
        from fogcore.imu.personal.detection import detect_personal

        progress(0.0, "Looking for freezes")
        return detect_personal(recording, personal)
    return made_from(recording, _detect(recording, cast("Detector | None", model), progress))


def _detect(recording: Recording, model: Detector | None, progress: Progress) -> Detection:
    model = detector_for(recording, model)
    parts = []
    for block in blocks_of(recording):
        features = block.features
        moving = movement_g(features) >= MOVING_G
        columns = (
            model.p_fog(features).astype(np.float32),
            freeze_index(_vertical(block), RATE_HZ, STEP_S).astype(np.float32),
            moving,
            moving & model.familiarity.unfamiliar(features),
            moving & model.familiarity.like_other_site(features),
        )
        parts.append((block.time_s, *(column[block.analysed] for column in columns)))
        progress(float(block.time_s[-1]) / recording.duration_s, "Looking for freezes")
    if not parts:
        raise too_short(recording)
    time_s, p_fog, index, moving, unfamiliar, other_site = map(np.concatenate, zip(*parts, strict=True))
    frozen = model.decision.frozen(p_fog, time_s)
    percent, analysed_s = 100 * float(frozen.mean()), len(time_s) * STEP_S
    misfit = _misfit(recording, *(float(mask.sum()) * STEP_S for mask in (moving, unfamiliar, other_site)))
    warnings = (*misfit, *_cautions(recording, analysed_s))
    return Detection(
        time_s=time_s,
        step_s=STEP_S,
        p_fog=p_fog,
        state=np.select([frozen, moving], [FOG, WALKING], REST).astype(np.int8),
        freeze_index=index,
        episodes=episodes_on_timeline(frozen, time_s, STEP_S),
        analysed_s=analysed_s,
        percent_time_frozen=percent,
        threshold=model.decision.threshold,
        card=model.card,
        notes=(*recording.notes, *_left_out(recording, analysed_s), *warnings),
        warnings=(*recording.warnings, *warnings),
        percent_interval=None if warnings or recording.warnings else model.decision.interval(percent, p_fog),
    )


def too_short(recording: Recording) -> FogError:
    """The refusal of a recording that has no stretch long enough to analyse."""
    return FogError(
        f"It has no unbroken stretch of at least {SHORTEST_STRETCH_S:g} s.",
        "Check the sampling rate, or use a longer recording.",
        file=recording.name,
    )


def _vertical(block: Block) -> np.ndarray:
    """Acceleration along gravity, whose direction is the mean over 5 s."""
    from scipy.ndimage import uniform_filter1d

    gravity = uniform_filter1d(block.acc_g, 5 * RATE_HZ + 1, axis=0)
    return np.einsum("na,na->n", block.acc_g, gravity) / np.sqrt(
        np.einsum("na,na->n", gravity, gravity) + 1e-12
    )


def _left_out(recording: Recording, analysed_s: float) -> tuple[str, ...]:
    lost_s = np.count_nonzero(recording.valid) / recording.rate_hz - analysed_s
    if lost_s < 2 * STEP_S:
        return ()
    return (f"{lost_s:.0f} s beside gaps, or in stretches under {SHORTEST_STRETCH_S:g} s, was not analysed.",)


def _misfit(
    recording: Recording, moving_s: float, unfamiliar_s: float, other_site_s: float
) -> tuple[str, ...]:
    """Warnings that the movement is not of the kind that the detector knows."""
    if moving_s < _FEWEST_MOVING_S:
        return ("There is hardly any movement in this recording, so it says little about freezing.",)
    if other_site_s > _OTHER_SITE_SHARE * moving_s:
        other = next(site for site in SITES if site != recording.site)
        return (
            f"The movement looks more like a sensor on the {SITE_NAMES[other]} than on the "
            f"{SITE_NAMES[recording.site]}. Check where it was worn.",
        )
    if unfamiliar_s > _UNFAMILIAR_SHARE * moving_s:
        return (
            f"{unfamiliar_s / moving_s:.0%} of the movement is far from the detector's training data, so the "
            "result may be wrong. Check the sampling rate, the unit and where the sensor was worn.",
        )
    return ()


def _cautions(recording: Recording, analysed_s: float) -> list[str]:
    """Warnings that the recording is not of the kind on which accuracy was measured."""
    cautions = []
    if recording.rate_hz < 2 * TOP_HZ - 1:
        cautions.append(
            f"At {recording.rate_hz:.3g} Hz the sensor misses fast movement that the detector uses. "
            f"Record at {RATE_HZ} Hz or more."
        )
    if analysed_s < _BRIEF_S:
        cautions.append(f"Only {analysed_s:g} s could be analysed, too little to compare with usual walking.")
    if analysed_s > _LONGEST_TESTED_S:
        cautions.append(
            "Accuracy was measured on short clinic tasks, not on daily life, where housework or travel may "
            "be called freezing. Time at rest counts in % time frozen."
        )
    return cautions
