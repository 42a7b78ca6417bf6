"""The detector's answer at one moment, as a function of readable measures."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fogcore.errors import FogError
from fogcore.explain.subject import Explainable
from fogcore.imu.detection import detector_for
from fogcore.imu.detector.blocks import Block, blocks_of
from fogcore.imu.detector.decision import MOVING_G, movement_g
from fogcore.imu.detector.measures import MEASURES
from fogcore.imu.detector.model import Detector, bundled_detector
from fogcore.imu.detector.network import CONTEXT_FRAMES
from fogcore.imu.detector.spectra import STEP_S
from fogcore.imu.recording import Recording

if TYPE_CHECKING:
    from fogcore.imu.result import GaitReview

_BACKGROUND_S = 3600.0
_MOMENT_FRAMES = 4
_OFFSETS = np.arange(-CONTEXT_FRAMES, CONTEXT_FRAMES + 1)
_MOMENT = slice(CONTEXT_FRAMES - _MOMENT_FRAMES, CONTEXT_FRAMES + _MOMENT_FRAMES + 1)
_AROUND = np.array([measure.around for measure in MEASURES])
_EVALUATIONS = 1900
_ROWS_AT_ONCE = 48
_NOTE = (
    f"Each measure sums up the {_MOMENT_FRAMES * STEP_S:g} s on either side of the moment, or the rest of "
    f"the {CONTEXT_FRAMES * STEP_S:.0f} s on either side. To try other values, the most similar moment of "
    "this recording is rescaled to them and shown to the detector."
)


class _Moments:
    """Moments of a recording, each with its measures and the frames that the networks read for it.

    The networks read thousands of numbers, not `MEASURES`. So a row of measures is answered by taking the
    most similar moment and shifting its features until it has exactly those measures. For a moment's own
    row nothing shifts, and the answer is the one on the timeline.
    """

    def __init__(self, blocks: list[Block], span_s: tuple[float, float], model: Detector) -> None:
        self.model = model
        padding = ((CONTEXT_FRAMES, CONTEXT_FRAMES), (0, 0))
        padded = [np.pad(block.features, padding, mode="reflect") for block in blocks]
        starts = np.cumsum([CONTEXT_FRAMES, *map(len, padded)])
        time_s = np.concatenate([block.time_s for block in blocks])
        inside = (time_s >= span_s[0]) & (time_s < span_s[1])
        self.time_s, self.features = time_s[inside], np.concatenate(padded)
        self.centres = np.concatenate([at + b.analysed for at, b in zip(starts, blocks, strict=False)])[
            inside
        ]
        self.p_fog = np.concatenate([model.p_fog(block.features)[block.analysed] for block in blocks])[inside]

        leads = self.features[:, [model.feature_names.index(measure.name) for measure in MEASURES]]
        contexts = sliding_window_view(leads.astype(float), len(_OFFSETS), axis=0)
        moment = np.abs(_OFFSETS) <= _MOMENT_FRAMES
        zones = np.where(_AROUND[:, None], ~moment / (~moment).sum(), moment / moment.sum())
        self.held = np.einsum("mdk,dk->md", contexts, zones)[self.centres - CONTEXT_FRAMES]
        self.mean, self.spread = self.held.mean(axis=0), self.held.std(axis=0) + 0.02
        self.points = (self.held - self.mean) / self.spread
        self.variants = np.array(
            [[name.split("/")[0] == measure.name for name in model.feature_names] for measure in MEASURES],
            dtype=np.float32,
        )
        self.projected = [network.project(self.features) for network in model.networks]

    @property
    def rows(self) -> np.ndarray:
        """Each moment's measures in real units."""
        return np.column_stack([measure.to_real(self.held[:, j]) for j, measure in enumerate(MEASURES)])

    def predict(self, rows: np.ndarray) -> np.ndarray:
        """The ``(n, 1)`` probability of freezing for rows of measures in real units."""
        held = np.column_stack([measure.from_real(rows[:, j]) for j, measure in enumerate(MEASURES)])
        squares = np.square(self.points).sum(axis=1) / 2
        answers = np.empty((len(rows), 1))
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            part = held[first : first + _ROWS_AT_ONCE]
            nearest = ((part - self.mean) / self.spread @ self.points.T - squares).argmax(axis=1)
            answers[first : first + len(part), 0] = self._shifted(
                self.centres[nearest], part - self.held[nearest]
            )
        return answers

    def _shifted(self, centres: np.ndarray, change: np.ndarray) -> np.ndarray:
        at_moment, around = (
            (change * zone).astype(np.float32) @ self.variants for zone in (~_AROUND, _AROUND)
        )
        frames = centres + _OFFSETS[:, None]
        log_odds = []
        for network, projected in zip(self.model.networks, self.projected, strict=True):
            context = projected.take(frames, axis=0)
            context += around @ network.weights[0]
            context[_MOMENT] += (at_moment - around) @ network.weights[0]
            log_odds.append(network.central_log_odds(context))
        movement = movement_g(self.features[centres] + at_moment)
        return self.model.decision.probability(np.mean(log_odds, axis=0), movement)


def explainable(recording: Recording, at_s: float, model: Detector | None = None) -> Explainable:
    """The probability of freezing that `detect` gives for the frame holding ``at_s``, ready to explain."""
    model = detector_for(recording, model)
    start_s = max(0.0, min(at_s - _BACKGROUND_S / 2, recording.duration_s - _BACKGROUND_S))
    span_s = (start_s, start_s + _BACKGROUND_S)
    blocks = list(blocks_of(recording, span_s)) if 0 <= at_s <= recording.duration_s else []
    if not any(np.abs(block.time_s - at_s).min() <= 1.5 * STEP_S for block in blocks):
        raise FogError(
            f"Nothing was analysed at {at_s:g} s.",
            f"Choose a time between 0 and {recording.duration_s:.1f} s that is not in a gap.",
            file=recording.name,
        )
    moments = _Moments(blocks, span_s, model)
    rows = moments.rows
    # On the border of two frames, the later one holds the moment.
    shown = int(np.abs(moments.time_s - at_s - 1e-6).argmin())
    moving = movement_g(moments.features[moments.centres]) >= MOVING_G
    walking = moving & (moments.p_fog < model.decision.threshold / 2)
    walked = walking.sum() * STEP_S >= 5
    whole = recording.duration_s <= _BACKGROUND_S
    return Explainable(
        features=tuple(measure.feature(model.site) for measure in MEASURES),
        predict=moments.predict,
        outputs=("freezing",),
        shown=0,
        row=rows[shown],
        background=rows,
        background_note="this patient's own recording" if whole else "the surrounding hour of this recording",
        card=model.card,
        usual=np.median(rows[walking] if walked else rows, axis=0),
        usual_note="this patient's usual walking" if walked else "this recording's usual value",
        time_s=moments.time_s,
        evaluations=_EVALUATIONS,
        notes=(_NOTE,),
    )


def explainable_of(review: GaitReview, at_s: float) -> Explainable:
    """As `explainable` for a review, which is refused if another detector than today's made its calls."""
    if review.card.identity != bundled_detector(review.recording.site).card.identity:
        raise FogError(
            "These calls were made by a detector that is not installed, so they cannot be explained.",
            "Analyse the recording again.",
        )
    return replace(explainable(review.recording, at_s), about=review.finding())
