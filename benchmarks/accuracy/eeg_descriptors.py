"""What descriptors alone achieve: on the Tel Aviv patients, and on people drawn from Mitin's Table 1.

python -m benchmarks.accuracy.eeg_descriptors
"""

import numpy as np

from benchmarks.markdown import print_row, print_table
from fogcore.datasets import load_tel_aviv
from fogcore.eeg.cohort.simulate import simulate_people
from fogcore.eeg.design import TASKS, Design
from fogcore.eeg.metrics import metric
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.models.published import published
from fogcore.eeg.study import Study
from tests.support.data import DATA

SHUFFLES = range(20)


def main() -> None:
    """Print both protocols on the real patients, then how much pooling controls flatters."""
    cohort = load_tel_aviv(DATA, signals=False)
    study, logistic = Study(cohort), Design("logistic", "descriptors")
    print(f"Tel Aviv: {study.cohort.counts}, {study.method}\n")
    print_table(["model", "strict AUROC", "strict accuracy", "published AUROC", "published accuracy"])
    for design in (logistic, Design("bisam", "descriptors")):
        results = (study.validate(design), published(study, design))
        cells = (result.scores[name].text() for result in results for name in ("auroc", "accuracy"))
        print_row([MODELS[design.model].label, *cells])

    def spread(studies: list[Study]) -> str:
        results = [study.validate(logistic) for study in studies]
        values = [metric("auroc", result.y, result.evidence) for result in results]
        return f"mean AUROC {np.mean(values):.2f}, from {min(values):.2f} to {max(values):.2f}"

    shuffled = spread([Study(cohort, seed=seed) for seed in SHUFFLES])
    print(f"\nLogistic regression over {len(SHUFFLES)} shuffles of the folds: {shuffled}")
    print(f"\nSimulated from Table 1, {len(SHUFFLES)} cohorts, logistic regression (not accuracy):")
    for task in ("patients", "pooled"):
        print(f"{TASKS[task]}: {spread([Study(simulate_people(seed=seed), task) for seed in SHUFFLES])}")


if __name__ == "__main__":
    main()
