"""Figures that run along a recording: the moments to choose from, and their attributions."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fogcore.explain.attribution import Course
from fogcore.explain.subject import PROBABILITY
from fogcore.explain.wording import change_unit, shown_factor
from fogcore.plots.style import CLICKABLE, MOMENT, NEUTRAL, PALETTE, STATE_COLOURS, safe, styled, translucent

_MOST_POINTS = 2000
_MOST_GROUPS = 6
_HINT = {
    "text": "Click a moment to explain it",
    "xref": "paper",
    "yref": "paper",
    "x": 0.55,
    "y": 1.04,
    "yanchor": "bottom",
    "showarrow": False,
    "font": {"size": 12, "color": NEUTRAL},
}
_GROUP_COLOURS = tuple(colour for colour in PALETTE if colour != NEUTRAL)


def moments(
    time_s: np.ndarray,
    probability: np.ndarray,
    name: str,
    episodes: Sequence[tuple[float, float]],
    at_s: float,
) -> go.Figure:
    """The probability of ``name`` over time with freezes shaded. A click anywhere selects a moment.

    A long recording is drawn by the highest moment of each short stretch, so every peak can be chosen.
    """
    stride = -(-len(time_s) // _MOST_POINTS)
    padded = np.pad(probability.astype(float), (0, -len(time_s) % stride), constant_values=-1)
    kept = padded.reshape(-1, stride).argmax(axis=1) + np.arange(0, len(padded), stride)
    x, y = time_s[kept].astype(float), 100 * padded[kept]
    steps = np.diff(x)
    gaps = np.flatnonzero(steps > 4 * np.median(steps)) + 1 if len(steps) else np.array([], dtype=int)
    shading = go.Scatter(
        x=[t for start, end in episodes for t in (start, start, end, end, None)],
        y=[0, 100, 100, 0, None] * len(episodes),
        mode="lines",
        fill="toself",
        fillcolor=translucent(STATE_COLOURS["fog"], 0.25),
        line={"width": 0},
        name="Freezing",
        hoverinfo="skip",
    )
    hidden = {"marker": {"opacity": 0}}
    line = go.Scatter(
        x=np.insert(x, gaps, x[gaps]).tolist(),
        y=np.insert(y, gaps, np.nan).astype(np.float32),
        mode="lines+markers",
        line={"color": STATE_COLOURS["pre_fog" if name == "pre-FOG" else "fog"], "width": 1.5},
        selected=hidden,
        unselected=hidden,
        name=safe(f"Probability of {name}"),
        hovertemplate="%{x:.1f} s: %{y:.0f}%<extra></extra>",
        marker=CLICKABLE,
    )
    layout = {
        "xaxis": {"ticksuffix": " s", "tickformat": ",~f", "zeroline": False},
        "yaxis": {"range": [-3, 103], "tickvals": [0, 50, 100], "ticksuffix": "%", "fixedrange": True},
        "hovermode": "x",
        "showlegend": True,
        "shapes": [_cursor(at_s)],
        "annotations": [_HINT],
        "margin": {"t": 28},
        "uirevision": name,
    }
    return styled(go.Figure([shading, line], layout), 170)


def attributions_along(course: Course, grouping: str | None, at_s: float | None = None) -> go.Figure:
    """Each group's contribution over time, stacked up from the base value, under the model's output."""
    attributions = course.attributions
    factor, unit = shown_factor(attributions.scale), safe(change_unit(attributions.scale))
    groups = [(attributions.group_title(name), sums) for name, sums in attributions.grouped(grouping).items()]
    colours = list(_GROUP_COLOURS)
    if len(groups) > _MOST_GROUPS + 1:
        rest = np.sum([values for _, values in groups[_MOST_GROUPS:]], axis=0)
        groups = [*groups[:_MOST_GROUPS], (f"The other {len(groups) - _MOST_GROUPS}", rest)]
        colours[_MOST_GROUPS] = NEUTRAL
    centres_s = course.stretch_start_s + course.step_s / 2
    bars = [
        go.Bar(
            x=centres_s,
            y=values * factor,
            width=course.step_s,
            name=safe(name),
            marker={"color": colour, "line": {"width": 0}},
            customdata=course.time_s,
            hovertemplate=f"{safe(name)}: %{{y:+.1f}}<extra></extra>",
        )
        for (name, values), colour in zip(groups, colours, strict=False)
    ]
    suffix = "%" if attributions.scale == PROBABILITY else ""
    output = go.Bar(
        x=centres_s,
        y=attributions.outputs * factor,
        width=course.step_s,
        yaxis="y2",
        marker={"color": NEUTRAL, "line": {"width": 0}},
        showlegend=False,
        customdata=course.time_s,
        hovertemplate=f"%{{customdata:.1f}} s: %{{y:.0f}}{suffix}<extra></extra>",
    )
    in_view = at_s is not None and centres_s[0] - course.step_s <= at_s <= centres_s[-1] + course.step_s
    layout = {
        "barmode": "relative",
        "hovermode": "x unified",
        "xaxis": {"ticksuffix": " s", "tickformat": ",~f", "zeroline": False},
        "yaxis": {"domain": [0, 0.74], "title": {"text": f"Contribution ({unit})"}, "zerolinecolor": NEUTRAL},
        "yaxis2": {"domain": [0.8, 1], "title": {"text": "Answer"}, "ticksuffix": suffix, "nticks": 3},
        "legend": {"font": {"size": 12}},
        "shapes": [_cursor(at_s)] if at_s is not None and in_view else [],
    }
    return styled(go.Figure([*bars, output], layout), 480)


def _cursor(at_s: float) -> dict[str, object]:
    line = {"color": MOMENT, "width": 2.5}
    return {"type": "line", "x0": at_s, "x1": at_s, "y0": 0, "y1": 1, "yref": "paper", "line": line}
