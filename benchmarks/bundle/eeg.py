"""The bundled EEG classifiers: demonstrations from a simulated cohort, and the Tel Aviv descriptors model."""

import sys
from collections.abc import Iterator
from dataclasses import replace

from fogcore.eeg.cohort.cohort import Cohort
from fogcore.eeg.cohort.simulate import simulate_cohort
from fogcore.eeg.design import Design
from fogcore.eeg.lab import compare_montages
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.bundled import DEMONSTRATIONS, MONTAGE_LAB, TEL_AVIV
from fogcore.eeg.study import Study
from fogcore.eeg.training import train, train_in
from fogcore.learning.model_files import Model

COHORT_SEED = 17
"""Draws of 83 patients show the simulated effect at AUROCs from 0.5 to 0.8. This one has it near 0.68."""


def tel_aviv(cohort: Cohort) -> EegModel:
    """Logistic regression on age and disease duration; a freezer scores above 0 on MDS-UPDRS 2.13 or 3.11."""
    cohort = replace(cohort, name="a Tel Aviv study (OpenNeuro ds007526)")
    model = train(cohort, Design("logistic", "descriptors"), with_published=False).model
    meaning = "A freezer here is a patient with MDS-UPDRS item 2.13 or 3.11 above 0."
    return replace(model, card=replace(model.card, limits=(meaning, *model.card.limits)))


def build(patients: Cohort) -> Iterator[tuple[str, Model]]:
    """The model of Tel Aviv's ``patients``, then the demonstrations and the montage lab."""
    yield TEL_AVIV, tel_aviv(patients)
    study = Study(simulate_cohort(seed=COHORT_SEED))
    for name, design in DEMONSTRATIONS.items():
        training = train_in(study, design, with_published=False)
        yield name, training.model
        print(f"{name}: simulated {training.strict.auroc}, trust {training.model.trust}", file=sys.stderr)
    lab = compare_montages(study, Design(modality="both"))
    # Covariances would take megabytes, and the lab keeps the whole cap's reference.
    cohort = replace(lab.cohort, covariance=None, beta_epochs={})
    yield MONTAGE_LAB, replace(lab, cohort=cohort)
