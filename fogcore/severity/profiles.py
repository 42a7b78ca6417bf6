"""A patient's gait beside the training groups', as in Xu et al. (2024, section V-H)."""

from dataclasses import dataclass

import numpy as np

from fogcore.severity.features import MEASURES
from fogcore.severity.gait_table import OFF, ON, UNSTATED
from fogcore.severity.result import SeverityReview

PATIENT, FREEZERS, NON_FREEZERS = "This patient", "Freezers", "Non-freezers"
MOST_MEASURES = 10


@dataclass(frozen=True, eq=False)
class Profiles:
    """Real-unit ``values`` of the measures ``keys``, by who and medication state.

    ``typical`` is halfway between the groups. The paper does not say how it scales its radar; here each
    axis is a share of ``typical``, since the measures have different units.
    """

    keys: tuple[str, ...]
    values: dict[tuple[str, str], np.ndarray]
    typical: np.ndarray

    def relative(self, who: str, state: str) -> np.ndarray:
        """A profile as shares of the typical values."""
        return np.asarray(self.values[who, state] / self.typical)

    def distance(self, one: tuple[str, str], other: tuple[str, str]) -> float | None:
        """The Procrustes distance between two radar shapes; None if one is absent or has no shape."""
        if len(self.keys) < 3 or one not in self.values or other not in self.values:
            return None
        return procrustes_distance(self.relative(*one), self.relative(*other))

    def distances(self) -> dict[str, float]:
        """The comparisons that the data allow, by name."""
        pairs = {
            f"{who}: ON against OFF": ((who, ON), (who, OFF)) for who in (PATIENT, FREEZERS, NON_FREEZERS)
        }
        for state in (OFF, ON):
            for one, other in ((PATIENT, FREEZERS), (PATIENT, NON_FREEZERS), (FREEZERS, NON_FREEZERS)):
                pairs[f"{one} against {other.lower()}, {state.upper()}"] = ((one, state), (other, state))
        found = {name: self.distance(*pair) for name, pair in pairs.items()}
        return {name: distance for name, distance in found.items() if distance is not None}


def procrustes_distance(radii: np.ndarray, other: np.ndarray) -> float:
    """The misfit of two radar polygons after shifting, scaling and turning: 0 for one shape, up to 1."""
    from scipy.spatial import procrustes

    angles = 2 * np.pi * np.arange(len(radii)) / len(radii)
    spokes = np.column_stack([np.cos(angles), np.sin(angles)])
    return float(procrustes(radii[:, None] * spokes, other[:, None] * spokes)[2])


def profiles_of(review: SeverityReview) -> Profiles:
    """The ten highest-ranked measures that the patient in view and the training groups all have."""
    reference = review.model.reference
    means = {(FREEZERS if g.freezers else NON_FREEZERS, g.medication): g.means for g in reference.groups}
    pooled = [means[who, UNSTATED] for who in (FREEZERS, NON_FREEZERS) if (who, UNSTATED) in means]
    shared = [
        key
        for key in reference.ranking
        if pooled and key in review.current.visit.measures and all(m.get(key, 0) > 0 for m in means.values())
    ]
    keys = tuple(key for key in MEASURES if key in shared[:MOST_MEASURES])
    means |= {(PATIENT, visit.medication): visit.measures for visit in review.current.visits}
    values = {who: np.array([m[key] for key in keys]) for who, m in means.items() if set(keys) <= set(m)}
    typical = np.array([np.mean([group[key] for group in pooled]) for key in keys])
    return Profiles(keys, values, typical)
