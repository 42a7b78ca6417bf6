"""Whether the severity model learns what is there and nothing else, and whether C3D walks measure right.

python -m benchmarks.severity_checks
"""

from dataclasses import replace

import numpy as np

from benchmarks.data import DATA
from benchmarks.severity import off_visits
from fogcore.severity import validation
from fogcore.severity.cohort import Cohort
from fogcore.severity.designs import automatic_plan
from fogcore.severity.measures import MEASURES
from fogcore.severity.read import read_gait

PLANTED = ("speed_m_s", "cadence_steps_min", "step_width_m", "double_support_pct", "stride_time_cv_pct")
COMPARED = (
    "speed_m_s",
    "stride_length_m",
    "stride_time_s",
    "stance_pct",
    "double_support_time_s",
    "step_width_m",
)
N_SHUFFLES = 20


def planted(cohort: Cohort, key: str) -> np.ndarray:
    """Scores of 0 up to the median of one measure, and rising from 10 beyond it."""
    values = cohort.real[:, cohort.keys.index(key)]
    above = (values - np.median(values)) / values.std()
    return np.where(above > 0, np.clip(10 + 8 * above, 1, 28), 0)


def share_of_mean_guess(cohort: Cohort, scores: np.ndarray) -> float:
    """The default model's strict RMSE on these scores, as a share of the mean guess's."""
    figures = validation.strict(automatic_plan(), replace(cohort, nfogq=scores), repeats=1).figures()
    return figures["rmse"] / figures["rmse_mean_guess"]


def main() -> None:
    """Print the three checks."""
    cohort, rng = off_visits(), np.random.default_rng(0)
    print("Strict RMSE as a share of the mean guess's, one round of five folds")
    for key in PLANTED:
        share = share_of_mean_guess(cohort, planted(cohort, key))
        print(f"  planted on {MEASURES[key].label.lower()}: {share:.2f}")
    shares = [share_of_mean_guess(cohort, rng.permutation(cohort.nfogq)) for _ in range(N_SHUFFLES)]
    print(f"  {N_SHUFFLES} shuffles: median {np.median(shares):.2f}, {min(shares):.2f} to {max(shares):.2f}")

    folder = DATA / "gait" / "shida"
    means = {(v.patient, v.medication): v.measures for v in read_gait(folder / "visit_means.csv").visits}
    for walk in read_gait(sorted((folder / "c3d").iterdir())).visits:
        print(f"{walk.patient}: one C3D walk against the mean of the visit")
        for key in COMPARED:
            measure, own, mean = MEASURES[key], walk.measures[key], means[walk.patient, walk.medication][key]
            print(
                f"  {measure.label}: {measure.show(own)} against {measure.show(mean)} ({own / mean - 1:+.0%})"
            )


if __name__ == "__main__":
    main()
