"""Fitting MGWRF, beside scikit-learn's forest of the same size."""

from functools import partial

import numpy as np
from sklearn.ensemble import RandomForestRegressor

from benchmarks.speed.timing import Row, seconds
from fogcore.severity.mgwrf import MGWRFRegressor

SIZES = ((23, 19), (2000, 50))
N_FEATURES = 25


def measure() -> list[Row]:
    """At the paper's size, and at one where the splitting itself takes the time. Compiling is not timed."""
    rng, rows = np.random.default_rng(0), []
    for n_patients, n_trees in SIZES:
        x = rng.normal(size=(n_patients, N_FEATURES))
        y = np.clip(np.round(12 * x[:, 0] + 6 * rng.normal(size=n_patients)), 0, 28)
        ours = MGWRFRegressor(n_trees, random_state=0)
        peer = RandomForestRegressor(n_trees, max_features="sqrt", random_state=0)
        rows.append(
            Row(
                f"Fitting MGWRF, {n_trees} trees on {n_patients} patients",
                seconds(partial(ours.fit, x, y)),
                "scikit-learn's random forest",
                seconds(partial(peer.fit, x, y)),
                note=f"{N_FEATURES} features, of which both try 5 per split",
            )
        )
    return rows
