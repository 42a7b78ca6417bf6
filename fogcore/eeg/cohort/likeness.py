"""Telling that two recordings are of one person, by the pattern of band power over the head."""

import hashlib
from dataclasses import dataclass

import numpy as np

from fogcore.core.storage import storable
from fogcore.eeg.cohort.cohort import Cohort
from fogcore.learning.portable.base import require, require_array

FEWEST_POWERS = 8
"""With fewer powers than this, different people have the same pattern by chance."""

_WHOLE_HEAD = 8
_POWERS_OF_A_PERSON = 24
_COPY_DEG, _FEW_PEOPLE_DEG, _WIDEST_DEG = 2.0, 25.0, 45.0
_NEIGHBOURS = (4, 8)
_FALSE_MATCHES = 0.01
_BITS = 512
# Bits measure an angle to within about 3°, so they are held to a narrower one.
_MARGIN = 0.8


@storable("eeg.digests")
@dataclass(frozen=True, eq=False)
class EegDigests:
    """What a model keeps of its training recordings, in order to know them again.

    Each has 512 bits: the side of 512 fixed planes on which its pattern lies. They say roughly which way the
    pattern points, and keep neither its level nor its size, so no power can be rebuilt from them.

    Attributes:
        channels, bands: Those of the cohort.
        centre, scale: The mean and standard deviation of the cohort's patterns.
        bits: ``(recordings, 64)`` bytes.
        within_deg: Patterns nearer than this are of one person.
    """

    channels: tuple[str, ...]
    bands: tuple[str, ...]
    centre: np.ndarray
    scale: np.ndarray
    bits: np.ndarray
    within_deg: float

    def __post_init__(self) -> None:
        for values in (self.centre, self.scale):
            require_array(values, "the patterns' spread", (len(self.channels) * len(self.bands),))
        require(self.bits.dtype == np.uint8 and self.bits.shape[1:] == (_BITS // 8,), "its digests are cut")

    @classmethod
    def of(cls, cohort: Cohort) -> "EegDigests | None":
        """The digests of a cohort; None if it has too few powers to tell people apart."""
        if cohort.power is None or cohort.power[0].size < FEWEST_POWERS:
            return None
        centre, scale, scores = _standardised(cohort.power)
        within_deg = _MARGIN * _same_person_deg(_angles_deg(scores), scores.shape[1])
        # Sorted, so that their order says nothing of who is who.
        return cls(cohort.channels, cohort.bands, centre, scale, np.unique(_bits(scores), axis=0), within_deg)

    def knows(self, power: np.ndarray) -> bool:
        """Whether ``power``, (channels, bands), is that of a training recording or of its person."""
        own = _bits((_patterns(power[None]) - self.centre) / self.scale)
        return bool(180 * np.unpackbits(self.bits ^ own, axis=1).mean(axis=1).min() <= self.within_deg)


def persons(cohort: Cohort) -> np.ndarray:
    """For each row, the first row of the same person: by their name, by equal power, or by likeness."""
    n_rows = len(cohort.ids)
    same = np.eye(n_rows, dtype=bool)
    if cohort.persons:
        same |= np.equal.outer(cohort.persons, cohort.persons)
    if cohort.power is not None and n_rows:
        copy = np.unique(cohort.power.reshape(n_rows, -1), axis=0, return_inverse=True)[1].ravel()
        same |= np.equal.outer(copy, copy)
        if cohort.power[0].size >= FEWEST_POWERS:
            angles_deg = _angles_deg(_standardised(cohort.power)[2])
            same |= angles_deg <= _same_person_deg(angles_deg, cohort.power[0].size)
    first = np.arange(n_rows)
    for row in np.flatnonzero(same.sum(axis=1) > 1):
        joined = np.isin(first, first[same[row]])
        first[joined] = first[joined].min()
    return first


def _patterns(power: np.ndarray) -> np.ndarray:
    """Log power, on a whole head less each band's median: the level moves with alertness and with units."""
    log_power = np.log(np.maximum(power, 1e-12), dtype=float)
    if power.shape[1] >= _WHOLE_HEAD:
        log_power -= np.median(log_power, axis=1, keepdims=True)
    return log_power.reshape(len(power), -1)


def _standardised(power: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    patterns = _patterns(power)
    centre, scale = patterns.mean(axis=0), patterns.std(axis=0) + 1e-2
    return centre, scale, (patterns - centre) / scale


def _angles_deg(scores: np.ndarray) -> np.ndarray:
    directions = scores / np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-9)
    return np.degrees(np.arccos(np.clip(directions @ directions.T, -1, 1)))


def _same_person_deg(angles_deg: np.ndarray, n_powers: int) -> float:
    """The angle within which about one person in a hundred has a stranger.

    The number of strangers grows as a power of the angle. That power is read off the typical fourth and
    eighth nearest rows, which lie beyond a person's own other recordings.
    """
    few, many = _NEIGHBOURS
    if n_powers < _POWERS_OF_A_PERSON:
        return _COPY_DEG
    if len(angles_deg) <= many + 1:
        return _FEW_PEOPLE_DEG
    near, far = np.maximum(np.median(np.sort(angles_deg, axis=1)[:, [few, many]], axis=0), 1e-6)
    steps = np.log(few / _FALSE_MATCHES) / np.log(many / few)
    return float(np.clip(near * (near / far) ** steps, _COPY_DEG, _WIDEST_DEG))


def _bits(scores: np.ndarray) -> np.ndarray:
    # A hash gives the same planes in every version of NumPy.
    stream = hashlib.shake_256(b"fogcore eeg digests").digest(scores.shape[1] * _BITS)
    planes = np.frombuffer(stream, np.uint8).reshape(-1, _BITS) - 127.5
    return np.packbits(scores @ planes > 0, axis=1)
