"""A model behind its preprocessing steps."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fogcore.core.storage import storable
from fogcore.learning.portable.base import Portable, require, require_array


@storable("portable.scale")
@dataclass(frozen=True, eq=False)
class Scale:
    """``(rows - centre) / spread``, then clipped to ``limits`` if there are any."""

    centre: np.ndarray
    spread: np.ndarray
    limits: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        require_array(self.centre, "a scaler", (None,))
        require_array(self.spread, "a scaler", self.centre.shape)
        require((self.spread != 0).all(), "a scaler divides by zero")
        if self.limits is not None:
            require_array(np.array(self.limits), "a scaler's range", (2,), "fi")

    @property
    def widths(self) -> tuple[int, int]:
        """The number of columns in and out."""
        return len(self.centre), len(self.centre)

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        scaled = (rows - self.centre) / self.spread
        return scaled if self.limits is None else np.clip(scaled, *self.limits)


@storable("portable.impute")
@dataclass(frozen=True, eq=False)
class Impute:
    """Replace NaN by each column's ``fill``."""

    fill: np.ndarray

    def __post_init__(self) -> None:
        require_array(self.fill, "an imputer", (None,))

    @property
    def widths(self) -> tuple[int, int]:
        """The number of columns in and out."""
        return len(self.fill), len(self.fill)

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(rows), self.fill, rows)


@storable("portable.select")
@dataclass(frozen=True, eq=False)
class Select:
    """Keep these ``columns`` out of ``n_features``."""

    columns: np.ndarray
    n_features: int

    def __post_init__(self) -> None:
        require_array(self.columns, "a selection", (None,), "i")
        require(isinstance(self.n_features, int), "a selection has no width")
        require(((self.columns >= 0) & (self.columns < self.n_features)).all(), "a selected column is absent")

    @property
    def widths(self) -> tuple[int, int]:
        """The number of columns in and out."""
        return self.n_features, len(self.columns)

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return rows[:, self.columns]


@storable("portable.project")
@dataclass(frozen=True, eq=False)
class Project:
    """``rows @ matrix + offset``, as principal components are taken."""

    matrix: np.ndarray
    offset: np.ndarray

    def __post_init__(self) -> None:
        require_array(self.matrix, "a projection", (None, None))
        require_array(self.offset, "a projection", self.matrix.shape[1:])

    @property
    def widths(self) -> tuple[int, int]:
        """The number of columns in and out."""
        return self.matrix.shape[0], self.matrix.shape[1]

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return rows @ self.matrix + self.offset


Step = Scale | Impute | Select | Project


@storable("portable.chain")
@dataclass(frozen=True, eq=False)
class Chain(Portable):
    """The twin of a pipeline: ``steps`` in order, then ``model``."""

    steps: tuple[Step, ...]
    model: Portable

    def __post_init__(self) -> None:
        require(len(self.steps) > 0 and all(isinstance(s, Step) for s in self.steps), "unknown step")
        require(isinstance(self.model, Portable), "a pipeline ends in no model")
        taken = [step.widths[0] for step in self.steps[1:]] + [self.model.n_features_in_]
        require([step.widths[1] for step in self.steps] == taken, "the steps do not fit together")

    @property
    def n_features_in_(self) -> int:
        return self.steps[0].widths[0]

    @property
    def classes_(self) -> np.ndarray | None:
        return self.model.classes_

    @property
    def holds_rows(self) -> bool:
        return self.model.holds_rows

    @property
    def columns(self) -> np.ndarray | None:
        """The input behind each column that the model reads; None when a step mixes columns."""
        columns = np.arange(self.n_features_in_)
        for step in self.steps:
            if isinstance(step, Project):
                return None
            if isinstance(step, Select):
                columns = columns[step.columns]
        return columns

    def transform(self, rows: Any) -> np.ndarray:
        """The rows as the model reads them."""
        array = self._rows(rows, missing_allowed=True)
        for step in self.steps:
            array = step(array)
        return array

    def scores(self, rows: Any) -> np.ndarray:
        return self.model.scores(self.transform(rows))

    def predict_proba(self, rows: Any) -> np.ndarray:
        return self.model.predict_proba(self.transform(rows))

    def predict(self, rows: Any) -> np.ndarray:
        return self.model.predict(self.transform(rows))

    def tied(self, rows: Any) -> np.ndarray:
        return self.model.tied(self.transform(rows))
