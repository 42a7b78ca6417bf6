"""Figures of early warning: a replay, and a personal model's scores under both protocols."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fogcore.core.cards import Score
from fogcore.imu.display import visible
from fogcore.imu.personal.design import ESTIMATORS
from fogcore.imu.personal.labels import FOG, STATES
from fogcore.imu.personal.result import Replay
from fogcore.imu.personal.studies import BothProtocols, FeatureCurve
from fogcore.imu.personal.windows import HOP_S
from fogcore.imu.personal.wording import OUTCOME_NAMES, warning_event
from fogcore.plots.gait import episode_boxes
from fogcore.plots.style import (
    CLICKABLE,
    MOMENT,
    NEUTRAL,
    PALETTE,
    PRIMARY,
    STATE_COLOURS,
    STATE_NAMES,
    styled,
    translucent,
)
from fogcore.plots.validation import error_bars
from fogcore.signal.episodes import Episode, episodes_on_timeline

PROTOCOL_NAMES = {"strict": "Strict: time held out", "published": "Published: shuffled windows"}

_PROTOCOL_COLOURS = {"strict": PRIMARY, "published": PALETTE[1]}
_MARKERS = {
    "in_time": ("triangle-down", PALETTE[1]),
    "late": ("triangle-down-open", PALETTE[5]),
    "false": ("x", NEUTRAL),
    "unknown": ("triangle-down", PRIMARY),
}
_MAX_SIGNAL_POINTS, _MAX_DECISIONS = 4000, 1500
_BEFORE_S, _AFTER_S, _FRAME_S = 10.0, 8.0, 0.25


def replay_timeline(played: Replay, moment_s: float | None = None) -> go.Figure:
    """The whole recording: warnings, the signal over the labelled freezes, and the probabilities.

    Args:
        played: From ``imu.replay``.
        moment_s: A moment to mark with an upright line.
    """
    view = Episode(0.0, float(played.time_s[-1]) + HOP_S)
    traces = _traces(played, view)
    if played.labelled.any() and not played.labelled.all():
        unlabelled = episodes_on_timeline(~played.labelled, played.time_s, HOP_S)
        grey = translucent(NEUTRAL, 0.15)
        traces.insert(
            0, episode_boxes(unlabelled, 0, 1, name="Not labelled", fillcolor=grey, line={"width": 0})
        )
    figure = _frame(traces, played, view)
    if moment_s is not None:
        figure.add_shape(
            type="line",
            x0=moment_s,
            x1=moment_s,
            y0=0,
            y1=0.88,
            yref="paper",
            line={"color": MOMENT, "width": 2.5},
        )
    return figure


def replay_close_up(played: Replay, moment_s: float) -> go.Figure:
    """The seconds around a moment, with a button that scrolls them in as a monitor would."""
    view = Episode(max(0.0, moment_s - _BEFORE_S), min(moment_s + _AFTER_S, float(played.time_s[-1])) + HOP_S)
    figure = _frame(_traces(played, view), played, view)
    figure.frames = [
        {"layout": {"xaxis": {"range": [now_s - view.duration_s, now_s]}}}
        for now_s in np.arange(view.start_s, view.end_s + _FRAME_S / 2, _FRAME_S)
    ]
    pace = {
        "frame": {"duration": _FRAME_S * 1000, "redraw": False},
        "transition": {"duration": 0},
        "mode": "immediate",
    }
    play = {"label": "▶ Play in real time", "method": "animate", "args": [None, pace]}
    menu = {
        "type": "buttons",
        "buttons": [play],
        "showactive": False,
        "x": 0,
        "xanchor": "left",
        "y": 1.02,
        "yanchor": "bottom",
    }
    return figure.update_layout(updatemenus=[menu], showlegend=False, height=340)


def _frame(traces: list[dict[str, Any]], played: Replay, view: Episode) -> go.Figure:
    signal_g = _signal(played, view)[1]
    layout = {
        "xaxis": {"range": [view.start_s, view.end_s], "title": "Time (s)", "anchor": "y", "showgrid": False},
        "yaxis": {
            "domain": [0, 0.38],
            "range": [-0.03, 1.05],
            "title": "Probability",
            "tickformat": ".0%",
            "tickvals": [0, 0.5, 1],
            "fixedrange": True,
        },
        "yaxis2": {
            "domain": [0.45, 0.86],
            "range": [0, _top_g(signal_g)],
            "title": "Motion (g)",
            "fixedrange": True,
            "showgrid": False,
        },
        "yaxis3": {
            "domain": [0.88, 1],
            "range": [-1, 1],
            "tickvals": [0],
            "ticktext": ["Warnings"],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
        },
        "legend": {"traceorder": "normal"},
    }
    return styled(go.Figure(traces, layout), height=400)


def _top_g(signal_g: np.ndarray) -> float:
    """The top of the signal's axis. A knock on the sensor is let run off it."""
    return 1.15 * float(np.nanpercentile(np.append(signal_g, 1.5), 99.7))


