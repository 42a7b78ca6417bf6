"""One patient's probability as so many people in twenty, and how such probabilities held."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from fogcore.learning.intervals import share_interval
from fogcore.plots.style import NEUTRAL, PALETTE, RAISES, safe, styled, translucent
from fogcore.plots.validation import unit_square

if TYPE_CHECKING:
    from fogcore.clinical.model import CohortCalibration
    from fogcore.clinical.result import FreezerEstimate
    from fogcore.eeg.result import Classification

_PEOPLE = 20


def freezer_odds(estimate: FreezerEstimate) -> go.Figure:
    """Of twenty patients with these facts, how many freeze, above as many of the whole clinic.

    Args:
        estimate: From ``clinical.classify``.
    """
    rows = {"Patients like this one": estimate.interval, "All the clinic's": (estimate.base_rate,) * 2}
    return _in_twenty(rows, "Freeze", "May or may not", "Do not")


def classification_odds(result: Classification) -> go.Figure:
    """The same for an EEG model, which gives no interval, above the people that it learnt from."""
    rows = {"People like this one": (result.p_fog,) * 2, "Training cohort": (result.model.prevalence,) * 2}
    if result.model.target.freezing:
        return _in_twenty(rows, "Freeze", "", "Do not")
    return _in_twenty(rows, safe(result.model.classes[-1]), "", "Others")


def _in_twenty(rows: dict[str, tuple[float, float]], *names: str) -> go.Figure:
    # Neither none nor all: no model is that sure.
    counts = np.clip(np.round(_PEOPLE * np.array(list(rows.values()))), 1, _PEOPLE - 1).astype(int)
    ends = np.column_stack([np.zeros(len(rows), int), counts, np.full(len(rows), _PEOPLE)])
    looks = ((RAISES, RAISES), (translucent(RAISES, 0.25), RAISES), (translucent(NEUTRAL, 0.1), NEUTRAL))
    figure = go.Figure()
    for kind, (name, (fill, edge)) in enumerate(zip(names, looks, strict=True)):
        if places := [(x, y) for y, row in enumerate(ends) for x in range(row[kind], row[kind + 1])]:
            x, y = zip(*places, strict=True)
            marker = {"size": 17, "color": fill, "line": {"color": edge, "width": 1.5}}
            figure.add_scatter(x=x, y=y, name=name, mode="markers", marker=marker, hoverinfo="skip")
    labels = [
        f"{who}<br><b>{f'about {low}' if low == high else f'{low} to {high}'} in {_PEOPLE}</b>"
        for who, (low, high) in zip(rows, counts, strict=True)
    ]
    figure.update_xaxes(visible=False, range=(-1, _PEOPLE), fixedrange=True)
    figure.update_yaxes(tickvals=[0, 1], ticktext=labels, range=(1.5, -0.5), fixedrange=True)
    figure.update_yaxes(showgrid=False, zeroline=False)
    figure.update_layout(showlegend=True, legend={"itemclick": False, "itemdoubleclick": False})
    return styled(figure.update_layout(margin={"t": 30, "b": 0}), 130)


def cohort_calibration(cohorts: Sequence[CohortCalibration]) -> go.Figure:
    """The share who freeze, with its 95% interval, against the probability given, in each cohort left out.

    Args:
        cohorts: A freezer estimate's ``route.calibration``.
    """
    figure = unit_square("Probability given", "Share who freeze")
    for each, symbol, colour in zip(cohorts, ("circle", "square", "diamond"), PALETTE, strict=False):
        low, high = np.transpose(list(map(share_interval, each.observed * each.sizes, each.sizes)))
        figure.add_scatter(
            x=each.predicted,
            y=each.observed,
            error_y={"array": high - each.observed, "arrayminus": each.observed - low, "thickness": 1},
            customdata=each.sizes,
            mode="lines+markers",
            marker={"symbol": symbol, "size": 10, "color": colour},
            name=safe(each.cohort),
            hovertemplate="%{customdata} patients: given %{x:.0%}, and %{y:.0%} freeze",
        )
    figure.update_xaxes(tickformat=".0%").update_yaxes(tickformat=".0%")
    return styled(figure.update_layout(margin={"t": 10}), 360)
