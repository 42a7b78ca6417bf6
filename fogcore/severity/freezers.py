"""The NFOG-Q of a patient who is known to freeze: the range in which most freezers score."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard, Score
from fogcore.core.storage import storable
from fogcore.core.wording import in_a_row
from fogcore.learning.intervals import share_interval
from fogcore.learning.model_files import bundled_model
from fogcore.learning.scores import ScoreRow, ScoreSheet
from fogcore.severity.features import NFOGQ_MAX

BUNDLED = "severity-freezers"
WIDTH = 16


@storable("severity.freezer_scores")
@dataclass(frozen=True, eq=False)
class FreezerScores(Brief):
    """What freezers score on the NFOG-Q. It is the same for every freezer.

    Attributes:
        typical: Their median.
        interval: The range that holds most of them.
        cohorts: The names of those that it learnt from.
        card: Its scores are the range's coverage of all the cohorts, each left out, and then of each.
    """

    typical: float
    interval: tuple[float, float]
    cohorts: tuple[str, ...]
    card: ModelCard

    @property
    def shown_interval(self) -> str:
        """The range in whole points."""
        return f"{self.interval[0]:.0f} to {self.interval[1]:.0f}"

    @property
    def uncertainty(self) -> str:
        """What the range is, and how often it held."""
        held = [score.value for score in self.card.scores[1:]]
        return (
            "This is what most freezers score, not a measurement of this patient: neither gait measures nor "
            "time frozen narrowed it in testing. At a new centre such a range held "
            f"{min(held):.0%} to {max(held):.0%} of freezers."
        )

    def score_sheet(self) -> ScoreSheet:
        """The coverage of all the cohorts, and of each as a part."""
        parts = zip(self.card.scores, ("all cohorts", *self.cohorts), strict=True)
        return ScoreSheet(
            tuple(ScoreRow("coverage", s, part=part) for s, part in parts), self.card.validation
        )

    def _brief(self) -> list[str]:
        return [f"about {self.typical:.0f} ({self.shown_interval})", self.card.summary]


def freezer_scores() -> FreezerScores:
    """The bundled range, from the freezers of the Kaggle, Shida and turning cohorts."""
    return bundled_model(BUNDLED, FreezerScores)


def fullest_range(cohorts: Iterable[np.ndarray]) -> tuple[float, float]:
    """The ``WIDTH`` points that hold most of these totals, with the cohorts counting alike."""
    lows = np.arange(1, NFOGQ_MAX - WIDTH + 1)[:, None]
    held = np.mean([((totals >= lows) & (totals <= lows + WIDTH)).mean(axis=1) for totals in cohorts], axis=0)
    best = lows[np.isclose(held, held.max()), 0]
    low = float(best[len(best) // 2])
    return low, low + WIDTH


def fit_freezer_scores(totals: Mapping[str, np.ndarray]) -> FreezerScores:
    """The range from freezers' ``totals`` by cohort, and its coverage of each cohort left out."""
    inside = {}
    for name, own in totals.items():
        low, high = fullest_range(others for other, others in totals.items() if other != name)
        inside[f"Coverage, {name} left out:"] = (own >= low) & (own <= high)
    inside = {"Interval coverage": np.concatenate(list(inside.values())), **inside}
    everyone = np.concatenate(list(totals.values()))
    card = ModelCard(
        name="The typical score of freezers",
        kind="severity",
        trained_on=f"{len(everyone)} freezers of the {in_a_row(list(totals))} cohorts",
        simulated=False,
        inputs=("that the patient freezes",),
        scores=tuple(Score(k, float(v.mean()), *share_interval(v.sum(), len(v))) for k, v in inside.items()),
        baseline="",
        validation="whole cohorts left out",
        limits=(
            "It is the same for every freezer, and cannot follow one patient. Use the questionnaire.",
            "These freezers volunteered for studies of freezing. One who seldom freezes may score below it.",
        ),
    )
    return FreezerScores(float(np.median(everyone)), fullest_range(totals.values()), tuple(totals), card)