def _signal(played: Replay, view: Episode) -> tuple[np.ndarray, np.ndarray]:
    """The stored signal in view. It alternates lows and highs, and is thinned so that it still does."""
    first, last = (2 * int(at_s / played.signal_step_s / 2) for at_s in (view.start_s, view.end_s))
    pairs = played.signal_g[first:last].reshape(-1, 2)
    starts = np.arange(0, len(pairs), 2 * len(pairs) // _MAX_SIGNAL_POINTS + 1)
    values = np.column_stack([np.fmin.reduceat(pairs[:, 0], starts), np.fmax.reduceat(pairs[:, 1], starts)])
    return ((first + 2 * starts[:, None] + np.arange(2)) * played.signal_step_s).ravel(), values.ravel()


def _traces(played: Replay, view: Episode) -> list[dict[str, Any]]:
    time_s, signal_g = _signal(played, view)
    colour = translucent(STATE_COLOURS["fog"], 0.4)
    traces = [
        episode_boxes(
            visible(played.freezes, view),
            0,
            _top_g(signal_g),
            name="Labelled freeze",
            yaxis="y2",
            fillcolor=colour,
            line={"width": 1, "color": colour},
            showlegend=bool(played.freezes),
        ),
        {
            "type": "scatter",
            "mode": "lines",
            "x": time_s,
            "y": signal_g,
            "yaxis": "y2",
            "line": {"color": NEUTRAL, "width": 1},
            "hoverinfo": "skip",
            "showlegend": False,
        },
        _curve(played, played.probabilities[:, FOG], STATE_NAMES["fog"], STATE_COLOURS["fog"], view),
    ]
    thresholds = played.thresholds
    risk = STATE_NAMES["pre_fog"] if thresholds is None else "Freezing or about to"
    traces.insert(-1, _curve(played, played.risk, risk, STATE_COLOURS["pre_fog"], view))
    if thresholds is not None:
        dashed = {"mode": "lines", "line": {"color": NEUTRAL, "width": 1, "dash": "dash"}}
        traces.append(_curve(played, thresholds, "Warns from", NEUTRAL, view) | dashed)
    alerts = [alert for alert in played.alerts if view.start_s <= alert.time_s < view.end_s]
    for outcome, (symbol, colour) in _MARKERS.items():
        if sounded := [alert for alert in alerts if alert.outcome == outcome]:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": OUTCOME_NAMES[outcome],
                    "x": [alert.time_s for alert in sounded],
                    "y": [0] * len(sounded),
                    "yaxis": "y3",
                    "marker": {"symbol": symbol, "color": colour, "size": 10 if outcome == "false" else 14},
                    "unselected": {"marker": {"opacity": 1}},
                    "hovertext": [warning_event(alert) for alert in sounded],
                    "hoverinfo": "text",
                }
            )
    return traces


