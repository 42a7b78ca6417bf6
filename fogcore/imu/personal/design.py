"""The choices made when a personal model is trained."""

from dataclasses import dataclass

from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.learning.estimators import LABELS

ESTIMATORS = {
    name: LABELS[name] for name in ("random_forest", "knn", "svm", "adaboost", "xgboost", "gradient_boosting")
}
STEP_PERCENTS = (10, 20, 50)
MAX_TRIALS = 500


@storable("imu.personal.settings")
@dataclass(frozen=True)
class PersonalSettings:
    """How to train.

    Attributes:
        estimator: One of ``ESTIMATORS``.
        step_percent: How far apart training windows start, as a share of their 5 s. A trained model
            decides every 0.5 s whatever this is.
        smote: Balance the three states in each training fold.
        n_features: Keep only this many, ranked by a random forest in each training fold; None keeps all.
        trials: Optuna trials in each training fold; 0 uses fixed hyperparameters.
        gyroscope: Use the gyroscope where every recording has one.
        seed: Fixes every random choice.
    """

    estimator: str = "random_forest"
    step_percent: int = 10
    smote: bool = True
    n_features: int | None = None
    trials: int = 0
    gyroscope: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        if self.estimator not in ESTIMATORS:
            raise FogError(
                f"There is no model called {self.estimator!r}.", f"Use one of {', '.join(ESTIMATORS)}."
            )
        if self.step_percent not in STEP_PERCENTS:
            raise FogError(f"Windows cannot be stepped by {self.step_percent}%.", "Use 10, 20 or 50.")
        if self.n_features is not None and self.n_features < 1:
            raise FogError(f"A model cannot use {self.n_features} features.", "Keep at least 1.")
        if not 0 <= self.trials <= MAX_TRIALS:
            raise FogError(f"Tuning cannot run {self.trials} trials.", f"Use 0 to {MAX_TRIALS}.")
        if not 0 <= self.seed < 2**31:
            raise FogError(f"The seed {self.seed} is out of range.", f"Use 0 to {2**31 - 1}.")
