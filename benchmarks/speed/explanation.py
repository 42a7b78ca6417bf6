"""One local explanation, SHAP and LIME together, against lime's default call on a 150-tree forest."""

from functools import partial

import numpy as np

from benchmarks.every_model import CASES, Case
from benchmarks.speed.timing import Row, seconds
from fogcore.explain.local import explain
from fogcore.learning.estimators import installed, make_classifier

_PEER = "lime's default call, 150-tree forest, 60 features"
_DOMAINS = {
    "gait": "gait detector",
    "personal": "personal model",
    "eeg": "EEG classifier",
    "multimodal": "multimodal SVM",
    "severity": "severity model",
}


def _peer_s() -> float:
    from lime.lime_tabular import LimeTabularExplainer

    rng = np.random.default_rng(0)
    rows = rng.normal(size=(1500, 60))
    labels = np.digitize(rows[:, 0] + rows[:, 1] * rows[:, 2] + rng.normal(size=1500) / 2, [-0.5, 0.5])
    forest = make_classifier("random_forest", n_estimators=150).fit(rows, labels)
    explainer = LimeTabularExplainer(rows, random_state=0)
    return seconds(lambda: explainer.explain_instance(rows[0], forest.predict_proba), repeats=5)


def _explain(case: Case) -> None:
    explain(case.subject())


def measure() -> list[Row]:
    """A row for BiSAM, and one for the slowest model of each domain."""
    names = [name for name in CASES if "catboost" not in name or installed("catboost")]
    times_s = {name: seconds(partial(_explain, CASES[name](True))) for name in names}
    peer_s = _peer_s()
    rows = [Row("Explanation, BiSAM on 64 channels", times_s["eeg-bisam"], _PEER, peer_s, times_as_long=2)]
    for prefix, domain in _DOMAINS.items():
        own = {name.partition("-")[2]: time_s for name, time_s in times_s.items() if name.startswith(prefix)}
        slowest = max(own, key=own.__getitem__)
        note = f"slowest of {len(own)}: {slowest}" if len(own) > 1 else ""
        rows.append(Row(f"Explanation, {domain}", own[slowest], _PEER, peer_s, times_as_long=2, note=note))
    return rows
