import numpy as np
import pytest

from fogcore.core.cards import ModelCard
from fogcore.explain.subject import Explainable, Feature

CARD = ModelCard("Test model", "test", "made-up rows", True, (), (), "chance", "none")


@pytest.fixture(scope="session")
def subject_of():
    """Wraps a function of rows as a subject with plain features."""

    def make(predict, row, background, **fields):
        def as_columns(rows):
            return np.reshape(predict(rows), (len(rows), -1))

        row = np.asarray(row, dtype=float)
        n_outputs = as_columns(row[None]).shape[1]
        defaults = {
            "features": tuple(Feature(f"x{j}", f"Measure {j}", "m") for j in range(len(row))),
            "outputs": ("walking", "pre-FOG", "freezing")[-n_outputs:],
            "shown": n_outputs - 1,
            "background_note": "the test rows",
            "card": CARD,
        }
        return Explainable(predict=as_columns, row=row, background=background, **defaults | fields)

    return make
