"""The detector's features in a clinician's terms."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fogcore.explain.subject import Feature
from fogcore.imu.recording import Site

_PLACES = {"shank": "shank", "back": "lower back"}


@dataclass(frozen=True)
class ReadableMeasure:
    """A feature with all its variants, averaged over the moment itself or over the time ``around`` it.

    ``scale`` says how the detector holds it: as it is, or as a base-10 logarithm.
    """

    name: str
    label: str
    unit: str
    axis: str
    kind: str
    scale: Literal["plain", "log"] = "log"
    around: bool = False

    def feature(self, site: Site) -> Feature:
        """How an explanation names and groups it."""
        place = _PLACES[site]
        return Feature(
            key=self.name + ("_around" if self.around else ""),
            label=self.label.format(place=place),
            unit=self.unit,
            groups={"Kind of movement": self.kind, "Axis": self.axis, "Sensor": f"Accelerometer, {place}"},
            log=self.scale == "log",
        )

    def to_real(self, held: np.ndarray) -> np.ndarray:
        """The detector's values in ``unit``."""
        return 10**held if self.scale == "log" else held

    def from_real(self, real: np.ndarray) -> np.ndarray:
        """The inverse of `to_real`."""
        return np.log10(np.maximum(real, 1e-12)) if self.scale == "log" else real


_AXES = ("vertical", "horizontal")
_BANDS = {"walking": "Stepping", "trembling": "Trembling", "impact": "Jolts"}
_ALL = "All axes"

MEASURES = (
    *(
        ReadableMeasure(
            f"{axis}_{band}_power",
            f"{axis.title()} {band}-band power at the {{place}}",
            "g²",
            axis.title(),
            kind,
        )
        for band, kind in _BANDS.items()
        for axis in _AXES
    ),
    ReadableMeasure("step_regularity", "Regularity of steps", "", _ALL, "Rhythm", "plain"),
    ReadableMeasure("trembling_regularity", "Regularity of trembling", "", _ALL, "Trembling", "plain"),
    ReadableMeasure("mean_frequency", "Mean frequency of movement", "Hz", _ALL, "Rhythm"),
    ReadableMeasure("bandwidth", "Spread of frequencies", "Hz", _ALL, "Rhythm"),
    ReadableMeasure("unlikeness", "Difference in rhythm from nearby walking", "", "Horizontal", "Rhythm"),
    ReadableMeasure("forward_share", "Forward movement over sideways movement", "", "Horizontal", "Stepping"),
    ReadableMeasure("peak_power", "Power of the strongest jolt", "g²", _ALL, "Jolts"),
    ReadableMeasure("spikiness", "Sharpness of jolts", "", _ALL, "Jolts"),
    ReadableMeasure("lull_power", "Power between jolts", "g²", _ALL, "Trembling"),
    ReadableMeasure("tilt_rate", "Speed of tilting", "°/s", _ALL, "Posture"),
    ReadableMeasure("lean", "Lean away from the walking posture", "°", _ALL, "Posture"),
    *(
        ReadableMeasure(
            f"{axis}_{band}_power",
            f"{axis.title()} {band}-band power before and after",
            "g²",
            axis.title(),
            "Before and after",
            around=True,
        )
        for band in ("walking", "trembling")
        for axis in _AXES
    ),
)
