"""The early-warning model for any patient."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from benchmarks.bundle.detector import CREDIT
from fogcore.cli.output import progress_to_stderr
from fogcore.imu.causal.examples import prepare
from fogcore.imu.causal.model import BUNDLED, CausalModel
from fogcore.imu.causal.training import train_causal
from fogcore.imu.detector.examples import Labelled

TASKS = {
    "tdcsfog": "a provoking course",
    "turning": "turning in place",
    "Daphnet": "everyday walking tasks",
    "Stanford": "a barrier course",
}
_LIMITS = (
    "Most of its warnings come as a freeze begins, not before.",
    "False warnings differ several times over between patients and tasks, and it is untested in daily life.",
    "A motionless freeze looks like standing, and steps that shrink without trembling are often missed.",
    "Its design was chosen on the same data sets, so its scores are somewhat optimistic.",
)


def credited(model: CausalModel) -> CausalModel:
    """The model with its limits and its data's credit on its card."""
    return replace(model, card=replace(model.card, limits=_LIMITS, details={"Data": CREDIT}))


def build(trials: Sequence[Labelled]) -> Iterator[tuple[str, CausalModel]]:
    """Measure it with each data set and each fifth of the patients left out, then train on them all."""
    examples = prepare(trials, progress=progress_to_stderr)
    yield BUNDLED, credited(train_causal(examples, TASKS, progress=progress_to_stderr).model)
