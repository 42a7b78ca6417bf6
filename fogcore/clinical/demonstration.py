"""The demonstration patients' clinical facts, scored by the bundled model."""

from dataclasses import replace

from fogcore.clinical.features import ClinicalFacts
from fogcore.clinical.result import FreezerEstimate, classify


def demonstration(freezer: bool) -> FreezerEstimate:
    """A made-up patient, as old and as long ill as the one whose EEG is simulated."""
    facts = ClinicalFacts(14, 28, 700, 78) if freezer else ClinicalFacts(2, 18, 300, 62)
    return replace(classify(facts), simulated=True)
