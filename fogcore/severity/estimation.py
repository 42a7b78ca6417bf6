"""From a gait table to one NFOG-Q estimate per patient."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fogcore.errors import FogError
from fogcore.severity.checks import check_table, misfit_doubts
from fogcore.severity.features import MEASURES, NFOGQ_MAX, named
from fogcore.severity.gait_table import OFF, ON, STATE_PHRASES, UNSTATED, GaitTable, GaitVisit
from fogcore.severity.model import Route, SeverityModel, bundled
from fogcore.severity.result import PatientEstimate, SeverityReview

FAR_SD = 3.0
"""A measure this many standard deviations from the training mean is flagged."""

_STEADY_WALKING_CV_PCT = 25
IN_TRAINING = (
    "These measures cannot be told from those of a patient that the model was trained on, so the estimate "
    "is no test of it, and is likely to look better than it would for a new patient."
)


def estimate(
    table: GaitTable, model: SeverityModel | None = None, *, freezer: bool = False
) -> SeverityReview:
    """Estimate every patient's NFOG-Q.

    An OFF visit is used where there is one, as in Xu et al. (2024). A patient who lacks a needed measure is
    listed in ``skipped``; if all do, the table is refused with the names of the missing measures.

    Args:
        table: From ``read_gait``, ``from_measures`` or ``simulate_cohort``. Its NFOG-Q totals are never used.
        model: From ``train`` or a model file; by default the bundled one.
        freezer: Whether the patients are known to freeze. ``p_fog`` is then 1, and the range is at most
            16 points wide; see ``SeverityReview.for_freezers``.
    """
    check_table(table)
    model = model or bundled()
    patients, skipped = [], []
    for who, visits in table.by_patient().items():
        states = _one_per_state(visits)
        options = list(_options(states, model))
        usable = [option for option in options if not _missing(option[0], model.routes[option[1]])]
        if usable:
            patients.append(_estimated(*usable[0], states, visits, model))
        else:
            skipped.append((who, _why_not(options, model)))
    if not patients:
        problems = [
            f"'{column.header}' was not used: {column.problem}." for column in table.columns if column.problem
        ]
        raise FogError(
            " ".join([skipped[0][1], *problems[:3]]),
            "Add what is missing, say which column holds it, or choose a model that does without it.",
            table.file,
        )
    review = SeverityReview(
        tuple(patients),
        model,
        skipped=tuple(skipped),
        layouts=table.layouts,
        columns=table.columns,
        sources=table.sources,
        notes=table.notes,
        warnings=table.warnings,
        simulated=table.simulated,
        n_in_table=len(patients) + len(skipped),
    )
    return review.for_freezers() if freezer else review


def with_model(review: SeverityReview, model: SeverityModel) -> SeverityReview:
    """The review's patients under another model, with the same one in view."""
    visits = tuple(visit for patient in review.patients for visit in patient.visits)
    table = GaitTable(
        visits,
        review.layouts,
        review.columns,
        review.sources,
        review.notes,
        review.warnings,
        review.simulated,
    )
    again = replace(estimate(table, model, freezer=bool(review.freezer_scores)), n_in_table=review.n_in_table)
    if reason := dict(again.skipped).get(review.current.id):
        raise FogError(reason, "Add what is missing, or choose a model that does without it.", table.file)
    return again.viewing(review.current.id).with_reported(review.reported_nfogq)


def _one_per_state(visits: Sequence[GaitVisit]) -> list[GaitVisit]:
    """The visits of each medication state averaged, OFF first."""
    merged = []
    for state in (OFF, ON, UNSTATED):
        if same := [visit for visit in visits if visit.medication == state]:
            values = {key: [v.measures[key] for v in same if key in v.measures] for key in MEASURES}
            scores = [visit.nfogq for visit in same if visit.nfogq is not None]
            measures = {key: float(np.mean(found)) for key, found in values.items() if found}
            nfogq, count = float(np.mean(scores)) if scores else None, sum(v.n_averaged for v in same)
            merged.append(replace(same[-1], measures=measures, nfogq=nfogq, n_averaged=count))
    return merged


