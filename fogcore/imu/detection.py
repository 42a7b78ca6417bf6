"""Finding freezes in a worn sensor's recording."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.core.result import Finding, Result
from fogcore.core.storage import storable
from fogcore.core.wording import counted, duration_text, listed, no_test
from fogcore.errors import FogError
from fogcore.imu import export
from fogcore.imu.detector.blocks import SHORTEST_STRETCH_S
from fogcore.imu.detector.decision import Margins
from fogcore.imu.detector.model import CombinedDetector, Detector, bundled_detector
from fogcore.imu.detector.seen import shared_with
from fogcore.imu.detector.spectra import STEP_S
from fogcore.imu.detector.timeline import FusedFrames, timeline_of
from fogcore.imu.part import FilePart
from fogcore.imu.recording import Recording, Site
from fogcore.signal.episodes import Episode, episodes_on_timeline, intersection, mask_of, total_s
from fogcore.signal.overlap import covered_s

if TYPE_CHECKING:
    import pandas as pd

    from fogcore.imu.personal.model import PersonalModel

REST, WALKING, PRE_FOG, FOG = 0, 1, 2, 3
RANGES_HELD = "Recordings with freezing whose 90% range held"
"""The detail of a card that gives the range's measured coverage, which is quoted in place of its aim."""
RANGES_HELD_ELSEWHERE = "Trials with freezing whose 90% range held, mean of the data sets left out"

