"""``python -m benchmarks.accuracy.explanations``: how far explanations of real recordings can be trusted.

At the moments most and least like a freeze, for the bundled detector and a personal forest, it prints:

- the R² of our LIME rules, beside that of lime's default call on the same model and moment;
- how much of the gap between the answer and the base value goes when each method's five leading reasons are
  replaced by background values, beside five features taken at random (a low answer has so small a gap that
  this overshoots 1);
- how alike SHAP values are when worked out again with ten times the evaluations.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.markdown import print_row, print_table
from fogcore.datasets import load_daphnet
from fogcore.explain.attribution import of_result
from fogcore.explain.comparison import Comparison
from fogcore.explain.local import MethodAgreement, explain
from fogcore.explain.subject import Explainable
from fogcore.imu.detection import detect
from fogcore.imu.personal.design import PAPER_DEFAULT, PersonalSettings
from fogcore.imu.personal.result import replay
from fogcore.imu.personal.training import personalize
from fogcore.imu.result import review_of
from fogcore.record.kinds import Topic
from fogcore.record.reasons import topics
from tests.support.data import DATA

_RECORDINGS = ("S01R02", "S03R02", "S05R02", "S07R02")
_PERCENTILES = {"high": (99.5, 99, 98, 96), "low": (70, 50)}
_LEADING = 5


def _topics() -> Iterator[Topic]:
    for item in load_daphnet(DATA):
        if item.recording.name.startswith(_RECORDINGS):
            yield from topics("gait", review_of(item.recording, detect(item.recording)))
        if item.recording.name.startswith(_RECORDINGS[1]):
            yield from topics(
                "warning",
                replay(item.recording, personalize([item.recording], PersonalSettings(PAPER_DEFAULT))),
            )


def _gap_removed(comparison: Comparison, weights: np.ndarray) -> float:
    gap = comparison.value - comparison.background_outputs.mean()
    leading = np.argsort(-weights * np.sign(gap))[:_LEADING]
    rows = np.tile(comparison.row, (len(comparison.background), 1))
    rows[:, leading] = comparison.background[:, leading]
    return float((comparison.value - comparison.predict(rows).mean()) / gap)


def _figures(subject: Explainable, rng: np.random.Generator) -> dict[str, float]:
    from lime.lime_tabular import LimeTabularExplainer

    ours, comparison = explain(subject), Comparison.of(subject)
    explainer = LimeTabularExplainer(comparison.background, mode="regression", random_state=0)
    default = explainer.explain_instance(comparison.row, comparison.predict)
    default_weights = np.zeros(len(subject.row))
    for column, weight in default.local_exp[1]:
        default_weights[column] = weight
    shap = ours.attributions.values[0]
    finer = of_result(Comparison.of(replace(subject, evaluations=10 * subject.evaluations))).values[0]
    return {
        "R², ours": ours.rules.r2,
        "R², default LIME": default.score,
        "gap removed, SHAP": _gap_removed(comparison, shap),
        "ours": _gap_removed(comparison, ours.rules.weights),
        "default LIME": _gap_removed(comparison, default_weights),
        "random": _gap_removed(comparison, rng.normal(size=len(shap))),
        "SHAP against LIME": ours.agreement.similarity,
        "SHAP against ten times the work": MethodAgreement.of(shap, finer).similarity,
    }


def main() -> None:
    """Print the median of each figure, by model and kind of moment."""
    rng = np.random.default_rng(0)
    found: dict[str, list[dict[str, float]]] = {}
    for topic in _topics():
        assert topic.timeline is not None
        in_order = topic.timeline.time_s[np.argsort(topic.timeline.probability, kind="stable")]
        for kind, percentiles in _PERCENTILES.items():
            for percentile in percentiles:
                subject = topic.subject(float(in_order[int(percentile / 100 * len(in_order))]))
                found.setdefault(f"{topic.title}, {kind} answers", []).append(_figures(subject, rng))
    names = list(next(iter(found.values()))[0])
    print_table(["model", "moments", *names])
    for title, moments in found.items():
        medians = (f"{np.median([moment[name] for moment in moments]):.2f}" for name in names)
        print_row([title, len(moments), *medians])


if __name__ == "__main__":
    main()
