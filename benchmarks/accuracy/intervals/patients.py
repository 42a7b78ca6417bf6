"""Kinds of population whose patients each give many windows, with a detector's score for each."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Patients:
    """Scores are in standard deviations within a patient.

    Attributes:
        effect, effect_sd: How much higher a freeze scores, and how much that differs between patients.
        level_sd: How much the patients' scores differ as a whole.
        length_sd: Of the logarithm of their recordings' lengths.
        frozen: The two shapes of the beta distribution of their shares of time frozen.
        failing: The share of patients in whom the detector sees next to nothing.
    """

    effect: float
    effect_sd: float
    level_sd: float = 0.5
    length_sd: float = 0.6
    frozen: tuple[float, float] = (2, 5)
    failing: float = 0.0

    def draw(self, rng: np.random.Generator, n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The labels, scores and patient of every window of ``n`` patients. A window stands for 3 s."""
        lengths = np.ceil(60 * rng.lognormal(0, self.length_sd, n)).astype(int)
        who = np.repeat(np.arange(n), lengths)
        effect = np.where(rng.random(n) < self.failing, 0.3, rng.normal(self.effect, self.effect_sd, n))
        y = rng.random(len(who)) < rng.beta(*self.frozen, n)[who]
        return y, rng.normal(rng.normal(0, self.level_sd, n)[who] + y * effect[who]), who


POPULATIONS = {
    "no effect": Patients(0, 0.3),
    "patients differ": Patients(1.5, 0.7),
    "a few hold most freezing": Patients(1.8, 0.8, 0.7, 0.9, (0.5, 2.5)),
    "near perfect": Patients(4, 0.7, 0.3),
    "near perfect, fails in 1 of 8": Patients(4, 0.5, 0.3, failing=0.125),
}
