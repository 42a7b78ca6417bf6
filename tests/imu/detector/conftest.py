import pytest

from fogcore.imu.detection import detect
from fogcore.imu.simulate import simulate_recording


@pytest.fixture(scope="session")
def freezer():
    return simulate_recording(freezer=True, duration_s=120)


@pytest.fixture(scope="session")
def found(freezer):
    return detect(freezer)
