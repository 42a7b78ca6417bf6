"""EEG, EMG, acceleration and skin conductance: on one time axis, scored, and around freeze onset."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fogcore.imu import display
from fogcore.multimodal.modalities import MODALITY_NAMES, combination_name
from fogcore.multimodal.result import MultimodalReview
from fogcore.multimodal.traces import TRACE_RATE_HZ, OnsetAverage, Trace, onset_average
from fogcore.multimodal.validation import ByCombination
from fogcore.multimodal.windows import STEP_S
from fogcore.plots.gait import episode_boxes
from fogcore.plots.style import CLICKABLE, NEUTRAL, PALETTE, PRIMARY, STATE_COLOURS, safe, styled, translucent
from fogcore.signal.episodes import Episode

COLOURS = {"eeg": PRIMARY, "emg": PALETTE[5], "acc": PALETTE[1], "skin": PALETTE[2]}

_FOG = STATE_COLOURS["fog"]
_POINTS = 1500
_LANE_PX, _ROW_PX, _GAP_PX, _MARGINS_PX = 21, 50, 12, 78
_ONSET_COLUMNS = 4


def stacked_signals(review: MultimodalReview, view: Episode | None = None) -> go.Figure:
    """Lanes of episodes, the probability of freezing, and each signal, with the freezes found shaded.

    Args:
        review: From ``multimodal.review_of``.
        view: The stretch to draw; by default all of it.
    """
    view = view or Episode(0.0, review.duration_s)
    lanes = _lanes(review)
    rows: list[tuple[str, int, list[dict[str, Any]], dict[str, Any]]] = []
    if lanes:
        boxes = [
            episode_boxes(
                display.visible(episodes, view),
                row - 0.32,
                row + 0.32,
                name=name,
                fillcolor=colour,
                line={"color": colour, "width": 1},
            )
            for row, (name, (episodes, colour)) in enumerate(lanes.items())
        ]
        ticks = {"tickvals": list(range(len(lanes))), "ticktext": list(lanes), "tickfont": {"size": 13}}
        rows.append(("", _LANE_PX * len(lanes), boxes, ticks | {"range": [len(lanes) - 0.5, -0.5]}))
    if review.detection:
        axis = {"range": [-0.05, 1.05], "tickvals": [0, 1], "tickformat": ".0%"}
        rows.append(("Probability<br>of freezing", _ROW_PX, [_probability(review, view)], axis))
    for trace in review.traces:
        label = f"{_wrapped(trace.name)}<br><span style='font-size:11px'>{trace.unit}</span>"
        rows.append((label, _ROW_PX, [_signal(trace, view)], {"nticks": 3}))

    total_px = sum(height + _GAP_PX for _, height, *_ in rows) - _GAP_PX
    data, notes, top = [], [], 1.0
    layout: dict[str, Any] = {}
    for number, (label, height, traces, axis) in enumerate(rows, 1):
        domain = (max(0.0, top - height / total_px), top)
        top = domain[0] - _GAP_PX / total_px
        common = {"domain": domain, "fixedrange": True, "showgrid": False, "zeroline": False}
        layout[f"yaxis{number}"] = common | {"tickfont": {"size": 10}, "automargin": False} | axis
        data += [trace | {"yaxis": f"y{number}"} for trace in traces]
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": sum(domain) / 2, "xshift": -42}
        style = {"xanchor": "right", "yanchor": "middle", "align": "right", "font": {"size": 13}}
        notes.append({"text": label, "showarrow": False} | place | style)
    if review.detection:
        layout["shapes"] = [
            {
                "type": "rect",
                "x0": e.start_s,
                "x1": e.end_s,
                "y0": 0,
                "y1": 1,
                "yref": "paper",
                "layer": "below",
            }
            | {"fillcolor": translucent(_FOG, 0.14), "line": {"width": 0}}
            for e in display.visible(review.episodes, view)
        ]
    layout |= {
        "xaxis": {
            "range": [view.start_s, view.end_s],
            "anchor": f"y{len(rows)}",
            "title": {"text": "Time (s)"},
        },
        "annotations": notes,
        "showlegend": False,
        "hovermode": "x",
        "dragmode": "zoom",
        "margin": {"l": 195, "r": 10, "t": 28, "b": 50, "autoexpand": False},
    }
    return styled(go.Figure(data, layout), total_px + _MARGINS_PX)


def _lanes(review: MultimodalReview) -> dict[str, tuple[tuple[Episode, ...], str]]:
    lanes = {}
    if review.detection:
        lanes["<b>Freezes found</b>"] = (review.episodes, _FOG)
        for modality in review.detection.modalities:
            lanes[f"{MODALITY_NAMES[modality]} alone"] = (
                review.using([modality]).episodes,
                COLOURS[modality],
            )
    if review.windows.labelled.any():
        lanes["Simulated truth" if review.windows.simulated else "Labels"] = (review.marked, NEUTRAL)
    return lanes


def _wrapped(name: str) -> str:
    lines = textwrap.wrap(name, 24, max_lines=2, placeholder="…")
    return "<br>".join(map(safe, lines))


def _thinned(values: np.ndarray, first_s: float, step_s: float) -> dict[str, Any]:
    """Evenly spaced values for Plotly; many are reduced to the extremes of each few."""
    if len(values) > 3 * _POINTS:
        stride = math.ceil(len(values) / _POINTS)
        values, step_s = display.extremes(values, np.arange(0, len(values), stride)), step_s * stride / 2
    return {"type": "scatter", "x0": first_s, "dx": step_s, "y": values.astype(np.float32)}


def _signal(trace: Trace, view: Episode) -> dict[str, Any]:
    first, last = int(view.start_s * TRACE_RATE_HZ), math.ceil(view.end_s * TRACE_RATE_HZ) + 1
    return _thinned(trace.values[first:last], first / TRACE_RATE_HZ, 1 / TRACE_RATE_HZ) | {
        "mode": "lines",
        "name": safe(trace.name),
        "line": {"color": COLOURS[trace.modality], "width": 1},
        "hovertemplate": f"%{{y:.3g}} {trace.unit}<extra></extra>",
    }


def _probability(review: MultimodalReview, view: Episode) -> dict[str, Any]:
    time_s = review.windows.time_s
    places = np.rint((time_s - time_s[0]) / STEP_S).astype(int)
    p_fog = np.full(places[-1] + 1, np.nan)
    p_fog[places] = review.scored.p_fog[review.chosen]
    first = max(0, int((view.start_s - time_s[0]) / STEP_S))
    last = max(0, math.ceil((view.end_s - time_s[0]) / STEP_S) + 1)
    return _thinned(p_fog[first:last], time_s[0] + first * STEP_S, STEP_S) | {
        "mode": "lines+markers",
        "marker": CLICKABLE,
        "name": "Probability of freezing",
        "line": {"color": _FOG, "width": 1.5},
        "hovertemplate": "%{y:.0%}<extra></extra>",
    }


def combination_scores(
    series: Mapping[str, ByCombination], metric: str, title: str, baseline: float | None = None
) -> go.Figure:
    """One metric for each combination, a dot per named series, with 95% intervals where there are any."""
    figure = go.Figure()
    keys = list(next(iter(series.values())))
    for number, (name, scores) in enumerate(series.items()):
        value, low, high = (
            np.array([scores[key].get(field, np.nan) for key in keys], dtype=float)
            for field in (metric, f"{metric}_low", f"{metric}_high")
        )
        unknown = (low == 0) & (high == 1)
        low[unknown] = high[unknown] = np.nan
        figure.add_scatter(
            x=value,
            y=np.arange(len(keys)) + 0.24 * (number - (len(series) - 1) / 2),
            name=name,
            mode="markers",
            marker={
                "size": 11,
                "color": NEUTRAL if number else PRIMARY,
                "symbol": "diamond-open" if number else "circle",
            },
            error_x={"array": high - value, "arrayminus": value - low, "width": 0},
            hovertemplate=f"{title} %{{x:.2f}}<extra>{name}</extra>",
            cliponaxis=False,
        )
    if baseline is not None:
        figure.add_vline(baseline, line={"color": NEUTRAL, "dash": "dot", "width": 1.5})
    figure.update_xaxes(range=[0, 1.02], title_text=title, fixedrange=True)
    figure.update_yaxes(
        tickvals=list(range(len(keys))),
        ticktext=[combination_name(key) for key in keys],
        range=[len(keys) - 0.5, -0.5],
        zeroline=False,
        fixedrange=True,
    )
    return styled(figure.update_layout(showlegend=True), 120 + 32 * len(keys))


def onset_averages(review: MultimodalReview) -> go.Figure | None:
    """Each signal around the onset of freezing and, for comparison, away from it; None if too short."""
    onsets_s, calm_s = review.onsets_s()
    pairs = [(onset_average(trace, onsets_s), onset_average(trace, calm_s)) for trace in review.traces]
    shown = [(first, pair) for pair in pairs if (first := pair[0] or pair[1])]
    if not shown:
        return None
    n_rows = math.ceil(len(shown) / _ONSET_COLUMNS)
    data: list[dict[str, Any]] = []
    grid = {"rows": n_rows, "columns": _ONSET_COLUMNS, "pattern": "independent", "xgap": 0.3, "ygap": 0.42}
    layout: dict[str, Any] = {"grid": grid, "annotations": [], "shapes": [], "margin": {"t": 70}}
    for number, (first, (at_onset, calm)) in enumerate(shown, 1):
        x, y = (f"{axis}{number if number > 1 else ''}" for axis in "xy")
        for average, colour, name in (
            (calm, NEUTRAL, "Away from any freeze"),
            (at_onset, _FOG, "Around onset"),
        ):
            if average:
                curves = _mean_and_error(average, colour, name, in_legend=number == 1)
                data += [curve | {"xaxis": x, "yaxis": y} for curve in curves]
        font = {"size": 12}
        lowest = number > len(shown) - _ONSET_COLUMNS
        across = "Seconds from onset" if onsets_s else "Seconds"
        layout[f"xaxis{number}"] = {
            "title": {"text": across * lowest, "font": font},
            "tickfont": font,
            "dtick": 5,
        }
        layout[f"yaxis{number}"] = {
            "title": {"text": first.unit, "font": font, "standoff": 4},
            "tickfont": font,
        }
        place = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0, "y": 1, "xanchor": "left"}
        text = {"text": safe(first.name), "showarrow": False, "yanchor": "bottom", "font": {"size": 13}}
        layout["annotations"].append(place | text)
        if at_onset:
            line = {"type": "line", "xref": x, "yref": f"{y} domain", "x0": 0, "x1": 0, "y0": 0, "y1": 1}
            layout["shapes"].append(line | {"line": {"color": NEUTRAL, "dash": "dot", "width": 1}})
    layout["legend"] = {"yref": "container", "y": 1, "yanchor": "top"}
    return styled(go.Figure(data, layout), 110 + 190 * n_rows)


def _mean_and_error(average: OnsetAverage, colour: str, name: str, in_legend: bool) -> list[dict[str, Any]]:
    lag_s, mean, error = (
        values[::2].astype(np.float32) for values in (average.lag_s, average.mean, average.error)
    )
    common = {"type": "scatter", "mode": "lines", "legendgroup": name}
    band = {
        "x": np.concatenate([lag_s, lag_s[::-1]]),
        "y": np.concatenate([mean + error, (mean - error)[::-1]]),
        "fill": "toself",
        "fillcolor": translucent(colour, 0.2),
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    line = {
        "x": lag_s,
        "y": mean,
        "name": f"{name} ({average.n})",
        "line": {"color": colour, "width": 2},
        "showlegend": in_legend,
        "hovertemplate": f"%{{y:.3g}} {average.unit} at %{{x:.1f}} s<extra></extra>",
    }
    return [common | band, common | line]