def _curve(played: Replay, values: np.ndarray, name: str, colour: str, view: Episode) -> dict[str, Any]:
    """A probability at each decision, broken at gaps. A long one keeps the highest decision of each few."""
    rows = np.flatnonzero((played.time_s >= view.start_s) & (played.time_s <= view.end_s))
    every = len(rows) // _MAX_DECISIONS + 1
    if every > 1:
        groups = np.pad(rows, (0, -len(rows) % every), mode="edge").reshape(-1, every)
        rows = groups[np.arange(len(groups)), values[groups].argmax(axis=1)]
    time_s = played.time_s[rows]
    gaps = np.flatnonzero(np.diff(time_s) > 2 * every * HOP_S) + 1
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "marker": CLICKABLE,
        "name": name,
        "x": np.insert(time_s, gaps, time_s[gaps - 1]),
        "y": np.insert(values[rows].astype(np.float32), gaps, np.nan),
        "line": {"color": colour, "width": 2},
        "hovertemplate": f"{name} %{{y:.0%}} at %{{x:.1f}} s<extra></extra>",
    }


def protocol_bars(scores: Mapping[str, Mapping[str, Score]], title: str) -> go.Figure:
    """Strict beside published for each named score, with the strict interval and its baseline."""
    names = list(scores)
    figure = go.Figure()
    for protocol, label in PROTOCOL_NAMES.items():
        each = [scores[name][protocol] for name in names]
        figure.add_bar(
            name=label,
            x=names,
            y=[score.value for score in each],
            error_y=error_bars(each),
            marker_color=_PROTOCOL_COLOURS[protocol],
            hovertemplate="%{x}: %{y:.2f}<extra></extra>",
        )
    baselines = [scores[name]["strict"].baseline for name in names]
    figure.add_scatter(
        name="Baseline",
        mode="lines",
        x=[at for index in range(len(names)) for at in (index - 0.45, index + 0.45, None)],
        y=[at for baseline in baselines for at in (baseline, baseline, None)],
        xaxis="x2",
        line={"color": PALETTE[3], "width": 3, "dash": "dot"},
        hovertemplate="Baseline %{y:.2f}<extra></extra>",
    )
    span = [-0.5, len(names) - 0.5]
    figure.update_layout(
        yaxis={"range": [0, 1.03], "title": title, "fixedrange": True},
        xaxis={"range": span, "fixedrange": True},
        xaxis2={"overlaying": "x", "range": span, "visible": False, "fixedrange": True},
    )
    return styled(figure, height=320)


def state_f1(scores: BothProtocols) -> go.Figure:
    """Each state's F1 under both protocols."""
    by_state = {
        STATE_NAMES[state]: {name: each.f1[state] for name, each in scores.items()} for state in STATES
    }
    return protocol_bars(by_state, "F1")


def estimator_comparison(comparison: Mapping[str, BothProtocols]) -> go.Figure:
    """Each estimator's pre-FOG F1 under both protocols."""
    by_name = {
        ESTIMATORS[name].label: {protocol: each.f1["pre_fog"] for protocol, each in both.items()}
        for name, both in comparison.items()
    }
    return protocol_bars(by_name, "Pre-FOG F1")


def accuracy_by_features(curve: FeatureCurve) -> go.Figure:
    """Accuracy against the number of features kept, under both protocols."""
    figure = go.Figure()
    for protocol, label in PROTOCOL_NAMES.items():
        each = [both[protocol].accuracy for both in curve.scores]
        figure.add_scatter(
            name=label,
            x=curve.n_features,
            y=[score.value for score in each],
            error_y=error_bars(each),
            line_color=_PROTOCOL_COLOURS[protocol],
            hovertemplate="%{x} features: %{y:.1%}<extra></extra>",
        )
    baseline = curve.scores[0]["strict"].accuracy.baseline
    figure.add_scatter(
        name="Baseline",
        mode="lines",
        x=curve.n_features,
        y=[baseline] * len(curve.n_features),
        line={"color": PALETTE[3], "dash": "dot"},
    )
    figure.update_layout(
        xaxis={"title": "Features kept", "tickvals": curve.n_features},
        yaxis={"title": "Accuracy", "tickformat": ".0%"},
    )
    return styled(figure, height=360)
