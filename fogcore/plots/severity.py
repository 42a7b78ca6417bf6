"""Figures of a severity estimate, of gait profiles, and of how the hurdles did in validation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from fogcore.plots.style import (
    GRID,
    LOWERS,
    NEUTRAL,
    PALETTE,
    PRIMARY,
    RAISES,
    RATED,
    safe,
    styled,
    translucent,
)
from fogcore.severity.features import MEASURES, MINIMAL_DETECTABLE_CHANGE, NFOGQ_MAX
from fogcore.severity.gait_table import OFF, ON, UNSTATED
from fogcore.severity.model import SCORE_BINS, Reference, Route
from fogcore.severity.profiles import FREEZERS, NON_FREEZERS, PATIENT, Profiles

if TYPE_CHECKING:
    from fogcore.severity.result import PatientEstimate
    from fogcore.severity.validation import HeldOutEstimates

_COLOURS = {NON_FREEZERS: LOWERS, FREEZERS: RAISES, PATIENT: PALETTE[1]}
_BINS = [f"{low}-{high}" if high else "0" for low, high in SCORE_BINS]
_RADAR_EDGE = 250


def score_scale(patient: PatientEstimate) -> go.Figure:
    """The estimate and its range on the whole scale, beside the minimal detectable change.

    Args:
        patient: One of a severity review's ``patients``.
    """
    low, high = patient.interval
    rows = ["Estimate and range", "Minimal detectable change"]
    start = float(
        np.clip(patient.nfogq - MINIMAL_DETECTABLE_CHANGE / 2, 0, NFOGQ_MAX - MINIMAL_DETECTABLE_CHANGE)
    )

    def bar(row: str, base: float, length: float, colour: str, width: float, hover: str) -> go.Bar:
        return go.Bar(
            y=[row],
            x=[length],
            base=[base],
            orientation="h",
            width=width,
            marker_color=colour,
            hovertemplate=f"{hover}<extra></extra>",
        )

    figure = go.Figure(
        [
            bar(rows[0], 0, NFOGQ_MAX, translucent(NEUTRAL, 0.15), 0.6, "The whole scale"),
            bar(rows[0], low, high - low, translucent(PRIMARY, 0.4), 0.6, f"Range {patient.shown_interval}"),
            bar(rows[1], start, MINIMAL_DETECTABLE_CHANGE, NEUTRAL, 0.14, "Smaller changes may be noise"),
        ]
    )
    figure.add_annotation(
        x=start + MINIMAL_DETECTABLE_CHANGE / 2,
        y=rows[1],
        yshift=14,
        showarrow=False,
        text=f"{MINIMAL_DETECTABLE_CHANGE} points",
    )
    marks = [
        ("Estimate", patient.nfogq, "circle", PRIMARY),
        ("Reported", patient.reported_nfogq, "diamond", RATED),
    ]
    for name, value, symbol, colour in marks:
        if value is not None:
            figure.add_scatter(
                x=[value],
                y=[rows[0]],
                name=name,
                mode="markers",
                cliponaxis=False,
                marker={
                    "size": 18,
                    "symbol": symbol,
                    "color": colour,
                    "line": {"width": 2, "color": "white"},
                },
                hovertemplate=f"{name} {value:.0f}<extra></extra>",
            )
    figure.update_traces(showlegend=False, selector={"type": "bar"})
    figure.update_layout(barmode="overlay", showlegend=True, margin={"t": 28, "r": 16})
    figure.update_xaxes(range=[-0.4, NFOGQ_MAX + 0.4], dtick=4, title="NFOG-Q total", fixedrange=True)
    figure.update_yaxes(autorange="reversed", showgrid=False, fixedrange=True)
    return styled(figure, height=190)


def _name(who: str, state: str) -> str:
    return who if state == UNSTATED else f"{who}, {state.upper()}"


def _real_values(profiles: Profiles, who: str, state: str) -> list[str]:
    return [MEASURES[k].show(v) for k, v in zip(profiles.keys, profiles.values[who, state], strict=True)]


def _axis_labels(profiles: Profiles) -> list[str]:
    return ["<br>".join(MEASURES[key].label.rsplit(" ", 1)) for key in profiles.keys]


def radar(profiles: Profiles, shown: list[tuple[str, str]]) -> go.Figure:
    """Profiles as a share of the typical value. ON is dashed, and what exceeds the edge is drawn on it."""
    figure, labels, furthest = go.Figure(), _axis_labels(profiles), 120.0
    for who, state in shown:
        if (who, state) not in profiles.values:
            continue
        radii = np.minimum(100 * profiles.relative(who, state), _RADAR_EDGE).tolist()
        furthest, texts = max(furthest, *radii), _real_values(profiles, who, state)
        figure.add_scatterpolar(
            r=radii + radii[:1],
            theta=labels + labels[:1],
            text=texts + texts[:1],
            name=_name(who, state),
            mode="lines+markers",
            marker={"size": 8 if who == PATIENT else 5, "symbol": "diamond" if who == FREEZERS else "circle"},
            line={
                "color": _COLOURS[who],
                "width": 3 if who == PATIENT else 2,
                "dash": "dash" if state == ON else None,
            },
            fill="toself" if who == PATIENT else None,
            fillcolor=translucent(_COLOURS[who], 0.12),
            hoveron="points",
            hovertemplate="%{theta}: %{text}",
        )
    figure.update_layout(
        polar={
            "radialaxis": {
                "range": [0, furthest * 1.03],
                "tickvals": [100, 200],
                "ticksuffix": "%",
                "showline": False,
                "angle": 108,
                "tickangle": 108,
                "tickfont": {"size": 11},
            },
            "angularaxis": {
                "rotation": 90,
                "linecolor": GRID,
                "direction": "clockwise",
                "tickfont": {"size": 12},
            },
        },
        legend={"y": -0.14, "yanchor": "top", "x": 0.5, "xanchor": "center"},
        margin={"l": 85, "r": 85, "t": 45, "b": 70},
    )
    return styled(figure, height=450)


def state_bars(profiles: Profiles) -> go.Figure:
    """Each measure in the four groups, and in this patient, OFF (solid) and ON (hatched)."""
    figure = go.Figure()
    for who in (NON_FREEZERS, FREEZERS, PATIENT):
        for state in (OFF, ON):
            if (who, state) in profiles.values:
                figure.add_bar(
                    x=_axis_labels(profiles),
                    y=100 * profiles.relative(who, state),
                    customdata=_real_values(profiles, who, state),
                    name=_name(who, state),
                    marker={
                        "color": _COLOURS[who],
                        "pattern": {"shape": "/" if state == ON else "", "solidity": 0.5},
                    },
                    hovertemplate="%{x}: %{customdata}",
                )
    figure.update_yaxes(title="Share of the typical value", ticksuffix="%")
    figure.update_xaxes(tickangle=0, tickfont={"size": 12})
    return styled(figure, height=340)


def score_distribution(reference: Reference) -> go.Figure:
    """The training patients' totals, with the excess of zeros that the first hurdle is for."""
    colours = [LOWERS] + [RAISES] * (len(_BINS) - 1)
    figure = go.Figure(
        go.Bar(
            x=_BINS,
            y=reference.score_counts,
            marker_color=colours,
            hovertemplate="%{y} patients<extra></extra>",
        )
    )
    figure.update_xaxes(title="Reported NFOG-Q", type="category")
    figure.update_yaxes(title="Patients")
    return styled(figure, height=280)