_BRIEF_S = 20.0
_LONGEST_TESTED_S = 3600.0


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
        possible: Moments that are worth a look, though not called. They do not count as frozen.
        sensors: The names of the sensors that were used.
        gyroscopes: The names of those whose gyroscope was used too.
        margins: The settings behind ``possible`` and the range; None if the model has no possible episodes.
        seen_in_training: Whether the model learnt from any of the recording, so that this is no test of it.
            The first warning then says so.
        part: The hours of the file that were analysed, from whose start all times count; None for all of it.
        start_clock_s: The time of day at time 0, in seconds, where the file has a clock.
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
    possible: tuple[Episode, ...] = ()
    sensors: tuple[str, ...] = ()
    gyroscopes: tuple[str, ...] = ()
    margins: Margins | None = None
    seen_in_training: bool = False
    part: FilePart | None = None
    start_clock_s: float | None = None

    @property
    def demonstration(self) -> bool:
        """Whether the recording or the model is simulated."""
        return self.simulated or self.card.demonstration

    @property
    def uncertainty(self) -> str:
        """How far to trust the % time frozen, in a sentence."""
        unsure = self.margins is not None and not self.episodes
        check = f" Check the {counted(len(self.possible), 'possible episode')}." * bool(self.possible)
        if self.percent_interval is None:
            if unsure:
                return f"No freeze was called, but how much could have been missed is not known.{check}"
            return "No range is known for this figure. Check the episodes on the timeline."
        low, high = math.floor(self.percent_interval[0]), math.ceil(self.percent_interval[1])
        details, record = self.card.details, ""
        if held := details.get(RANGES_HELD_ELSEWHERE):
            record = (
                f" At hospitals left out of training, such ranges held for {held} of trials with freezing."
            )
        elif held := details.get(RANGES_HELD):
            record = f" Such ranges held for {held} held-out recordings with freezing."
        if unsure:
            return (
                f"No freeze was called, but raters watching a video might find up to {high}%.{check}{record}"
            )
        return f"Raters watching a video would probably find {low} to {high}%.{record}"

    def frozen_range_s(self, within: Sequence[Episode]) -> tuple[float, float] | None:
        """Where video raters' frozen time lies in the stretches ``within``; None without a range."""
        if self.percent_interval is None:
            return None
        inside, length_s = mask_of(within, self.time_s), total_s(within)
        called_s = total_s(intersection(self.episodes, within))
        if not inside.any():
            return 0.0, length_s
        if self.margins is None:
            # Such a model's range is known for the whole recording only, so no part of it can be surer.
            below, above = (abs(end - self.percent_time_frozen) for end in self.percent_interval)
            low, high = called_s - below * self.analysed_s / 100, called_s + above * self.analysed_s / 100
            return max(low, 0.0), min(high, length_s)
        low, high = self.margins.interval(100 * called_s / length_s, self.p_fog[inside])
        return low * length_s / 100, high * length_s / 100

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
        part=recording.reading.part,
        start_clock_s=recording.start_clock_s,
        sensors=detection.sensors or (recording.sensor_name,),
    )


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
        model: By default the bundled detector, which reads all the recording's sensors and the legs'
            gyroscopes, at any rate and orientation. A personal model holds for its own patient only.
        progress: Called with the share done and the step in words.
    """
    if personal := personal_model(model):
        from fogcore.imu.personal.detection import detect_personal

        progress(0.0, "Looking for freezes")
        return detect_personal(recording, personal)
    return made_from(recording, _detect(recording, cast(Detector, model or bundled_detector()), progress))


def _detect(recording: Recording, model: Detector, progress: Progress) -> Detection:
    line = timeline_of(recording, model, progress)
    time_s, p_fog = line.time_s, line.p_fog
    frozen = model.decision.frozen(p_fog, time_s)
    percent, analysed_s = 100 * float(frozen.mean()), len(time_s) * STEP_S
    warnings = (*line.warnings, *_cautions(analysed_s), *_not_adapted(model, line))
    margins = model.margins if isinstance(model, CombinedDetector) else None
    trusted, seen = not warnings and not recording.warnings, _seen(recording, model)
    return Detection(
        time_s=time_s,
        step_s=STEP_S,
        p_fog=p_fog,
        state=np.select([frozen, line.moving], [FOG, WALKING], REST).astype(np.int8),
        freeze_index=line.freeze_index,
        episodes=episodes_on_timeline(frozen, time_s, STEP_S),
        analysed_s=analysed_s,
        percent_time_frozen=percent,
        threshold=model.decision.threshold,
        card=model.card,
        notes=(*recording.notes, *line.notes, *_left_out(recording, analysed_s), *seen, *warnings),
        warnings=(*seen, *recording.warnings, *warnings),
        percent_interval=(margins or model.decision).interval(percent, p_fog) if trusted else None,
        possible=episodes_on_timeline(margins.suspected(p_fog, frozen), time_s, STEP_S) if margins else (),
        sensors=tuple(sensor.sensor_name for sensor in line.sensors),
        gyroscopes=tuple(s.sensor_name for s, k in zip(line.sensors, line.kinds, strict=True) if k.gyroscope),
        margins=margins,
        seen_in_training=bool(seen),
    )


def _seen(recording: Recording, model: Detector) -> list[str]:
    """A warning if the model learnt from any of the recording."""
    if not isinstance(model, CombinedDetector):
        return []
    if any(source.sha256 in model.learnt_from for source in recording.sources):
        return [no_test("this very recording")]
    shared_s = covered_s(shared_with(model.seen, recording))
    return [no_test(f"about {duration_text(shared_s)} of this recording")] if shared_s else []


def _left_out(recording: Recording, analysed_s: float) -> tuple[str, ...]:
    lost_s = np.count_nonzero(recording.valid) / recording.rate_hz - analysed_s
    if lost_s < 2 * STEP_S:
        return ()
    return (f"{lost_s:.0f} s beside gaps, or in stretches under {SHORTEST_STRETCH_S:g} s, was not analysed.",)


def _not_adapted(model: Detector, line: FusedFrames) -> list[str]:
    """A warning if a site model meets a kind of sensor that the site's recordings did not have."""
    known = model.adapted_to if isinstance(model, CombinedDetector) else ()
    if not known or all(kind.name in known for kind in line.kinds):
        return []
    return [f"This site model was adapted to other sensors ({listed(known)}). Prefer the bundled detector."]


def _cautions(analysed_s: float) -> list[str]:
    """Warnings that the recording is not of the kind on which accuracy was measured."""
    cautions = []
    if analysed_s < _BRIEF_S:
        cautions.append(f"Only {analysed_s:g} s could be analysed, too little to compare with usual walking.")
    if analysed_s > _LONGEST_TESTED_S:
        cautions.append(
            "Accuracy was measured on short clinic tasks, not on daily life, where housework or travel may "
            "be called freezing. Time at rest counts in % time frozen."
        )
    return cautions
