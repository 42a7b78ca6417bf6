"""``python -m benchmarks.accuracy.detector [patients] [data-sets] [home]`` prints the detectors' accuracy."""

import sys

from benchmarks.accuracy.detector import report
from fogcore.datasets.freezing import load_defog, one_sensor, training_recordings
from fogcore.imu.detection import detect
from fogcore.imu.detector import validation
from fogcore.imu.detector.examples import prepare
from fogcore.imu.detector.scoring import tally
from tests.support.data import DATA

PARTS = ("patients", "data-sets", "home")


def main(parts: list[str]) -> None:
    """Run the named parts. The first two train several ensembles each, and take minutes."""
    if not set(parts) <= set(PARTS):
        sys.exit(f"Choose among: {', '.join(PARTS)}")
    recordings = training_recordings(DATA) if parts != ["home"] else []
    examples = prepare(recordings)
    if "patients" in parts:
        rounds = [validation.train_without(examples, fold) for fold in validation.patient_folds(examples)]
        results = validation.outcomes(recordings, rounds)
        report.print_accuracy("Patients held out", results)
        report.print_stress(results, rounds)
        report.print_patients(results)
    if "data-sets" in parts:
        rounds = [validation.train_without(examples, fold) for fold in validation.data_set_folds(examples)]
        report.print_accuracy("The whole data set held out", validation.outcomes(recordings, rounds))
    if "home" in parts:
        tasks = one_sensor(load_defog(DATA))
        home = tally([validation.calls_of(item, detect(item.recording)) for item in tasks])
        print(
            f"\nThe bundled detector on defog: {home.labelled_s.sum():.0f} s labelled, "
            f"{home.frozen_s.sum():.1f} s frozen, {home.called_s.sum():.1f} s called, "
            f"{home.agreed_s.sum():.1f} s both; AUROC {home.auroc():.2f}."
        )


if __name__ == "__main__":
    main(sys.argv[1:] or list(PARTS))
