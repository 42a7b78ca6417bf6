from dataclasses import replace

import pytest

from fogcore.imu.personal import dataset, validation
from fogcore.imu.personal.design import PersonalSettings
from fogcore.imu.personal.training import personalize
from fogcore.imu.simulate import simulate_recording


@pytest.fixture(scope="session")
def simulate():
    """Short, slow recordings without a gyroscope, which keep training quick."""

    def make(seed, gyroscope=False, **options):
        recording = simulate_recording(
            **{"freezer": True, "duration_s": 170, "rate_hz": 50, "seed": seed} | options
        )
        return recording if gyroscope else replace(recording, gyr_dps=None)

    return make


@pytest.fixture(scope="session")
def training(simulate):
    return simulate(1)


@pytest.fixture(scope="session")
def unseen(simulate):
    return simulate(5)


@pytest.fixture(scope="session")
def model(training):
    return personalize([training], PersonalSettings("random_forest"), patient="P1")


@pytest.fixture(scope="session")
def adapted(training, simulate):
    """The paper's forest beside it is given few windows, which keeps training quick."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dataset, "_MAX_DENSE_WINDOWS", 100)
        patch.setattr(validation, "_ENOUGH_TESTED", 1)
        return personalize([training, simulate(2)], patient="P1")
