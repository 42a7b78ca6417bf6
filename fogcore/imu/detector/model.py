"""A trained freeze detector, as it is saved."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.storage import storable
from fogcore.errors import FogError
from fogcore.imu.checks import check_signal
from fogcore.imu.detector.branch import SensorBranch
from fogcore.imu.detector.decision import Decision, Fusion, Margins
from fogcore.imu.detector.familiarity import Familiarity
from fogcore.imu.detector.kinds import KINDS, SensorKind
from fogcore.imu.detector.network import Network
from fogcore.imu.detector.sensors import usable_sensors
from fogcore.imu.recording import SITE_NAMES, SITES, Recording, Site
from fogcore.learning.model_files import bundled_model, kept_models
from fogcore.learning.scores import ScoreSheet
from fogcore.signal.overlap import Digests

BUNDLED = "detector"
RETIRED = {site: f"detector-{site}" for site in SITES}
"""The one-sensor detectors. They ship unchanged, so that the visits saved with them can be explained."""

Readings = list[tuple[Recording, SensorBranch]]


class Detector(Brief):
    """A model that finds freezes in patients whom it has never seen.

    Attributes:
        decision: The threshold, and the smoothing of calls.
        card: What it was trained on, and how it scored.
    """

    decision: Decision
    card: ModelCard

    @abstractmethod
    def _readings(self, recording: Recording) -> tuple[Readings, list[str]]:
        """Each sensor that is used with the branch that reads it, and notes on what is left out."""

    @abstractmethod
    def _fused(self, kinds: Sequence[SensorKind], log_odds: np.ndarray) -> np.ndarray:
        """One log-odds per frame from the branches' ``(sensors, frames)``, which are NaN in a gap."""

    def score_sheet(self) -> ScoreSheet:
        """Its held-out scores beside the freeze index: the part ``pooled``, then each data set."""
        from fogcore.imu.detector.scoring import sheet_of

        return sheet_of(self.card)

    def _brief(self) -> list[str]:
        return [self.card.summary]


@storable("imu.combined_detector")
@dataclass(frozen=True, eq=False)
class CombinedDetector(Detector):
    """A detector for all the leg and back sensors of a trial, or any one of them.

    Attributes:
        branches: The networks for each kind of sensor.
        fusion: How their outputs are calibrated and averaged.
        decision: The threshold, and the smoothing of calls.
        margins: The threshold of possible episodes, and the width of the range.
        card: What it was trained on, and how it scored.
        learnt_from: The SHA-256 digest of every file that it learnt from.
        adapted_to: For a site model, the kinds of sensor that the site's recordings had.
        seen: Digests of the signals that it learnt from, by which it knows any stretch of them again.
    """

    branches: tuple[SensorBranch, ...]
    fusion: Fusion
    decision: Decision
    margins: Margins
    card: ModelCard
    learnt_from: tuple[str, ...] = ()
    adapted_to: tuple[str, ...] = ()
    seen: Digests = field(default_factory=lambda: Digests.of([]))

    def __post_init__(self) -> None:
        if not self.branches or any(each.kind_name not in self.fusion.of_kind for each in self.branches):
            raise ValueError("A detector needs a branch, and a calibration for each.")

    def _readings(self, recording: Recording) -> tuple[Readings, list[str]]:
        sensors, notes = usable_sensors(recording)
        branches = {branch.kind: branch for branch in self.branches}
        readings = []
        for sensor in sensors:
            if suitable := [branches[kind] for kind in kinds_of(sensor) if kind in branches]:
                readings.append((sensor, suitable[0]))
            else:
                notes.append(
                    f"The model knows no sensor worn like '{sensor.sensor_name}', which was left out."
                )
        if not readings:
            raise _other_site(self.branches[0].kind.site, recording)
        return readings, notes

    def _fused(self, kinds: Sequence[SensorKind], log_odds: np.ndarray) -> np.ndarray:
        return self.fusion.log_odds(kinds, log_odds)


@storable("imu.detector")
@dataclass(frozen=True, eq=False)
class OneSensorDetector(Detector):
    """A detector for one accelerometer at one site. Such files are read, and no longer made."""

    site: Site
    feature_names: tuple[str, ...]
    networks: tuple[Network, ...]
    decision: Decision
    familiarity: Familiarity
    card: ModelCard

    def __post_init__(self) -> None:
        if self.site not in SITES or not self._branch:
            raise ValueError("A detector needs a site.")

    @cached_property
    def _branch(self) -> SensorBranch:
        return SensorBranch(self.site, self.feature_names, self.networks, self.familiarity, full_band=True)

    def _readings(self, recording: Recording) -> tuple[Readings, list[str]]:
        check_signal(recording)
        if recording.site != self.site:
            raise _other_site(self.site, recording)
        alone = f"This model reads one sensor, so only '{recording.sensor_name}' was used."
        return [(recording, self._branch)], [alone] * bool(recording.others)

    def _fused(self, kinds: Sequence[SensorKind], log_odds: np.ndarray) -> np.ndarray:
        return log_odds[0]


def kinds_of(sensor: Recording) -> list[SensorKind]:
    """The ways in which a sensor can be read, the best informed first."""
    at_site = (kind for kind in KINDS.values() if kind.site == sensor.site)
    return [kind for kind in at_site if sensor.gyr_dps is not None or not kind.gyroscope]


def bundled_detector() -> CombinedDetector:
    """The detector that ships."""
    return bundled_model(BUNDLED, CombinedDetector)


def installed_detector(identity: str) -> Detector | None:
    """The bundled, retired or kept detector whose card has this ``identity``."""
    if bundled_detector().card.identity == identity:
        return bundled_detector()
    retired = (bundled_model(name, OneSensorDetector) for name in RETIRED.values())
    known: list[Detector] = [*retired, *kept_models(CombinedDetector)]
    return next((model for model in known if model.card.identity == identity), None)


def _other_site(site: Site, recording: Recording) -> FogError:
    return FogError(
        f"The model is for the {SITE_NAMES[site]}, but the recording was read as from the "
        f"{SITE_NAMES[recording.site]}.",
        f"Choose another model, or give the site as {site} if the sensor was worn there.",
        file=recording.name,
    )