def _options(states: list[GaitVisit], model: SeverityModel) -> Iterator[tuple[GaitVisit, int]]:
    """Visits and routes, best first: own state, then pooled, and the other state only if need be."""
    trained = {route.medication for route in model.routes}
    served = [visit for visit in states if trained & {visit.medication, UNSTATED}]
    for visit in served or states:
        state = next(s for s in (visit.medication, UNSTATED, OFF, ON) if s in trained)
        for index, route in enumerate(model.routes):
            if route.medication == state:
                yield visit, index


def _missing(visit: GaitVisit, route: Route) -> list[str]:
    absent = [key for key in route.measures if key not in visit.measures]
    return [named([key]) for key in absent] + ["height or leg length"] * (route.scaled and not visit.leg_m)


def _why_not(options: list[tuple[GaitVisit, int]], model: SeverityModel) -> str:
    missing = min((_missing(visit, model.routes[index]) for visit, index in options), key=len)
    return f"The model needs measures that are missing: {', '.join(missing)}."


def _estimated(
    visit: GaitVisit, index: int, states: list[GaitVisit], visits: Sequence[GaitVisit], model: SeverityModel
) -> PatientEstimate:
    route = model.routes[index]
    row = np.array([[visit.measures[key] for key in route.measures]])
    p_fog, if_freezer, nfogq = (float(value) for value in route.outputs(row, visit.leg_m)[0])
    if not np.isfinite([p_fog, if_freezer, nfogq]).all():
        raise FogError("The model gives no number for these measures.", "Train it again, or choose another.")
    in_training = any(model.reference.holds(v.measures) for v in visits)
    warnings = [IN_TRAINING] * in_training + _doubts(visit, route, row)
    return PatientEstimate(
        visit.patient,
        p_fog,
        if_freezer,
        nfogq,
        (max(0.0, nfogq - route.margin), min(NFOGQ_MAX, nfogq + route.margin)),
        index,
        (visit, *(other for other in states if other is not visit)),
        visit.nfogq,
        in_training,
        tuple(_assumptions(visit, route, states)),
        tuple(warnings),
    )


def _assumptions(visit: GaitVisit, route: Route, states: list[GaitVisit]) -> Iterator[str]:
    if len(states) > 1:
        yield f"The estimate rests on one visit: {STATE_PHRASES[visit.medication]}."
    elif visit.medication == UNSTATED:
        yield "The medication state is not given. Stating it lets a model for that state answer."
    elif visit.medication == ON:
        yield "There is only an ON visit. Freezers' walking differs less from others' when ON than when OFF."
    if not visit.leg_m:
        yield "No height or leg length is given, so the measures are not adjusted for body size."
    elif route.scaled and not visit.leg_length_m:
        yield "The measures were adjusted for body size, with leg length taken as 53% of height."


def _doubts(visit: GaitVisit, route: Route, row: np.ndarray) -> list[str]:
    doubts = []
    if visit.n_averaged > 1:
        doubts.append(f"{visit.n_averaged} visits were averaged. Give one visit alone to estimate that one.")
    if route.medication not in (visit.medication, UNSTATED):
        doubts.append(
            f"The model learnt from walking {STATE_PHRASES[route.medication]} only, and this visit is "
            f"{STATE_PHRASES[visit.medication]}. Its figures and interval may not hold."
        )
    distances = np.abs(route.standardised(row, visit.leg_m)[0])
    for key, value, distance in zip(route.measures, row[0], distances, strict=True):
        if distance > FAR_SD:
            doubts.append(
                f"{MEASURES[key].label} of {MEASURES[key].show(value)} is far from anything in the training "
                "data. Check it and its unit; the estimate and its interval may not hold."
            )
    doubts += misfit_doubts(visit.measures)
    if (unevenness := visit.measures.get("stride_length_cv_pct", 0)) > _STEADY_WALKING_CV_PCT:
        doubts.append(
            f"Stride length varies by {unevenness:.0f}%, so the walk probably holds a start, stop, turn or "
            "freeze. The model is for steady walking."
        )
    return doubts
