"""The double-hurdle model of Xu et al. (2024, section IV-A, doi:10.1109/TBME.2024.3402677)."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin, clone, is_regressor
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.utils.validation import check_is_fitted, has_fit_parameter, validate_data

from fogcore.severity.hurdle_rules import RULES, hurdle_outputs
from fogcore.severity.mrmr import mrmr


class DoubleHurdle(RegressorMixin, BaseEstimator):
    """Standardise, select by MRMR, tell freezers from others, then score the freezers.

    Departures: scores are kept within the questionnaire's range; ``rule="weighted"`` and
    ``relevance="score"`` are additions, since a hard gate turns a doubtful call into an error of 20 points.

    Args:
        first: Any classifier with ``predict_proba``, which also gets the scores if its ``fit`` takes
            ``scores``; or a multi-task regressor with ``predict_positive``. Logistic regression by default.
        second: Any regressor. Ridge regression by default.
        n_features: How many features MRMR keeps; None keeps all.
        relevance: What MRMR ranks by: the ``"class"``, as in the paper, or the ``"score"``.
        rule: ``"gate"``, the paper's: 0 unless the first hurdle calls a freezer. ``"weighted"``: the
            probability times the second hurdle's score. ``"single"``, the paper's single-model framework:
            ``second`` learns from everyone, and its answer is the score.
    """

    def __init__(
        self,
        first: Any = None,
        second: Any = None,
        *,
        n_features: int | None = None,
        relevance: str = "class",
        rule: str = "gate",
    ) -> None:
        self.first = first
        self.second = second
        self.n_features = n_features
        self.relevance = relevance
        self.rule = rule

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from ``(n, d)`` measures ``X`` and scores ``y``, in which 0 marks a non-freezer."""
        if self.rule not in RULES or self.relevance not in ("class", "score"):
            raise ValueError(f"rule must be one of {RULES}, and relevance 'class' or 'score'.")
        x, scores = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        freezer = scores > 0
        self.selected_ = np.arange(x.shape[1])
        if self.n_features is not None:
            self.selected_ = mrmr(x, freezer if self.relevance == "class" else scores, self.n_features)
        kept = x[:, self.selected_]
        self.mean_, spread = kept.mean(axis=0), kept.std(axis=0)
        self.scale_ = np.where(spread > 1e-9 * np.abs(self.mean_), spread, 1.0)
        z = (kept - self.mean_) / self.scale_

        self.first_ = LogisticRegression() if self.first is None else clone(self.first)
        if freezer.all() or not freezer.any():
            self.first_ = DummyClassifier().fit(z, freezer.astype(int))
        elif is_regressor(self.first_):
            self.first_.fit(z, scores)
        else:
            extra = {"scores": scores} if has_fit_parameter(self.first_, "scores") else {}
            self.first_.fit(z, freezer.astype(int), **extra)

        self.second_ = Ridge() if self.second is None else clone(self.second)
        if self.rule == "single" and repr(self.second_) == repr(self.first_):
            self.second_ = self.first_  # one multi-task model gives both answers
        elif self.rule == "single":
            self.second_.fit(z, scores)
        elif freezer.any():
            self.second_.fit(z[freezer], scores[freezer])
        else:
            self.second_ = DummyRegressor().fit(z, scores)
        return self

    def standardised(self, X: ArrayLike) -> np.ndarray:
        """The selected columns of the ``(n, d)`` measures ``X``, as the hurdles take them."""
        check_is_fitted(self)
        x = validate_data(self, X, dtype=np.float64, reset=False)
        return np.asarray((x[:, self.selected_] - self.mean_) / self.scale_)

    def outputs(self, X: ArrayLike) -> np.ndarray:
        """Per row of ``X``: the probability of being a freezer, the second hurdle's score, the estimate."""
        z = self.standardised(X)
        return hurdle_outputs(self.first_, self.second_, z, self.rule)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The estimated NFOG-Q for each row of the measures ``X``."""
        return self.outputs(X)[:, 2]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # on the negative targets of scikit-learn's own check
        return tags
