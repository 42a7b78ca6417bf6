"""The dominant rhythm at the back of the head, and where it lies among older adults'."""

from dataclasses import dataclass

import numpy as np

SEARCHED_HZ = (6, 13)
REFERENCE_SITE = "O1"
REFERENCE_HZ = (7.9, 9.5, 11.7)
"""The 5th centile, the median and the 95th centile."""
REFERENCE = (
    "The reference is the alpha peak at O1 in 109 adults aged 55 or more, computed from the table of "
    "Jaramillo-Jimenez et al. 2024 (doi:10.1016/j.clinph.2024.09.019)."
)
REFERENCE_LIMITS = (
    "It is no clinical norm. Those adults appear to be healthy, but that was not checked, and one in ten of "
    "them lies outside the range. It does not apply under 55. Their peaks were fitted by another method "
    "(FOOOF), on other equipment. Drowsiness, open eyes and drugs move or hide the peak, and it says nothing "
    "about freezing."
)


@dataclass(frozen=True)
class AlphaPeak:
    """A peak's frequency, and its ``site``: O1 as in the reference, or else the back of the head."""

    hz: float
    site: str

    @property
    def standing(self) -> str:
        """Whether it is "below", "within" or "above" the reference's range."""
        low_hz, _, high_hz = REFERENCE_HZ
        return "below" if self.hz < low_hz else "above" if self.hz > high_hz else "within"

    def __str__(self) -> str:
        low_hz, _, high_hz = REFERENCE_HZ
        return (
            f"{self.hz:.1f} Hz at {self.site}, {self.standing} the {low_hz} to {high_hz} Hz of nine in ten "
            "adults aged 55 or more (no clinical norm)"
        )


def peak_hz(freqs_hz: np.ndarray, densities: np.ndarray) -> float | None:
    """The frequency of the peak in the mean of ``densities``, if one is twice its 1/f background."""
    if not len(densities):
        return None
    freqs_hz, level = freqs_hz[1:], np.log(densities.mean(axis=0)[1:] + 1e-12)
    flanks = ((freqs_hz >= 2) & (freqs_hz <= 5)) | ((freqs_hz >= 14) & (freqs_hz <= 25))
    background = np.polyval(np.polyfit(np.log(freqs_hz[flanks]), level[flanks], 1), np.log(freqs_hz))
    searched = (freqs_hz >= SEARCHED_HZ[0]) & (freqs_hz <= SEARCHED_HZ[1])
    excess = np.where(searched, np.exp(level) - np.exp(background), 0)
    peak = excess.argmax()
    if excess[peak] < np.exp(background[peak]):
        return None
    # The tapers flatten a peak into a plateau, whose middle is steadier than its highest bin.
    weights = np.clip(excess, 0, None) * (np.abs(freqs_hz - freqs_hz[peak]) <= 1.5)
    return round(float(np.average(freqs_hz, weights=weights)), 1)