def hurdle_calls(route: Route) -> go.Figure:
    """Where the first hurdle sent held-out patients, by their reported total."""
    names = ("Called a non-freezer", "Called a freezer")
    figure = go.Figure(
        [
            go.Bar(x=_BINS, y=shares, name=name, marker_color=colour, hovertemplate="%{y:.0%} of patients")
            for name, shares, colour in zip(names, route.calls, (LOWERS, RAISES), strict=True)
        ]
    )
    figure.update_xaxes(title="Reported NFOG-Q", type="category")
    figure.update_yaxes(title="Held-out patients", tickformat=".0%")
    return styled(figure.update_layout(barmode="stack"), height=280)


def error_against_trees(reference: Reference, mean_guess: float | None) -> go.Figure:
    """The held-out error of an MGWRF hurdle model as its forests grow."""
    figure = go.Figure()
    names = ("Shared: as many trees in both hurdles", "Independent: 19 trees in the first")
    for name, errors, correlations in zip(names, reference.tree_rmse, reference.tree_cc, strict=True):
        figure.add_scatter(
            x=np.arange(1, len(errors) + 1),
            y=errors,
            text=[f", correlation {cc:.2f}" if np.isfinite(cc) else "" for cc in correlations],
            name=name,
            hovertemplate="%{x} trees: RMSE %{y:.1f}%{text}<extra></extra>",
        )
    if mean_guess is not None:
        figure.add_scatter(
            x=[1, reference.tree_rmse.shape[1]],
            y=[mean_guess] * 2,
            name="Guessing the mean",
            mode="lines",
            line={"color": NEUTRAL, "dash": "dash"},
            hoverinfo="skip",
        )
    figure.update_xaxes(title="Trees")
    figure.update_yaxes(title="RMSE (points)")
    return styled(figure, height=300)


def held_out_estimates(held_out: HeldOutEstimates) -> go.Figure:
    """Each patient's reported total beside their held-out estimate, averaged over the rounds."""
    patients = np.unique(held_out.patients)
    truth, estimates = (
        np.array([values[held_out.patients == who].mean() for who in patients])
        for values in (held_out.truth, held_out.nfogq)
    )
    order = np.lexsort((estimates, truth))
    figure = go.Figure()
    for name, values, symbol, colour in (
        ("Reported", truth, "diamond", RATED),
        ("Estimated when held out", estimates, "circle", PRIMARY),
    ):
        figure.add_scatter(
            y=values[order],
            text=[safe(who) for who in patients[order]],
            name=name,
            mode="markers",
            marker={"size": 10, "symbol": symbol, "color": colour},
            hovertemplate="%{text}: %{y:.1f}",
        )
    figure.update_xaxes(
        title="Patients, by reported total", showticklabels=False, showgrid=False, zeroline=False
    )
    figure.update_yaxes(title="NFOG-Q", range=[-1, NFOGQ_MAX + 1])
    return styled(figure, height=340)
