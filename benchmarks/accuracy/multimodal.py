"""Validation of the multimodal detector.

``python -m benchmarks.accuracy.multimodal planted``: an effect in one simulated modality, while all drift.
``python -m benchmarks.accuracy.multimodal daphnet``: the acceleration branch on real patients.
``python -m benchmarks.accuracy.multimodal paper FOLDER``: Tables 5 and 6 of Zhang et al. (2022), from the
filtered data of their public download (docs/data.md). No figure in the docs comes from it.
"""

import argparse
import dataclasses
import re
from pathlib import Path

import pandas as pd

from fogcore.cli.output import progress_to_stderr
from fogcore.multimodal.clean import clean
from fogcore.multimodal.modalities import MODALITIES, combination_name
from fogcore.multimodal.read import read_multimodal, read_separate
from fogcore.multimodal.simulate import simulate_multimodal
from fogcore.multimodal.validation import (
    METRICS,
    PUBLISHED_REPEATS,
    MultimodalValidation,
    evaluate,
    evaluate_each,
)
from fogcore.multimodal.windows import windows_of
from tests.support.data import DATA

DRIFT = 0.5


def planted(seeds: int) -> str:
    """AUROC of each modality, on five-minute recordings with the effect in one of them."""
    rows = []
    for effect in MODALITIES:
        for seed in range(100, 100 + seeds):
            recording = simulate_multimodal(effects=[effect], duration_s=300, drift=DRIFT, seed=seed)
            result = evaluate([windows_of(clean(recording))], repeats=1)
            for protocol, scores in (("strict", result.strict), ("published", result.published)):
                rows.append(
                    {"effect in": effect, "protocol": protocol} | {m: scores[m]["auroc"] for m in MODALITIES}
                )
    table = pd.DataFrame(rows).groupby(["protocol", "effect in"], sort=False).agg(["mean", "min", "max"])
    title = f"Simulated, so not accuracy. AUROC over {seeds} recordings:"
    return f"{title}\n{table.sort_index().round(2).to_string()}"


def daphnet(repeats: int) -> str:
    """The ankle sensor of every Daphnet run, with patients held out."""
    recordings = [
        windows_of(clean(read_separate(sensor=path, patient=path.name[:3])))
        for path in sorted((DATA / "imu" / "daphnet").rglob("S??R??*"))
    ]
    result = evaluate(recordings, repeats=repeats, progress=progress_to_stderr)
    each = pd.DataFrame({patient: scores["acc"] for patient, scores in result.by_patient.items()}).T
    return f"{result.text()}\n\nstrict, on each held-out patient\n{each.round(2).to_string()}"


def paper(folder: Path, repeats: int) -> str:
    """The subject-dependent and subject-independent tables, each under both protocols."""
    paths = sorted(path for path in folder.rglob("*") if re.fullmatch(r"task_\d+\.txt", path.name))
    if not paths:
        raise SystemExit(f"{folder} holds no task_N.txt in numbered patient folders.")
    recordings, sessions = [], []
    for done, path in enumerate(paths):
        progress_to_stderr(done / len(paths), f"Reading {path.relative_to(folder)}")
        recordings.append(windows_of(clean(read_multimodal(path))))
        # Table 6 has a row for each of one patient's two sessions; the strict test holds both out together.
        sessions.append(
            dataclasses.replace(recordings[-1], patient=path.parent.relative_to(folder).as_posix())
        )
    each = evaluate_each(sessions, repeats=repeats, progress=progress_to_stderr)
    parts = [f"{patient}: {reason}" for patient, reason in each.items() if isinstance(reason, str)]
    tested = {patient: result for patient, result in each.items() if isinstance(result, MultimodalValidation)}
    for protocol in ("published", "strict") if tested else ():
        rows = {
            (patient, combination_name(key)): {metric: scores[metric] for metric in METRICS}
            for patient, result in tested.items()
            for key, scores in getattr(result, protocol).items()
            if key in MODALITIES or key == max(result.strict, key=len)
        }
        table = pd.DataFrame(rows).T
        table = pd.concat([table, pd.concat({"Average": table.groupby(level=1, sort=False).mean()})])
        parts.append(f"Table 6, subject-dependent, {protocol}\n{table.round(4).to_string()}")
    across = evaluate(recordings, repeats=repeats, progress=progress_to_stderr)
    return "\n\n".join([*parts, f"Table 5, subject-independent\n{across.text()}", *across.notes])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("which", choices=("planted", "daphnet", "paper"))
    parser.add_argument("folder", nargs="?", type=Path, default=Path())
    parser.add_argument("--repeats", type=int, help="recordings per effect, or repeats of the published test")
    given = parser.parse_args()
    if given.which == "planted":
        print(planted(given.repeats or 3))
    elif given.which == "daphnet":
        print(daphnet(given.repeats or 1))
    else:
        print(paper(given.folder, given.repeats or PUBLISHED_REPEATS))
