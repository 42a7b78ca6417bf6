"""Classifiers whose scores pass through fitted calibration curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fogcore.core.storage import storable
from fogcore.learning.portable.base import Portable, probabilities, require, require_array, require_numbers


@storable("portable.sigmoid")
@dataclass(frozen=True)
class Sigmoid:
    """Platt scaling: the log-odds are ``slope * score + intercept``."""

    slope: float
    intercept: float

    def __post_init__(self) -> None:
        require_numbers(self.slope, self.intercept)

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        return probabilities(self.slope * scores[:, None] + self.intercept)[:, 1]


@storable("portable.isotonic")
@dataclass(frozen=True, eq=False)
class Isotonic:
    """Straight lines through the points of an isotonic regression, level beyond its ends."""

    score: np.ndarray
    probability: np.ndarray

    def __post_init__(self) -> None:
        require_array(self.score, "a calibration curve", (None,))
        require_array(self.probability, "a calibration curve", self.score.shape)
        require((np.diff(self.score) >= 0).all(), "a calibration curve runs backwards")

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        return np.clip(np.interp(scores, self.score, self.probability), 0, 1)


@storable("portable.calibrated")
@dataclass(frozen=True, eq=False)
class Calibrated(Portable):
    """The mean of calibrated classifiers. Each has one curve for two classes, otherwise one per class.

    The curves read the members' probabilities if ``on_probabilities``, otherwise their decision functions.
    """

    members: tuple[Portable, ...]
    curves: tuple[tuple[Sigmoid | Isotonic, ...], ...]
    on_probabilities: bool = False

    def __post_init__(self) -> None:
        require(len(self.members) == len(self.curves) > 0, "classifiers and curves differ in number")
        for member, curves in zip(self.members, self.curves, strict=True):
            require(isinstance(member, Portable) and member.classes_ is not None, "a member has no classes")
            require(np.array_equal(np.asarray(member.classes_), self.classes_), "members' classes differ")
            require(member.n_features_in_ == self.n_features_in_, "members' inputs differ")
            require(
                len(curves) == (len(self.classes_) if len(self.classes_) > 2 else 1), "a curve is missing"
            )
            require(all(isinstance(curve, Sigmoid | Isotonic) for curve in curves), "unknown calibration")

    @property
    def n_features_in_(self) -> int:
        return self.members[0].n_features_in_

    @property
    def classes_(self) -> np.ndarray:
        return np.asarray(self.members[0].classes_)

    @property
    def holds_rows(self) -> bool:
        return any(member.holds_rows for member in self.members)

    def scores(self, rows: Any) -> np.ndarray:
        return self.predict_proba(rows)

    def predict_proba(self, rows: Any) -> np.ndarray:
        pairs = zip(self.members, self.curves, strict=True)
        return np.mean([self._calibrate(member, curves, rows) for member, curves in pairs], axis=0)

    def tied(self, rows: Any) -> np.ndarray:
        return np.asarray(np.any([member.tied(rows) for member in self.members], axis=0))

    def _calibrate(self, member: Portable, curves: tuple[Sigmoid | Isotonic, ...], rows: Any) -> np.ndarray:
        scores = member.predict_proba(rows) if self.on_probabilities else member.scores(rows)
        if len(curves) == 1:
            positive = curves[0](scores[:, -1])
            return np.column_stack([1 - positive, positive])
        shares = np.column_stack([curve(column) for curve, column in zip(curves, scores.T, strict=True)])
        shares[shares.sum(axis=1) == 0] = 1
        return shares / shares.sum(axis=1, keepdims=True)
