"""Estimates and validations as JSON, text and tables, behind the results' own methods."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fogcore.core.wording import figure
from fogcore.severity.estimation import IN_TRAINING
from fogcore.severity.features import MEASURES, MINIMAL_DETECTABLE_CHANGE, dimensionless
from fogcore.severity.gait_table import STATE_PHRASES
from fogcore.severity.result import PatientEstimate, SeverityReview

if TYPE_CHECKING:
    from fogcore.learning.scores import ScoreSheet
    from fogcore.severity.model import SeverityModel
    from fogcore.severity.training import Training

SCALES = "RMSE is in points of the NFOG-Q. Published figures are the mean ± SD of the folds."


def _patient_as_json(patient: PatientEstimate, review: SeverityReview) -> dict[str, Any]:
    route, card, known = review.model.routes[patient.route], review._card_of(patient), review.freezer_scores
    two_hurdles, personal = route.rule != "single" or known, card is route.card
    # A second hurdle's own range has no counted coverage.
    coverage = route.coverage if not known else None if personal else card.scores[0].value
    return {
        "id": patient.id,
        "p_fog": patient.p_fog,
        "nfogq": patient.nfogq,
        "interval": list(patient.interval),
        "nfogq_if_freezer": patient.if_freezer if two_hurdles else None,
        "interval_if_freezer": review._if_freezer_interval(patient) if two_hurdles else None,
        "interval_coverage": None if card.demonstration else coverage,
        "known_freezer": bool(known),
        "personal": personal,
        "medication": patient.visit.medication,
        "measures": patient.visit.measures,
        "in_training": patient.in_training,
        "seen_in_training": patient.in_training,
        "model": card.summary,
        "demonstration": review.simulated or route.card.demonstration,
        "notes": list(patient.notes),
        "warnings": list(patient.warnings),
    }


def review_as_json(review: SeverityReview) -> dict[str, Any]:
    """Every patient's estimate. Each carries the summary of the route that answered for them."""
    warnings = list(review.warnings)
    if seen := sum(patient.in_training for patient in review.patients):
        warnings.insert(
            0,
            f"{seen} of these patients cannot be told from the model's training patients, so their "
            "estimates are no test of it.",
        )
    known = review.freezer_scores
    typical = [known.uncertainty] if known and known.card in map(review._card_of, review.patients) else []
    warnings += [f"{who} was not estimated. {reason}" for who, reason in review.skipped]
    routes = [patient.route for patient in review.patients]
    commonest = review.patients[routes.index(max(sorted(set(routes)), key=routes.count))]
    return {
        "patients": [_patient_as_json(patient, review) for patient in review.patients],
        "skipped": [{"id": who, "reason": reason} for who, reason in review.skipped],
        "minimal_detectable_change": MINIMAL_DETECTABLE_CHANGE,
        "seen_in_training": review.seen_in_training,
        "layouts": list(review.layouts),
        "model": review._card_of(commonest).summary,
        "notes": [
            *typical,
            *review.notes,
            *dict.fromkeys(n for p in review.patients for n in p.notes),
            *warnings,
        ],
        "warnings": warnings,
    }


def review_as_text(review: SeverityReview) -> str:
    """A line per patient, with their warnings."""
    lines, known = ["estimated NFOG-Q, 0 to 28"], review.freezer_scores
    for patient in review.patients:
        first = f"probability of being a freezer {patient.shown_probability}"
        lines.append(
            f"  {patient.id}: about {patient.nfogq:.0f}, range {patient.shown_interval}; "
            f"{'a known freezer' if known else first} ({STATE_PHRASES[patient.visit.medication]})"
        )
        lines += [f"    Warning: {warning}" for warning in patient.warnings if warning != IN_TRAINING]
    return "\n".join(lines)


def patients_table(review: SeverityReview) -> pd.DataFrame:
    """One row per patient."""
    return pd.DataFrame(
        {
            "Patient": patient.id,
            "Estimated NFOG-Q": round(patient.nfogq, 1),
            "From": round(patient.interval[0], 1),
            "To": round(patient.interval[1], 1),
            "Probability of being a freezer": round(patient.p_fog, 2),
            "Reported NFOG-Q": math.nan if patient.reported_nfogq is None else patient.reported_nfogq,
            "Visit": STATE_PHRASES[patient.visit.medication],
            "Warnings": " ".join((*review.warnings, *patient.warnings)),
            "Model": review._card_of(patient).summary,
            "Demonstration": review.demonstration,
        }
        for patient in review.patients
    )


def measures_table(patient: PatientEstimate) -> pd.DataFrame:
    """All of a patient's measures by visit, also without dimensions where the size is known."""
    rows = []
    for key, measure in MEASURES.items():
        row: dict[str, Any] = {"Domain": measure.domain, "Measure": measure.label, "Unit": measure.unit}
        for visit in patient.visits:
            if key in visit.measures:
                row[_visit_heading(visit.medication)] = round(visit.measures[key], 3)
        if patient.visit.leg_m and key in patient.visit.measures and measure.unit != "%":
            scaled = dimensionless(np.array([[patient.visit.measures[key]]]), [key], patient.visit.leg_m)
            row[f"{_visit_heading(patient.visit.medication)}, dimensionless"] = round(float(scaled[0, 0]), 3)
        if len(row) > 3:
            rows.append(row)
    return pd.DataFrame(rows)


def _visit_heading(medication: str) -> str:
    return medication.upper() if medication in ("on", "off") else "Value"


def training_as_json(training: Training) -> dict[str, Any]:
    """``validation`` is strict and ``published`` the paper's protocol, both for the main route."""
    routes = training.model.routes
    intervals = {f"{row.metric}_ci": [row.score.low, row.score.high] for row in routes[0].score_sheet().rows}
    return {
        "validation": _values(training.strict.score_sheet()) | intervals,
        "published": _values(training.published.score_sheet()),
        "routes": [
            {"medication": route.medication, "scaled": route.scaled, "measures": list(route.measures)}
            | _values(route.score_sheet())
            for route in routes
        ],
        "notes": [*training.notes, *training.warnings],
    }


def _values(sheet: ScoreSheet) -> dict[str, float]:
    return {row.metric: row.score.value for row in sheet.rows}


def training_as_text(training: Training) -> str:
    """The main route under both protocols, and then each route."""
    scores = training.score_sheet().side_by_side().to_string(index=False)
    routes = routes_table(training.model).drop(columns="Measures").to_string(index=False)
    return f"{scores}\n{SCALES}\n\n{routes}"


def routes_table(model: SeverityModel) -> pd.DataFrame:
    """What each route needs, and its strict figures."""
    sheets = [route.score_sheet() for route in model.routes]
    return pd.DataFrame(
        {
            "Input": route.label,
            "RMSE": _figure(sheet["rmse"].value),
            "Mean guess": _figure(sheet["rmse"].baseline),
            "AUROC": _figure(sheet["auroc"].value),
            "Range (points)": f"±{route.margin:.0f}",
            "Coverage": f"{route.coverage:.0%}",
            "Measures": ", ".join(MEASURES[key].label for key in route.measures),
        }
        for route, sheet in zip(model.routes, sheets, strict=True)
    )


def _figure(value: float | None) -> str:
    return figure(value, missing="not measurable")
