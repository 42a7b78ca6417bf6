"""One patient's probability, on a scale from one class to the other."""

import plotly.graph_objects as go

from fogcore.eeg.result import Classification
from fogcore.plots.style import LOWERS, NEUTRAL, RAISES, styled, translucent


def probability_scale(result: Classification) -> go.Figure:
    """The probability beside the share of positive people in training, the answer before any data."""
    model = result.model
    colour = RAISES if result.p_fog > model.prevalence else LOWERS
    figure = go.Figure()
    figure.add_shape(
        type="rect",
        x0=0,
        x1=1,
        y0=-0.2,
        y1=0.2,
        fillcolor=translucent(NEUTRAL, 0.2),
        line_width=0,
        layer="below",
    )
    figure.add_shape(
        type="rect",
        x0=model.prevalence,
        x1=result.p_fog,
        y0=-0.2,
        y1=0.2,
        fillcolor=translucent(colour, 0.55),
        line_width=0,
        layer="below",
    )
    marks = (
        (
            model.prevalence,
            -0.42,
            "triangle-up",
            NEUTRAL,
            "bottom",
            f"Training cohort {model.prevalence:.0%}",
        ),
        (result.p_fog, 0.42, "triangle-down", colour, "top", f"<b>This patient {result.percent}</b>"),
    )
    for x, y, symbol, shade, side, text in marks:
        figure.add_scatter(
            x=[x],
            y=[y],
            mode="markers+text",
            marker={"symbol": symbol, "size": 14, "color": shade},
            text=[text],
            textposition=f"{side} {'right' if x < 0.15 else 'left' if x > 0.85 else 'center'}",
            hoverinfo="skip",
        )
    figure.update_xaxes(
        range=(-0.03, 1.04),
        tickvals=[0, 0.25, 0.5, 0.75, 1],
        tickformat=".0%",
        fixedrange=True,
        zeroline=False,
    )
    figure.update_yaxes(range=(-1.2, 1.2), visible=False, fixedrange=True)
    return styled(figure.update_layout(showlegend=False, margin={"t": 0, "b": 0}), 140)
