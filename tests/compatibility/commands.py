"""Runs every command that prints JSON, on simulated files, and lists the keys that each prints."""

import contextlib
import io
import json
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd

from fogcore import Patient, eeg, imu, multimodal, severity
from fogcore.casebook import Casebook
from fogcore.cli.main import main
from tests.support import eeg_files
from tests.support.multimodal_files import write_released

CAP = ("F3", "F4", "Fz", "C3", "Cz", "C4", "P3", "P4", "O1", "O2")

# In order: a model is trained before it is used. The words before any colon name the record of the keys.
CALLS = {
    "imu detect": "study/walk.csv",
    "imu explain": "study/walk.csv --at 30",
    "imu adapt": "site --out adapted",
    "imu personalize": "study/walk.csv --out personal --patient P1 --model knn --no-smote --step 50 "
    "--feature-curve --control",
    "imu raters": "a.tsv b.tsv",
    "imu warn": "study/walk.csv --model-file personal",
    "imu warn: the bundled model": "study/walk.csv",
    "imu detect: a personal model": "study/walk.csv --model-file personal",
    "eeg features": "study/rest.edf --no-ica",
    "eeg train": "powers.csv --label fog --out classifier --model logistic --modality both --montage Fz,Cz "
    "--compare-modalities --no-keep",
    "eeg classify": "study/rest.edf",
    "eeg classify: descriptors alone": "--age 70 --duration 9",
    "eeg explain": "study/rest.edf --model-file classifier --age 70",
    "severity estimate": "study/gait.csv",
    "severity estimate: known freezers": "study/gait.csv --freezer",
    "severity train": "study/gait.csv --out hurdles --model linear --grid-size 1 --repeats 1",
    "severity explain": "study/gait.csv --model-file hurdles",
    "multimodal evaluate": "001.txt --repeats 1 --per-patient",
    "multimodal train": "001.txt --out svm --repeats 1",
    "multimodal apply": "001.txt --model-file svm",
    "multimodal explain": "001.txt --model-file svm --use emg",
    "classify": "--duration 9 --updrs3 30",
    "report": "--patient P1 --age 70 --duration 9 --out report.html",
    "visit": "study/walk.csv --patient P1",
    "batch": "study --out study.csv --jobs 1 --no-ica",
    "casebook list": "--data-dir casebook",
}

# Objects whose keys come from the data, such as features, channels and patients.
KEYED_BY_DATA = {
    *("shap", "lime", "features", "shap_by_channel", "channel_importance", "by_patient", "per_patient"),
    *("band_power_uv2.theta", "band_power_uv2.alpha", "band_power_uv2.beta", "band_power_uv2.gamma"),
}


def write_inputs(folder):
    (folder / "study").mkdir()
    walk = imu.simulate_recording(freezer=True, duration_s=170, rate_hz=50, seed=1)
    table = pd.DataFrame(walk.acc_g, columns=["shank_acc_x", "shank_acc_y", "shank_acc_z"])
    table = table.assign(time_s=np.arange(len(table)) / walk.rate_hz, fog=walk.labels)
    table.to_csv(folder / "study" / "walk.csv", index=False)

    for name, end_s in (("a", 5), ("b", 9)):
        (folder / f"{name}.tsv").write_text(f"tier\tstart_s\tend_s\nGait_Task\t0\t20\nFOG\t2\t{end_s}\n")

    for seed in range(3):
        (folder / "site" / f"P{seed}").mkdir(parents=True)
        own = imu.simulate_recording(freezer=True, duration_s=305, rate_hz=40, seed=seed)
        pd.DataFrame(own.acc_g, columns=table.columns[:3]).assign(
            time_s=lambda rows: rows.index / 40, fog=own.labels
        ).to_csv(folder / "site" / f"P{seed}" / "walk.csv", index=False)

    eeg_files.edf(folder / "study", eeg.simulate_eeg(freezer=True, seed=1, channels=CAP, duration_s=40))
    rng = np.random.default_rng(0)
    powers = {
        f"{channel}_{band}": np.exp(rng.normal(1, 0.3, 16) + (channel == "Cz") * (np.arange(16) % 2))
        for channel in CAP
        for band in ("theta", "alpha", "beta", "gamma")
    }
    people = {"participant_id": [f"P{n}" for n in range(16)], "fog": np.arange(16) % 2}
    pd.DataFrame(people | {"age": 60 + np.arange(16)} | powers).to_csv(folder / "powers.csv", index=False)

    cohort = severity.simulate_cohort(10, states=("off",))
    rows = [
        {"patient": visit.patient, "medication": "off", "NFOG-Q": visit.nfogq}
        | {key: visit.measures[key] for key in ("speed_m_s", "stride_length_m", "stride_time_s")}
        for visit in cohort.visits
    ]
    pd.DataFrame([*rows, {"patient": "unmeasured", "medication": "off", "stride_time_s": 1.1}]).to_csv(
        folder / "study" / "gait.csv", index=False
    )

    write_released(multimodal.simulate_multimodal(effects=["emg"], duration_s=80), folder / "001.txt")
    review = imu.review_of(walk, imu.detect(walk))
    estimate = severity.estimate(replace(cohort, visits=cohort.visits[:1]))
    analysis = eeg.analyse(eeg.read_eeg(folder / "study" / "rest.edf"), ica=False)
    Casebook(folder / "casebook").save(Patient("P1", gait=review, severity=estimate, eeg=analysis))


def printed(folder):
    """By call, the objects that it printed."""
    write_inputs(folder)
    objects = {}
    for name, arguments in CALLS.items():
        out, err = io.StringIO(), io.StringIO()
        with contextlib.chdir(folder), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            try:
                main([*name.partition(":")[0].split(), *shlex.split(arguments), "--json"])
            except SystemExit as stop:
                assert not stop.code, f"{name}: {err.getvalue()}"
        objects[name] = [json.loads(line) for line in out.getvalue().splitlines()]
    return objects


def keys_of(value, path=""):
    """Every path through a JSON value, with the type at its end. A null may stand for any type."""
    if isinstance(value, dict):
        inner = [
            (f"{path}.{'*' if path in KEYED_BY_DATA else key}".lstrip("."), item)
            for key, item in value.items()
        ]
    elif isinstance(value, list):
        inner = [(f"{path}[]", item) for item in value if isinstance(item, dict)]
    else:
        inner = []
    kind = {dict: "object", list: "list", str: "text", bool: "boolean", int: "number", float: "number"}
    own = {path, f"{path}: {kind[type(value)]}" if value is not None else path} if path else set()
    return own.union(*(keys_of(item, way) for way, item in inner))


def json_keys(folder):
    keys = {name: set().union(*map(keys_of, objects)) for name, objects in printed(folder).items()}
    return {
        name: sorted(key for key in found if not any(other.startswith(f"{key}: ") for other in found))
        for name, found in keys.items()
    }
