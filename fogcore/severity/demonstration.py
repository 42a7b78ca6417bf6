"""The demonstration patient's gait-lab visits, estimated by the bundled model."""

from fogcore.severity.estimation import estimate
from fogcore.severity.gait_table import OFF, ON, GaitTable
from fogcore.severity.result import SeverityReview
from fogcore.severity.simulate import simulate_visit


def demonstration(
    freezer: bool, seed: int = 0, *, states: tuple[str, ...] = (OFF, ON), nfogq: float | None = None
) -> SeverityReview:
    """A simulated patient, estimated by the bundled model. ``nfogq`` sets how severe, 21 for a freezer."""
    score = nfogq if nfogq is not None else 21.0 * freezer
    visits = tuple(simulate_visit("Demonstration", score, state, spread=0.2, seed=seed) for state in states)
    return estimate(GaitTable(visits, ("Simulated",), notes=("The walking is simulated.",), simulated=True))
