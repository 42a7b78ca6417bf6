"""``fogcore eeg train`` with default settings on 124 people whose features are cached."""

import os
from functools import partial
from pathlib import Path
from unittest import mock

from benchmarks.speed.eeg import bursty_eeg, plain_mne
from benchmarks.speed.timing import Row, seconds
from fogcore.core.datadir import DATA_DIR_VARIABLE
from fogcore.core.files import temporary_folder
from fogcore.eeg.cohort.load import load_cohort
from fogcore.eeg.simulate import simulate_eeg
from fogcore.eeg.training import train
from tests.support import eeg_files

PEOPLE, PEER_RECORDINGS, PEER_TIMED = 124, 10, 2


def write_cohort(folder: Path) -> None:
    """Patients only, so that all 124 are trained on. The recordings are short: they are read only once."""
    lines = ["participant_id\tfog"]
    for number in range(PEOPLE):
        recording = simulate_eeg(freezer=number % 3 == 0, seed=number, duration_s=30, rate_hz=200)
        eeg_files.edf(folder, recording).rename(folder / f"p{number}.edf")
        lines.append(f"p{number}\t{int(number % 3 == 0)}")
    (folder / "participants.tsv").write_text("\n".join(lines))


def measure() -> list[Row]:
    """Time loading, both protocols, the baseline and the final fit, against the plain MNE recipe."""
    with temporary_folder() as folder, temporary_folder() as data:
        with mock.patch.dict(os.environ, {DATA_DIR_VARIABLE: str(data)}):
            write_cohort(folder)
            load_cohort(folder, "fog", n_jobs=1)
            ours_s = seconds(lambda: train(load_cohort(folder, "fog")).to_json(), repeats=1, warm_up=False)
        peer_s = 0.0
        for seed in range(PEER_TIMED):
            peer = partial(plain_mne, eeg_files.edf(data, bursty_eeg(seed)))
            peer_s += seconds(peer, repeats=1, warm_up=not seed) * PEER_RECORDINGS / PEER_TIMED
    return [
        Row(
            f"BiSAM training and validation, {PEOPLE} people, 64 channels, features cached",
            ours_s,
            f"MNE's plain recipe on {PEER_RECORDINGS} recordings",
            peer_s,
            note=f"the peer is timed on {PEER_TIMED} recordings and scaled",
        )
    ]
