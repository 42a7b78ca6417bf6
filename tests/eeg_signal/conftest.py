import dataclasses

import numpy as np
import pytest

from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.simulate import simulate_eeg


@pytest.fixture(scope="session")
def rest():
    """Twelve seconds of the clinical 19 at 200 Hz."""
    return simulate_eeg(
        freezer=False, seed=1, channels=CLINICAL_19, duration_s=12, rate_hz=200, mains_hz=None
    )


@pytest.fixture(scope="session")
def labelled():
    """Makes EEG whose channels carry any labels."""
    source = simulate_eeg(freezer=False, seed=2, duration_s=6, rate_hz=200, mains_hz=None)

    def make(labels):
        rows = np.arange(len(labels)) % len(source.channels)
        return dataclasses.replace(source, data_uv=source.data_uv[rows], channels=tuple(labels))

    return make


@pytest.fixture(scope="session")
def same_signal():
    """Asserts that two arrays in µV differ only by each channel's offset and by rounding."""

    def check(found, expected, within_uv=0.11):
        assert found.shape == expected.shape
        difference = found - expected
        assert np.abs(difference - difference.mean(axis=1, keepdims=True)).max() < within_uv

    return check
