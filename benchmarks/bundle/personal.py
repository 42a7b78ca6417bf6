"""The demonstration patient's early-warning model, trained on a simulated freezer."""

from collections.abc import Iterator
from dataclasses import replace

from fogcore.imu.personal.demonstration import BUNDLED_NAME
from fogcore.imu.personal.design import PAPER_DEFAULT, PersonalSettings
from fogcore.imu.personal.training import personalize
from fogcore.imu.simulate import simulate_recording
from fogcore.learning.model_files import Model


def build() -> Iterator[tuple[str, Model]]:
    """Train with every optional check, so that each tab of the page has something to show."""
    # The demonstration patient's own recording has seed 0, so it is new to the model.
    recordings = [simulate_recording(freezer=True, seed=seed) for seed in (1, 2)]
    model = personalize(
        recordings, PersonalSettings(PAPER_DEFAULT), feature_curve=True, control=True, compare=True
    )
    yield BUNDLED_NAME, replace(model, held_out=None)
