"""A trained freeze detector, as it is saved."""

from dataclasses import dataclass

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.storage import NewerFormatError, storable
from fogcore.imu.detector.decision import Decision, movement_g
from fogcore.imu.detector.familiarity import Familiarity
from fogcore.imu.detector.features import feature_names
from fogcore.imu.detector.network import Network
from fogcore.imu.recording import SITES, Site
from fogcore.learning.model_files import bundled_model
from fogcore.learning.scores import ScoreSheet


@storable("imu.detector")
@dataclass(frozen=True, eq=False)
class Detector(Brief):
    """An ensemble of networks for one place of wearing, and the rule that turns its output into calls.

    Attributes:
        site: ``shank`` or ``back``.
        feature_names: What the networks read of each 0.5 s.
        networks: The ensemble, whose log-odds are averaged.
        decision: The calibration, the threshold, the smoothing of calls and the width of the range.
        familiarity: A summary of the training data, by which unlike movement is flagged.
        card: What it was trained on, and how it scored.
    """

    site: Site
    feature_names: tuple[str, ...]
    networks: tuple[Network, ...]
    decision: Decision
    familiarity: Familiarity
    card: ModelCard

    def __post_init__(self) -> None:
        if self.feature_names != feature_names():
            raise NewerFormatError("a detector that reads other features")
        widths = {len(self.familiarity.mean), *(len(network.weights[0]) for network in self.networks)}
        if self.site not in SITES or not self.networks or widths != {len(self.feature_names)}:
            raise ValueError("A detector needs a site, and networks that read its features.")

    def p_fog(self, features: np.ndarray) -> np.ndarray:
        """The probability of freezing for each row of ``features``, the frames of an unbroken stretch."""
        log_odds = np.mean([network.log_odds(features) for network in self.networks], axis=0)
        return self.decision.probability(log_odds, movement_g(features))

    def score_sheet(self) -> ScoreSheet:
        """Its held-out scores beside the freeze index: the part ``pooled``, then each data set."""
        from fogcore.imu.detector.scoring import sheet_of

        return sheet_of(self.card)

    def _brief(self) -> list[str]:
        return [self.card.summary]


def bundled_detector(site: Site) -> Detector:
    """The detector that ships for the shank or the lower back."""
    return bundled_model(f"detector-{site}", Detector)
