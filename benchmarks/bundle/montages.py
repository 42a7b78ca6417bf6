"""The montage lab's opening view: figures measured on four centres, with no row and no model."""

import sys
from collections.abc import Iterator
from dataclasses import replace

from fogcore.datasets.sets import FOUR_CENTRES
from fogcore.eeg.cohort.cohort import Cohort
from fogcore.eeg.lab import compare_montages
from fogcore.eeg.models.bundled import FOUR_CENTRES_FIGURES
from fogcore.eeg.study import Study
from fogcore.learning.model_files import Model


def build(cohort: Cohort) -> Iterator[tuple[str, Model]]:
    """BiSAM on each montage with each centre held out, beside the baseline and the paper's own network."""
    comparison = compare_montages(Study(cohort), beside=["bisam_paper"]).comparison
    print(comparison.text(), file=sys.stderr)
    notes = (*comparison.notes, "The powers are relative, and their source does not state the bands' edges.")
    yield FOUR_CENTRES_FIGURES, replace(comparison, credit=f"Data: {FOUR_CENTRES.citation}", notes=notes)
