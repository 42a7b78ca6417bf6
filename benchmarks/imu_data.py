"""The public worn-sensor recordings with their patients, read by the product's own reader."""

import csv
from dataclasses import replace

import numpy as np

from fogcore.imu.detector.examples import Labelled
from fogcore.imu.read import read_recording
from fogcore.imu.recording import SITES, Site
from tests.support.data import DATA

TDCSFOG, TURNING, DAPHNET, DEFOG = "tdcsfog", "turning", "Daphnet", "defog"


def turning() -> list[Labelled]:
    """Turning in place and quiet standing, on the shank (Ribeiro De Souza et al. 2022)."""
    found = []
    for path in sorted((DATA / "imu/turning/IMU").glob("SUB*")):
        recording, standing = read_recording(path, site="shank"), "standing" in path.name
        if standing:
            recording = replace(recording, labels=np.zeros(len(recording.valid), dtype=np.int8))
        found.append(Labelled(recording, path.name[:5], TURNING, standing))
    return found


def tdcsfog() -> list[Labelled]:
    """A walking course that provokes freezing, on the lower back (Salomon et al. 2024)."""
    with (DATA / "imu/kaggle/tdcsfog_metadata.csv").open(newline="") as stream:
        patient_of = {row["Id"]: row["Subject"] for row in csv.DictReader(stream)}
    return [
        Labelled(read_recording(path, site="back"), patient_of[path.name.split(".")[0]], TDCSFOG)
        for path in sorted((DATA / "imu/kaggle/train/tdcsfog").glob("*.csv*"))
    ]


def daphnet(site: Site = "shank") -> list[Labelled]:
    """Walking, turning and everyday tasks, on the ankle or the trunk (Bächlin et al. 2010)."""
    paths = sorted((DATA / "imu/daphnet").glob("*/S??R??.txt"), key=lambda path: path.name)
    return [Labelled(read_recording(path, site=site), path.name[:3], DAPHNET) for path in paths]


def defog() -> list[Labelled]:
    """Tasks at home, on the lower back (Salomon et al. 2024). No detector is trained on these."""
    paths = sorted((DATA / "imu/as_published").glob("defog_*.csv"))
    return [Labelled(read_recording(path, site="back"), path.stem, DEFOG) for path in paths]


def training_recordings() -> list[Labelled]:
    """Everything that the bundled detectors learn from."""
    return [*tdcsfog(), *turning(), *(item for site in SITES for item in daphnet(site))]
