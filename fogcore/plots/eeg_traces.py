"""EEG as a reader pages through it: raw beside cleaned, negative up."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.channels import positions_2d
from fogcore.eeg.traces import Derivation, derived_uv, rejected_s
from fogcore.plots.style import NEUTRAL, PALETTE, PRIMARY, STATE_COLOURS, styled, translucent

RAW, CLEANED = "Raw", "Cleaned"

_ROW_PIXELS = 22
_CHAIN_GAP = 0.5
_REPAIRED, _REJECTED = PALETTE[3], translucent(STATE_COLOURS["fog"], 0.18)
_SIDE_COLOURS = {-1: PRIMARY, 0: NEUTRAL, 1: PALETTE[2]}


def fitting_spacing(analysis: EegAnalysis, choices_uv: Sequence[int]) -> int:
    """The smallest of the spacings at which a typical trace keeps to its own row."""
    swing_uv = 5 * np.sqrt(np.median(analysis.psd_uv2_hz.sum(axis=1)) * analysis.freqs_hz[1])
    return min((choice for choice in choices_uv if choice >= swing_uv), default=max(choices_uv))


def traces(
    analysis: EegAnalysis,
    rows: Sequence[Derivation],
    start_s: float = 0.0,
    length_s: float = 10.0,
    spacing_uv: float = 100.0,
    panels: Sequence[str] = (CLEANED,),
) -> go.Figure:
    """The ``rows`` in each of ``panels`` side by side, ``spacing_uv`` apart, rejected stretches shaded."""
    end_s = start_s + length_s
    levels = (
        -np.arange(len(rows)) - _CHAIN_GAP * np.unique([row.chain for row in rows], return_inverse=True)[1]
    )
    repaired = [bool({row.site, row.against} & set(analysis.quality.interpolated)) for row in rows]
    sides = np.sign(positions_2d(row.site for row in rows)[:, 0].round(2)).astype(int)
    figure = go.Figure()
    for number, panel in enumerate(panels):
        suffix = str(number + 1) if number else ""
        for index, signal_uv in enumerate(derived_uv(analysis, rows, start_s, end_s, raw=panel == RAW)):
            figure.add_scatter(
                x0=start_s,
                dx=1 / analysis.trace_rate_hz,
                y=(levels[index] - signal_uv / spacing_uv).astype(np.float32),
                customdata=signal_uv,
                xaxis=f"x{suffix}",
                name=rows[index].label,
                mode="lines",
                line={"width": 1, "color": _REPAIRED if repaired[index] else _SIDE_COLOURS[sides[index]]},
                hovertemplate="%{x:.2f} s, %{customdata:.0f} µV",
            )
        domain = ((number + 0.02 * bool(number)) / len(panels), (number + 0.99) / len(panels))
        time_axis = {
            "title": "Time (s)",
            "range": (start_s, end_s),
            "dtick": 1,
            "showgrid": True,
            "zeroline": False,
        }
        figure.layout[f"xaxis{suffix}"] = time_axis | {"domain": domain, "matches": "x" if number else None}
        above = {"xref": "paper", "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
        figure.add_annotation(text=f"<b>{panel}</b>", x=sum(domain) / 2, xanchor="center", **above)
        _shade_rejected(figure, analysis, start_s, end_s, f"x{suffix}", "rejected")
    bottom = levels[-1] - 0.8
    bar = {"x0": 1.003, "x1": 1.003, "xref": "paper", "y0": bottom, "y1": bottom + 1}
    figure.add_shape(type="line", line={"color": NEUTRAL, "width": 3}, **bar)
    figure.add_annotation(
        text=f"{spacing_uv:g} µV", x=1.007, xref="paper", xanchor="left", y=bottom + 0.5, showarrow=False
    )
    figure.update_layout(
        showlegend=False,
        margin={"t": 24, "r": 65, "l": 72, "b": 50, "autoexpand": False},
        yaxis={
            "tickvals": levels,
            "ticktext": [row.label + "*" * mended for row, mended in zip(rows, repaired, strict=True)],
            "range": (levels[-1] - 1, 1.5),
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        },
    )
    return styled(figure, 110 + round(_ROW_PIXELS * max(1 - levels[-1], 6)))


def rejected_overview(analysis: EegAnalysis, start_s: float, length_s: float) -> go.Figure:
    """The whole recording as a strip, with its rejected stretches shaded and the page in view outlined."""
    whole_s = analysis.quality.recorded_s
    figure = go.Figure(go.Scatter(x=[0, whole_s], y=[0, 1], mode="none", hoverinfo="skip"))
    _shade_rejected(figure, analysis, 0, whole_s, "x")
    figure.update_shapes(fillcolor=STATE_COLOURS["fog"])
    figure.add_shape(
        type="rect", x0=start_s, x1=start_s + length_s, y0=0, y1=1, line={"color": PRIMARY, "width": 2}
    )
    figure.update_xaxes(range=(0, whole_s), ticksuffix=" s", showgrid=False, zeroline=False, fixedrange=True)
    figure.update_yaxes(visible=False, range=(0, 1), fixedrange=True)
    return styled(figure.update_layout(margin={"t": 2, "b": 22}, plot_bgcolor=translucent(NEUTRAL, 0.12)), 44)


def _shade_rejected(
    figure: go.Figure, analysis: EegAnalysis, start_s: float, end_s: float, axis: str, text: str = ""
) -> None:
    shapes = [
        {"type": "rect", "x0": max(first_s, start_s), "x1": min(last_s, end_s), "xref": axis, "yref": "paper"}
        | {"y0": 0, "y1": 1, "fillcolor": _REJECTED, "line": {"width": 0}, "layer": "below"}
        | {"label": {"text": text, "textposition": "top center", "font": {"size": 12}}}
        for first_s, last_s in rejected_s(analysis)
        if first_s < end_s and last_s > start_s
    ]
    figure.layout.shapes = (*figure.layout.shapes, *shapes)
