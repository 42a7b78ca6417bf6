"""The paper's random forest on the patients of Elbatanouny et al. 2026 (doi:10.1098/rsos.250818).

``python -m benchmarks.accuracy.personal [PATIENT...] [--compare] [--feature-curve] [--trials N] [--others]``
"""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.markdown import print_table
from fogcore.core.wording import figure
from fogcore.errors import FogError
from fogcore.imu.personal.dataset import training_set
from fogcore.imu.personal.design import PAPER_DEFAULT, PersonalSettings
from fogcore.imu.personal.scores import checks_of
from fogcore.imu.personal.studies import random_freezes_control
from fogcore.imu.personal.training import personalize
from fogcore.imu.personal.validation import WindowScores, cross_validate
from fogcore.imu.read import read_recording
from fogcore.imu.recording import Recording
from tests.support.data import DATA

# Accuracy and pre-FOG F1 in the paper's table 3.
PAPER = {
    "S03": (0.9887, 0.97),
    "S07": (0.9941, 0.97),
    "S08": (0.9714, 0.93),
    "SUB08": (0.9864, 0.97),
    "SUB14": (0.9863, 0.99),
    "SUB20": (0.9932, 1.00),
}
# Daphnet patients with freezes whom the paper leaves out.
OTHERS = ("S01", "S02", "S05", "S06", "S09")


def files_of(patient: str) -> list[Path]:
    """A Daphnet patient's runs, or a turning patient's sessions."""
    if patient.startswith("SUB"):
        return sorted((DATA / "imu" / "turning" / "IMU").glob(f"{patient}_[0-9].txt*"))
    return sorted((DATA / "imu" / "daphnet").glob(f"*/{patient}R*.txt"), key=lambda path: path.name)


def _pair(scores: WindowScores) -> str:
    return f"{figure(scores.accuracy.value, '{:.3f}')} / {figure(scores.f1['pre_fog'].value)}"


def _controls(recordings: list[Recording], draws: int) -> list[str]:
    """Pre-FOG F1 over several placings of the freezes, since one placing of a few freezes is noisy."""
    runs = [
        random_freezes_control(recordings, PersonalSettings(PAPER_DEFAULT, seed=seed), lambda: None)
        for seed in range(draws)
    ]
    published, strict = (
        [run[protocol].f1["pre_fog"] for run in runs if run] for protocol in ("published", "strict")
    )
    columns = (
        [score.value for score in published],
        [score.value for score in strict],
        [score.baseline or 0.0 for score in strict],
    )
    return [
        f"{mean(column):.2f} ({min(column):.2f} to {max(column):.2f})" if column else "" for column in columns
    ]


def main() -> None:
    """Train each patient's model, and print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patients", nargs="*", default=list(PAPER))
    parser.add_argument("--others", action="store_true", help="add the other Daphnet freezers")
    parser.add_argument("--compare", action="store_true", help="score all six estimators")
    parser.add_argument("--feature-curve", action="store_true")
    parser.add_argument("--trials", type=int, default=0)
    parser.add_argument("--draws", type=int, default=3, help="placings of the random freezes")
    asked = parser.parse_args()
    settings = PersonalSettings(PAPER_DEFAULT, trials=asked.trials)

    windows, felt, controls, studies = [], [], [], []
    for patient in (*asked.patients, *(OTHERS if asked.others else ())):
        recordings = [read_recording(path, site="shank") for path in files_of(patient)]
        if not recordings:
            print(f"{patient}: no recordings were found.")
            continue
        try:
            model = personalize(
                recordings, settings, compare=asked.compare, feature_curve=asked.feature_curve
            )
        except FogError as error:
            print(f"{patient}: {error}")
            continue
        data = training_set(recordings, settings.step_percent, settings.gyroscope)
        sparse, _ = cross_validate(replace(data, dense=data.stepped), "published", settings, lambda: None)
        strict, warnings = model.validation["strict"], model.experience
        windows.append(
            [
                patient,
                "{:.3f} / {:.2f}".format(*PAPER[patient]) if patient in PAPER else "",
                _pair(model.validation["published"]),
                _pair(sparse),
                *(
                    f"{score.text(missing='none')}; {figure(score.baseline)}"
                    for score in (strict.accuracy, strict.f1["pre_fog"], strict.f1["fog"])
                ),
            ]
        )
        felt.append(
            [
                patient,
                f"{warnings.n_warned} of {warnings.n_freezes}",
                *(
                    f"{score.text(form, 'none')}; {figure(score.baseline, form)}"
                    for score, form in (
                        (warnings.share_warned, "{:.0%}"),
                        (warnings.median_lead_s, "{:.1f}"),
                        (warnings.false_per_hour, "{:.0f}"),
                    )
                ),
                f"{warnings.p_value:.3f}",
            ]
        )
        controls.append([patient, *_controls(recordings, asked.draws)])
        studies += [
            [patient, name, _pair(both["published"]), _pair(both["strict"])]
            for name, both in checks_of(model).items()
        ]

    print_table(
        [
            "patient",
            "paper",
            "published",
            "shuffled, 0.5 s apart",
            "strict accuracy",
            "pre-FOG F1",
            "freezing F1",
        ],
        windows,
        "Windows. Pairs are accuracy / pre-FOG F1; strict cells are value (95% interval); baseline.",
    )
    print_table(
        ["patient", "freezes warned", "share", "median lead (s)", "false warnings per hour", "p"],
        felt,
        "What the patient would feel under strict: value (95% interval); chance.",
    )
    print_table(
        ["patient", "published", "strict", "baseline"],
        controls,
        "Pre-FOG F1 with the freezes placed at random: mean (range).",
    )
    if studies:
        print_table(["patient", "variant", "published", "strict"], studies, "Accuracy / pre-FOG F1.")


if __name__ == "__main__":
    main()
