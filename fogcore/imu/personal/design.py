"""The choices made when a personal model is trained."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.learning.estimators import LABELS

Hyperparameters = Mapping[str, Any]


@dataclass(frozen=True)
class Estimator:
    """All that is known here of one of the estimators of :mod:`fogcore.learning.estimators`.

    Attributes:
        label: Its name in words.
        defaults: Its hyperparameters when it is not tuned.
        search_space: What tuning tries. A list is a set of choices; a pair is a range, logarithmic if it
            is of floats.
        running: Arguments that change its speed and not its answers.
        fewest_windows: A state with fewer training windows is not learnt.
        keeps_windows: Whether its file holds features of the patient's own windows.
    """

    label: str
    defaults: Hyperparameters
    search_space: Mapping[str, Any]
    running: Mapping[str, Any] = field(default_factory=dict)
    fewest_windows: int = 1
    keeps_windows: bool = False


def _row(name: str, *known: Any, **more: Any) -> dict[str, Estimator]:
    return {name: Estimator(LABELS[name], *known, **more)}


ESTIMATORS = {
    # The defaults are near the paper's tuned forests (its table 5), none of which bootstraps, and the ranges
    # span their values.
    **_row(
        "random_forest",
        {"n_estimators": 60, "max_features": "log2", "bootstrap": False, "max_depth": 28},
        {
            "n_estimators": (50, 300),
            "max_depth": (10, 30),
            "min_samples_split": (2, 16),
            "min_samples_leaf": (1, 10),
            "max_features": ["sqrt", "log2"],
            "bootstrap": [False, True],
        },
        running={"n_jobs": -1},
    ),
    **_row(
        "knn",
        {"n_neighbors": 3, "weights": "distance"},
        {"n_neighbors": (1, 25), "weights": ["uniform", "distance"]},
        keeps_windows=True,
    ),
    # Its probabilities are calibrated on three folds, which takes three windows of a state.
    **_row(
        "svm", {"C": 10.0}, {"C": (0.1, 1000.0), "gamma": (1e-4, 0.3)}, fewest_windows=3, keeps_windows=True
    ),
    **_row(
        "adaboost",
        {"n_estimators": 50, "learning_rate": 0.5},
        {"n_estimators": (25, 200), "learning_rate": (0.05, 1.5)},
    ),
    **_row(
        "xgboost",
        {"n_estimators": 100, "max_depth": 6, "learning_rate": 0.2, "colsample_bynode": 0.15},
        {"n_estimators": (50, 300), "max_depth": (2, 10), "learning_rate": (0.02, 0.4)},
    ),
    **_row(
        "gradient_boosting",
        {"n_estimators": 100, "max_depth": 5, "learning_rate": 0.15, "max_features": "log2"},
        {"n_estimators": (50, 200), "max_depth": (2, 7), "learning_rate": (0.02, 0.4)},
    ),
}
ADAPTED, PAPER_DEFAULT = "adapted", "random_forest"
MODELS = {ADAPTED: "Bundled model, adapted"} | {name: each.label for name, each in ESTIMATORS.items()}
"""The label of everything that can be trained: the default, then the paper's six."""
STEP_PERCENTS = (10, 20, 50)
MAX_TRIALS = 500


@storable("imu.personal.settings")
@dataclass(frozen=True)
class PersonalSettings:
    """How to train.

    Attributes:
        estimator: ``adapted``, the bundled model adapted to the patient, or one of the paper's:
            ``random_forest``, ``knn``, ``svm``, ``adaboost``, ``xgboost`` or ``gradient_boosting``. The
            next four settings are for those six. So ``auto`` becomes ``random_forest`` if any of the four
            is changed, and otherwise ``adapted``.
        step_percent: How far apart training windows start, as a share of their 5 s: 10, 20 or 50. A
            trained model decides every 0.5 s whatever this is.
        smote: Balance the three states in each training fold.
        n_features: Keep only this many, ranked by a random forest in each training fold; None keeps all.
        trials: Optuna trials in each training fold; 0 uses fixed hyperparameters.
        gyroscope: Use the gyroscope where every recording has one.
        seed: Fixes every random choice.
    """

    estimator: str = "auto"
    step_percent: int = 10
    smote: bool = True
    n_features: int | None = None
    trials: int = 0
    gyroscope: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        of_paper = (self.step_percent, self.smote, self.n_features, self.trials) != (10, True, None, 0)
        if self.estimator == "auto":
            object.__setattr__(self, "estimator", PAPER_DEFAULT if of_paper else ADAPTED)
        if self.estimator not in MODELS:
            raise FogError(
                f"There is no model called {self.estimator!r}.", f"Use one of {', '.join(MODELS)}."
            )
        if self.adapted and of_paper:
            raise FogError(
                "The adapted model has no window step, SMOTE, feature selection or tuning to set.",
                f"Leave those as they are, or choose one of {', '.join(ESTIMATORS)}.",
            )
        if self.step_percent not in STEP_PERCENTS:
            raise FogError(f"Windows cannot be stepped by {self.step_percent}%.", "Use 10, 20 or 50.")
        if self.n_features is not None and self.n_features < 1:
            raise FogError(f"A model cannot use {self.n_features} features.", "Keep at least 1.")
        if not 0 <= self.trials <= MAX_TRIALS:
            raise FogError(f"Tuning cannot run {self.trials} trials.", f"Use 0 to {MAX_TRIALS}.")
        if not 0 <= self.seed < 2**31:
            raise FogError(f"The seed {self.seed} is out of range.", f"Use 0 to {2**31 - 1}.")

    @property
    def adapted(self) -> bool:
        """Whether the model is the bundled one, adapted."""
        return self.estimator == ADAPTED

    @property
    def of_paper(self) -> "PersonalSettings":
        """These settings, with the paper's forest in place of the adapted model."""
        return replace(self, estimator=PAPER_DEFAULT) if self.adapted else self
