import dataclasses

import numpy as np
import pytest

from fogcore.eeg import study
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.cohort.cohort import Cohort, Target
from fogcore.eeg.design import Design
from fogcore.eeg.features import BANDS
from fogcore.eeg.simulate import simulate_eeg
from tests.support import eeg_files
from tests.support.eeg_signals import with_rhythm

EIGHT = ("F3", "F4", "Fz", "C3", "Cz", "C4", "O1", "O2")


@pytest.fixture(scope="module", autouse=True)
def _three_folds():
    """Every fold runs the same code, and three cost a third of ten."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(study, "FOLDS", 3)
        patch.setattr(study, "FOLDS_OF_SMALL_CLASS", 3)
        yield


@pytest.fixture
def no_search(monkeypatch):
    """Takes a search's last settings, for tests of anything but the search."""
    usual = Design.candidates
    monkeypatch.setattr(Design, "candidates", lambda design, seed=0: usual(design, seed)[-1:])


@pytest.fixture(scope="session")
def make_cohort():
    """Makes patients of random band power, whose positive half has ``effect`` more log beta at Cz."""

    def make(n=24, effect=2.0, seed=0, channels=EIGHT, **fields):
        rng = np.random.default_rng(seed)
        groups = fields.pop("groups", 1 + np.arange(n) % 2)
        log_power = rng.normal(1, 0.3, (n, len(channels), 4)) + rng.normal(0, 0.4, (n, 1, 4))
        log_power[groups == 2, channels.index("Cz"), 2] += effect
        series = np.exp(log_power[:, channels.index("Cz"), 2, None] + rng.normal(0, 0.2, (n, 12)))
        ids = tuple(f"p{number}" for number in range(n))
        measured = {"power": np.exp(log_power), "beta_epochs": {"Cz": series}} | fields
        return Cohort(
            "made", ids, groups, Target("fog is 1"), channels=channels, bands=tuple(BANDS), **measured
        )

    return make


@pytest.fixture(scope="session")
def write_person():
    """Writes a simulated EDF, with a 20 Hz rhythm at Cz if ``positive``."""

    def write(path, seed, positive=False, channels=CLINICAL_19, duration_s=36):
        recording = simulate_eeg(
            freezer=False, seed=seed, channels=channels, duration_s=duration_s, rate_hz=128, mains_hz=None
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        signals = eeg_files.signals_of(with_rhythm(recording, "Cz", 20, 15) if positive else recording)
        return eeg_files.write_signals(path, signals)

    return write


@pytest.fixture(scope="session")
def folder(tmp_path_factory, write_person):
    """Twelve people; the odd ones freeze, and the first wears a larger cap."""
    folder = tmp_path_factory.mktemp("cohort")
    lines = ["participant_id,fog,age,disease duration (months)"]
    for number in range(12):
        channels = (*CLINICAL_19, "Oz", "FCz") if number == 0 else CLINICAL_19
        write_person(folder / f"P{number}.edf", number, number % 2, channels)
        lines.append(f"P{number},{'yes' if number % 2 else 'no'},{60 + number},{24 + 6 * number}")
    (folder / "participants.csv").write_text("\n".join(lines))
    return folder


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
