"""The causal model as it is stored."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.causal.network import CausalNetwork
from fogcore.imu.causal.validation import DATA_SET_LEFT_OUT, CausalScores
from fogcore.imu.personal.trade_off import option_rows
from fogcore.learning.model_files import bundled_model
from fogcore.learning.scores import ScoreRow, ScoreSheet
from fogcore.signal.overlap import Digests

BUNDLED = "causal"


@storable("imu.causal.model")
@dataclass(frozen=True, eq=False)
class CausalModel(Brief):
    """Early warning for a patient who has no model of their own. It holds no patient's rows.

    Attributes:
        card: What it was trained on, and its scores with a whole data set left out.
        network: Gives the log-odds of a freeze under way, and of an onset.
        offset: Is added to those two.
        false_rates: By site, the false warnings per hour at each threshold, in data sets left out.
        usual_range: By site, the 1st and 99th percentiles of the accelerometer's features in training.
        digests: Recognise a recording that it learnt from.
        validation: The figures of each data set and site, left out whole and with patients held out.
    """

    card: ModelCard
    network: CausalNetwork
    offset: np.ndarray
    false_rates: dict[str, np.ndarray]
    usual_range: dict[str, np.ndarray]
    digests: Digests
    validation: tuple[CausalScores, ...] = ()

    @property
    def demonstration(self) -> bool:
        """Whether it learnt from simulated patients."""
        return self.card.demonstration

    def classifier_for(self, site: str | None) -> CausalClassifier:
        """The classifier for a sensor at ``site``: ``shank`` or ``back``."""
        if site not in self.false_rates:
            raise FogError(
                "This model needs to know where the sensor is worn."
                if site is None
                else f"This model has not learnt from a sensor on the {site}.",
                f"Give the site as {' or '.join(self.false_rates)}.",
            )
        return CausalClassifier(self.network, site, self.offset, self.false_rates[site])

    def scores_at(self, site: str, held_out: str = DATA_SET_LEFT_OUT) -> list[CausalScores]:
        """The figures of each data set with a sensor at ``site``, tested as ``held_out`` says."""
        return [each for each in self.validation if (each.site, each.held_out) == (site, held_out)]

    def score_sheet(self) -> ScoreSheet:
        """Every figure of its validation, the first being those of all the data sets left out.

        A part is such as ``tdcsfog, back, patients held out``. It has ``f1``, ``median_f1``, ``onset_auroc``,
        ``share_called`` and ``median_delay_s``. With ``, 40 false an hour`` after it, it has
        ``share_warned``, ``share_cued`` and ``false_warnings_per_hour``.
        """
        rows = []
        for each in self.validation:
            part = ", ".join(filter(None, (each.data_set or "all", each.site, each.held_out)))
            rows += [ScoreRow(metric, score, part=part) for metric, score in each.scores.items()]
            rows += option_rows(each.options, f"{part}, ")
        return ScoreSheet(tuple(rows), DATA_SET_LEFT_OUT)

    def _brief(self) -> list[str]:
        return [self.card.summary]


def bundled_causal_model() -> CausalModel:
    """The early-warning model that ships with the package, for a shank, an ankle or the lower back."""
    return bundled_model(BUNDLED, CausalModel)
