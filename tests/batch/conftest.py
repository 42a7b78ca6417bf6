import edfio
import numpy as np
import pandas as pd
import pytest

from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.simulate import simulate_eeg
from fogcore.imu.simulate import simulate_recording

GAIT_TABLE = """patient,medication,speed (m/s),stride length (m),stride time (s)
=cmd|' /C calc'!A0,off,0.6,0.7,1.17
P2,off,1.2,1.3,1.08
P3,off,,,1.1
"""


@pytest.fixture(scope="session")
def study_folder(tmp_path_factory):
    """Three sensor files, three EEGs, a gait table, two broken files and two that are not recordings."""
    folder = tmp_path_factory.mktemp("study")
    (folder / "eeg").mkdir()
    for seed in range(3):
        walk = simulate_recording(freezer=seed > 0, duration_s=60, seed=seed)
        frame = pd.DataFrame(walk.acc_g, columns=["acc_x", "acc_y", "acc_z"])
        frame.insert(0, "time_s", np.arange(len(frame)) / walk.rate_hz)
        frame.to_csv(folder / f"p{seed}_shank.csv", index=False)
        eeg = simulate_eeg(freezer=False, seed=seed, channels=CLINICAL_19, duration_s=30)
        signals = [
            edfio.EdfSignal(row.astype(float), eeg.rate_hz, label=name, physical_dimension="uV")
            for name, row in zip(eeg.channels, eeg.data_uv, strict=True)
        ]
        edfio.Edf(signals).write(folder / "eeg" / f"p{seed}.edf")
    (folder / "lab.csv").write_text(GAIT_TABLE)
    (folder / "eeg" / "cut.edf").write_bytes((folder / "eeg" / "p0.edf").read_bytes()[:300])
    (folder / "=budget.csv").write_text("item,cost\npens,3\nink,4\n")
    (folder / "README.md").write_text("A study.")
    (folder / "participants.tsv").write_text("participant_id\tage\np0\t70\n")
    return folder
