"""One local explanation, SHAP and LIME together, against lime's default call on a 150-tree forest."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.speed.timing import Row, seconds
from fogcore.explain.local import explain
from fogcore.learning.estimators import installed, make_classifier
from tests.support.every_model import CASES, Case

_PEER = "lime's default call, 150-tree forest, 60 features"
_DOMAINS = {
    "gait": "gait detector",
    "personal": "personal model",
    "eeg": "EEG classifier",
    "multimodal": "multimodal SVM",
    "severity": "severity model",
}


def _peer() -> Callable[[], object]:
    from lime.lime_tabular import LimeTabularExplainer

    rng = np.random.default_rng(0)
    rows = rng.normal(size=(1500, 60))
    labels = np.digitize(rows[:, 0] + rows[:, 1] * rows[:, 2] + rng.normal(size=1500) / 2, [-0.5, 0.5])
    forest = make_classifier("random_forest", n_estimators=150).fit(rows, labels)
    explainer = LimeTabularExplainer(rows, random_state=0)
    return lambda: explainer.explain_instance(rows[0], forest.predict_proba)


def _explain(case: Case) -> None:
    explain(case.subject())


def measure() -> list[Row]:
    """A row for BiSAM, and one for the slowest model of each domain."""
    cases = {
        name: build(True) for name, build in CASES.items() if "catboost" not in name or installed("catboost")
    }
    times_s = {name: seconds(partial(_explain, case), repeats=1) for name, case in cases.items()}
    peer = _peer()

    def row(work: str, name: str, note: str = "") -> Row:
        # Timed again, next to the peer, since the machine's speed drifts over the minutes that all take.
        ours_s = seconds(partial(_explain, cases[name]), repeats=5)
        return Row(f"Explanation, {work}", ours_s, _PEER, seconds(peer, repeats=5), note=note)

    rows = [row("BiSAM on 64 channels", "eeg-bisam")]
    for prefix, domain in _DOMAINS.items():
        own = [name for name in cases if name.startswith(prefix)]
        slowest = max(own, key=times_s.__getitem__)
        rows.append(row(domain, slowest, f"slowest of {len(own)}: {slowest}" if len(own) > 1 else ""))
    return rows
