"""Whether the severity model learns what is there and nothing else, and whether C3D walks measure right.

python -m benchmarks.accuracy.severity_checks
"""

import numpy as np

from benchmarks.accuracy.severity import off_visits
from fogcore.severity.features import MEASURES
from fogcore.severity.read import read_gait
from tests.support.data import DATA
from tests.support.planted_scores import planted, share_of_mean_guess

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
