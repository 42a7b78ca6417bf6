"""Every applicable EEG model and montage on the real Iowa band powers, PD against control.

    python -m benchmarks.accuracy.eeg_iowa [MODEL...]

The table has no epochs, no beta and no freezing label, so Roy's series and LSTM do not apply.
"""

import sys

import numpy as np

from benchmarks.markdown import print_row, print_table
from fogcore.datasets import load_iowa
from fogcore.eeg.design import Design
from fogcore.eeg.models.kinds import BAND_POWER, MODELS, installed_models
from fogcore.eeg.models.published import published
from fogcore.eeg.montages import montage_label, montages_for
from fogcore.eeg.study import BASELINE, Study
from tests.support.data import DATA

FOLD_SEEDS = range(5)


def main(models: list[str]) -> None:
    """Print a row per model and montage, then how much the shuffle of the folds matters."""
    cohort = load_iowa(DATA)
    study = Study(cohort)
    baseline = study.validate(BASELINE)
    print(f"{cohort.counts}, {len(cohort.channels)} channels, {study.method}\n")
    header = ["model", "montage", "channels", "strict AUROC", "strict accuracy", "lead over baseline"]
    print_table([*header, "published AUROC", "published accuracy"])
    for model in models:
        for montage in montages_for(cohort.channels):
            design = Design(model, montage=montage)
            strict, papers = study.validate(design), published(study, design)
            scores = (strict.auroc, strict.scores["accuracy"], strict.minus(baseline))
            cells = (score.text() for score in (*scores, papers.auroc, papers.scores["accuracy"]))
            count = round(sum(strict.chosen.values()))
            print_row([MODELS[model].label, montage_label(montage), count, *cells])
    for model in (model for model in ("bisam", "logistic") if model in models):
        values = [Study(cohort, seed=seed).validate(Design(model)).auroc.value for seed in FOLD_SEEDS]
        print(
            f"\n{MODELS[model].label}, all channels, {len(values)} shuffles of the folds: mean AUROC "
            f"{np.mean(values):.3f}, from {min(values):.3f} to {max(values):.3f}"
        )


if __name__ == "__main__":
    main(sys.argv[1:] or installed_models(BAND_POWER))
