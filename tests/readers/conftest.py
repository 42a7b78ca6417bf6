import numpy as np
import pandas as pd
import pytest

from fogcore.imu.read import read_recording


@pytest.fixture(scope="session")
def walk():
    """Twenty seconds at 100 Hz: time, acceleration in g, and angular velocity in deg/s."""
    time_s = np.arange(2000) / 100
    phase = 2 * np.pi * time_s
    noise = np.random.default_rng(0).normal(0, 0.01, (2000, 3))
    acc_g = np.column_stack([0.4 * np.sin(phase), 1 + 0.3 * np.sin(2 * phase), 0.1 * np.cos(phase)]) + noise
    gyr_dps = np.column_stack([20 * np.sin(phase), 30 * np.cos(phase), 120 * np.cos(phase)])
    return time_s, acc_g.round(4), gyr_dps.round(2)


@pytest.fixture
def read(tmp_path):
    """Write columns as a table below some lines of text, and read it as a recording."""

    def read(table, above="", name="walk.csv", csv=None, **options):
        text = pd.DataFrame(table).to_csv(**{"index": False, "lineterminator": "\n", **(csv or {})})
        (tmp_path / name).write_text(above + text, encoding="utf-8")
        return read_recording(tmp_path / name, **options)

    return read
