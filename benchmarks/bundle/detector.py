"""The freeze detector."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fogcore.cli.output import progress_to_stderr
from fogcore.imu.detector.examples import Labelled, prepare
from fogcore.imu.detector.model import BUNDLED, CombinedDetector
from fogcore.imu.detector.result import DATA_SETS
from fogcore.imu.detector.training import MEMBERS, STEPS, fit_detector
from fogcore.imu.detector.validation import validated

CREDIT = (
    "Salomon et al. 2024 (doi:10.1038/s41467-024-49027-0); Ribeiro De Souza et al. 2022 "
    "(doi:10.3389/fnins.2022.832463); Bächlin et al. 2010 (doi:10.24432/C56K78); O'Day et al. 2022 "
    "(doi:10.1186/s12984-022-00992-x); Sucerquia et al. 2017 (doi:10.3390/s17010198); Barshan and Altun 2010 "
    "(doi:10.24432/C5C59F)"
)
_LIMITS = (
    "Hospitals differ in what their raters call a freeze, so it may call far too much or too little at "
    "yours. It can be adapted to your own labelled recordings.",
    "Steps that shrink without trembling are often missed, above all without a gyroscope on a leg.",
    "A few patients hold most of the freezing, so pooled figures flatter. Brief freezes are often missed.",
    "Its design was chosen on the same data sets, so its scores are somewhat optimistic.",
)


def build(trials: Sequence[Labelled]) -> Iterator[tuple[str, CombinedDetector]]:
    """Measure accuracy with each data set left out, then train on them all."""
    examples = prepare(trials)
    measured = validated(examples, DATA_SETS, MEMBERS, STEPS, 0, progress_to_stderr)
    model = measured.scored(fit_detector(examples, MEMBERS, STEPS, 0, progress_to_stderr))
    card = replace(
        model.card, limits=model.card.limits + _LIMITS, details=model.card.details | {"Data": CREDIT}
    )
    yield BUNDLED, replace(model, card=card)
