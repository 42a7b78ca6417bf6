"""Training a route for every set of facts, each validated on cohorts that it never saw."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fogcore.clinical.features import FACTS, facts_named
from fogcore.clinical.fitting import fit_slopes, usable
from fogcore.clinical.model import FactsRoute, FreezerModel
from fogcore.clinical.validation import LEFT_OUT, leave_out_each, overall_auroc
from fogcore.core.cards import ModelCard
from fogcore.core.wording import in_a_row

SUBSETS = tuple(facts for size in range(len(FACTS), 0, -1) for facts in combinations(FACTS, size))

_LIMITS = {
    "": "It has not seen the patient walk, and it does not say who will freeze later. Ask the patient.",
    "updrs3": "Part III is the MDS-UPDRS's, scored ON medication. The older UPDRS scores lower.",
    "ledd_mg": "Doses are raised for those who freeze, so the dose is a sign and not a cause.",
}
_CASE_MIX = (
    "For a given base rate it answers too low in a clinic of mostly early disease, and too high in one of "
    "mostly late. The interval allows for that."
)


def train_route(patients: pd.DataFrame, facts: tuple[str, ...], limits: tuple[str, ...] = ()) -> FactsRoute:
    """The model for one set of ``facts``. ``limits`` are further sentences for its card."""
    left_out, taught = leave_out_each(patients, facts), usable(patients, facts)
    cohorts = list(taught["cohort"].unique())
    untested = [
        f"{name} lacks one of these facts: it teaches the other slopes, and cannot test this model."
        for name in cohorts
        if name not in {each.name for each in left_out}
    ]
    card = ModelCard(
        name=f"Logistic model of {facts_named(facts)}",
        kind="clinical",
        trained_on=f"{len(taught)} patients of {in_a_row(cohorts)} ({taught['freezer'].sum()} freezers)",
        simulated=False,
        inputs=tuple(FACTS[key].noun for key in facts),
        scores=(overall_auroc(left_out), *(each.auroc() for each in left_out)),
        baseline="guessing",
        validation=LEFT_OUT,
        limits=(*(_LIMITS[key] for key in ("", *facts) if key in _LIMITS), _CASE_MIX, *untested, *limits),
    )
    drift = float(np.sqrt(np.mean([each.drift**2 for each in left_out])))
    # Student's t, since the drift is known from so few cohorts.
    drifts = float(stdtrit(max(len(left_out) - 1, 2), 0.975))
    bands = tuple(each.calibration() for each in left_out)
    return FactsRoute(fit_slopes(patients, facts), card, drift, bands, drifts)


def train(patients: pd.DataFrame, limits: tuple[str, ...] = ()) -> FreezerModel:
    """A route for each set of facts, from a table like that of ``datasets.load_clinical_facts``."""
    routes = tuple(train_route(patients, facts, limits) for facts in SUBSETS)
    return FreezerModel(routes[0].card, routes)
