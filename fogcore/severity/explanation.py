"""A severity result as something that ``fogcore.explain`` can take apart."""

import numpy as np

from fogcore.errors import FogError
from fogcore.explain.subject import PROBABILITY, Explainable, Feature, Trees
from fogcore.severity.features import MEASURES
from fogcore.severity.hurdle_rules import IF_FREEZER, NFOGQ, P_FOG
from fogcore.severity.model import StoredNetwork
from fogcore.severity.result import SeverityReview

OUTPUTS = {
    "nfogq": "Estimated NFOG-Q",
    "p_fog": "First hurdle: freezer or not",
    "if_freezer": "Second hurdle: score if a freezer",
}


def explainable(review: SeverityReview, output: str = "nfogq") -> Explainable:
    """One output for the patient in view, in real units and grouped by gait domain.

    The patient's size is held fixed, so every contribution is that of a gait measure.

    Args:
        review: From ``estimate``; its ``viewing`` chooses the patient.
        output: "nfogq" (the estimate), "p_fog" (the first hurdle) or "if_freezer" (the second).
    """
    if output not in OUTPUTS:
        raise FogError(f"'{output}' cannot be explained.", f"Choose one of: {', '.join(OUTPUTS)}.")
    route, visit = review.route, review.current.visit
    column = {"nfogq": NFOGQ, "p_fog": P_FOG, "if_freezer": IF_FREEZER}[output]

    def predict(rows: np.ndarray) -> np.ndarray:
        values = route.outputs(rows, visit.leg_m)[:, column]
        return np.column_stack([1 - values, values]) if column == P_FOG else values[:, None]

    names: tuple[str, ...] = ("not being a freezer", "being a freezer")
    if column != P_FOG:
        conditional = column == IF_FREEZER and route.rule != "single"
        names = ("NFOG-Q if a freezer" if conditional else "estimated NFOG-Q",)
    hurdle = route.first if column == P_FOG else route.second
    of_one_hurdle = column != NFOGQ or route.rule == "single"
    slow = isinstance(route.first, StoredNetwork) or isinstance(route.second, StoredNetwork)
    measures = [MEASURES[key] for key in route.measures]
    return Explainable(
        features=tuple(Feature(m.key, m.label, m.unit, {"Gait domain": m.domain}) for m in measures),
        predict=predict,
        outputs=names,
        shown=len(names) - 1,
        row=np.array([visit.measures[key] for key in route.measures]),
        background=route.summary.sample(),
        background_note="a summary of the model's training patients",
        card=route.card,
        scale=PROBABILITY if column == P_FOG else "points",
        trees=Trees.of(hurdle, lambda rows: route.standardised(rows, visit.leg_m)) if of_one_hurdle else None,
        usual=route.summary.median,
        usual_note="the training patients' median",
        evaluations=1100 if slow else 12_000,
        about=review.finding(),
        keys={"id": review.current.id},
    )
