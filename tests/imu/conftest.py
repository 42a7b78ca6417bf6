import numpy as np
import pandas as pd
import pytest

from fogcore.core.cards import ModelCard
from fogcore.imu.detection import FOG, WALKING, Detection
from fogcore.imu.read import read_recording
from fogcore.imu.recording import Recording
from fogcore.imu.result import review_of
from fogcore.signal.episodes import Episode, mask_of
from tests.support.sensor_tables import stepping


@pytest.fixture(scope="session")
def walk():
    """Twenty seconds at 100 Hz: time, acceleration in g, and angular velocity in deg/s."""
    time_s = np.arange(2000) / 100
    acc_g, gyr_dps = stepping(time_s)
    acc_g += np.random.default_rng(0).normal(0, 0.01, (2000, 3))
    return time_s, acc_g.round(4), gyr_dps.round(2)


@pytest.fixture
def read(tmp_path):
    """Write columns as a table below some lines of text, and read it as a recording."""

    def read(table, above="", name="walk.csv", csv=None, **options):
        text = pd.DataFrame(table).to_csv(**{"index": False, "lineterminator": "\n", **(csv or {})})
        (tmp_path / name).write_text(above + text, encoding="utf-8")
        return read_recording(tmp_path / name, **options)

    return read


@pytest.fixture
def make_review():
    """A review of a 6 Hz tremble whose calls, labels and gap are given in seconds."""

    def make(calls=((10, 14), (30, 32), (50, 60)), labelled=None, duration_s=110, gap=(70, 80), rate_hz=50):
        def mask(spans, time_s):
            return mask_of([Episode(*span) for span in spans], time_s)

        samples_s, frames_s = np.arange(duration_s * rate_hz) / rate_hz, np.arange(0.25, duration_s, 0.5)
        acc_g = np.zeros((len(samples_s), 3), np.float32)
        acc_g[:, 1] = 1 + 0.2 * np.sin(2 * np.pi * 6 * samples_s)
        labels = None if labelled is None else mask(labelled, samples_s).astype(np.int8)
        recording = Recording(acc_g, rate_hz, ~mask([gap], samples_s), "shank", labels=labels)
        frames_s = frames_s[~mask([gap], frames_s)]
        frozen = mask(calls, frames_s)
        p_fog = np.where(frozen, 0.9, 0.1).astype(np.float32)
        card = ModelCard("Detector", "detector", "nobody", False, ("acceleration",), (), "chance", "no test")
        episodes = tuple(Episode(*call) for call in calls)
        state = np.where(frozen, FOG, WALKING)
        figures = (len(frames_s) / 2, 100 * frozen.mean(), 0.5)
        return review_of(recording, Detection(frames_s, 0.5, p_fog, state, p_fog, episodes, *figures, card))

    return make
