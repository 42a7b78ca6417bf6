"""The intervals for independent people: a share, a median and an AUROC."""

from functools import partial

import numpy as np
from scipy.special import ndtri

from benchmarks.accuracy.intervals.coverage import Found, print_coverage
from fogcore.learning.intervals import auroc_interval, median_interval, share_interval
from fogcore.learning.metrics import auroc

SIZES = (2, 4, 6, 10, 20, 30)


def _study(truth: float, rng: np.random.Generator, n: int) -> Found:
    """``truth`` is the share, the AUROC, and the median of a skewed measure. A third of the people freeze."""
    freezer = np.arange(n) < max(1, n // 3)
    score = rng.normal(size=n) + freezer * np.sqrt(2) * ndtri(truth)
    return {
        "share": (*share_interval(rng.binomial(n, truth), n), truth),
        "median": (*median_interval(truth * rng.lognormal(size=n)), truth),
        "AUROC": (*auroc_interval(auroc(freezer, score), freezer.sum(), (~freezer).sum()), truth),
    }


def main() -> None:
    """Print the table."""
    studies = {f"truth {truth}": partial(_study, truth) for truth in (0.5, 0.8, 0.97)}
    print_coverage("Independent people, by their number", SIZES, studies, 2000)
