"""Finding freezes in a worn sensor's recording."""

import math
from dataclasses import dataclass

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.detector.blocks import SHORTEST_STRETCH_S, Block, blocks_of
from fogcore.imu.detector.decision import MOVING_G, movement_g
from fogcore.imu.detector.model import Detector, bundled_detector
from fogcore.imu.detector.spectra import RATE_HZ, STEP_S, TOP_HZ
from fogcore.imu.freeze_index import freeze_index
from fogcore.imu.recording import SITE_NAMES, SITES, Recording
from fogcore.signal.episodes import Episode, episodes_on_timeline

REST, WALKING, PRE_FOG, FOG = 0, 1, 2, 3
RANGES_HELD = "Recordings with freezing whose 90% range held"
"""The detail of a card that gives the range's measured coverage, which is quoted in place of its aim."""

_BRIEF_S = 20.0
_LONGEST_TESTED_S = 3600.0
_FEWEST_MOVING_S = 5.0
_UNFAMILIAR_SHARE, _OTHER_SITE_SHARE = 0.3, 0.8


@storable("imu.detection")
@dataclass(frozen=True, eq=False)
class Detection:
    """What a model found, in frames of ``step_s`` centred on ``time_s``. Only analysed frames are listed.

    ``state`` is `REST`, `WALKING` (any movement that is not a freeze), `PRE_FOG` or `FOG`. A frame is
    frozen where ``p_fog`` reaches ``threshold``, after brief dips are bridged and brief calls dropped.
    ``percent_interval`` is where video raters' % time frozen lies; None if a warning casts doubt on it.
    ``notes`` and ``warnings`` include the recording's own.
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

    @property
    def uncertainty(self) -> str:
        """How far to trust the % time frozen, in a sentence."""
        if self.percent_interval is None:
            return "No range is known for this figure. Check the episodes on the timeline."
        low, high = math.floor(self.percent_interval[0]), math.ceil(self.percent_interval[1])
        held = self.card.details.get(RANGES_HELD)
        record = f" Such ranges held for {held} held-out recordings with freezing." if held else ""
        return f"Raters watching a video would probably find {low} to {high}%.{record}"


def detector_for(recording: Recording, model: Detector | None = None) -> Detector:
    """``model`` if it suits the place where the sensor was worn; by default the bundled one that does."""
    if model is not None and model.site != recording.site:
        raise FogError(
            f"The model is for the {SITE_NAMES[model.site]}, but the recording was read as from the "
            f"{SITE_NAMES[recording.site]}.",
            f"Choose another model, or give the site as {model.site} if the sensor was worn there.",
            file=recording.name,
        )
    return model or bundled_detector(recording.site)


def detect(
    recording: Recording, model: Detector | None = None, progress: Progress = no_progress
) -> Detection:
    """Find freezes from acceleration alone, at any rate and orientation. Labels are never read.

    Gaps are left out of the timeline and of % time frozen.
    """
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
