"""Figures of a resting EEG: traces, spectrum and band-power maps."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.channels import positions_2d
from fogcore.eeg.features import BANDS
from fogcore.plots.scalp import scalp_maps
from fogcore.plots.style import NEUTRAL, PALETTE, PRIMARY, styled, translucent

_ROW_PIXELS = 24
_REPAIRED = PALETTE[3]


def band_title(band: str) -> str:
    """A band with its range, such as ``Alpha, 8–12 Hz``."""
    low_hz, high_hz = BANDS[band]
    return f"{band.capitalize()}, {low_hz:g}–{high_hz:g} Hz"


def band_maps(analysis: EegAnalysis, relative: bool = False) -> go.Figure:
    """The four bands on the scalp, each on its own scale and with its strongest electrode named.

    Args:
        analysis: From ``eeg.analyse``.
        relative: Show each band's share of the power at an electrode, not µV².
    """
    maps = {band_title(band): analysis.band_map(band, relative) for band in BANDS}
    strongest = {title: [max(values, key=values.__getitem__)] for title, values in maps.items()}
    unit = "% of the four bands" if relative else "µV²"
    return scalp_maps(maps, unit=unit, shared_scale=False, highlight=strongest)


def fitting_spacing(analysis: EegAnalysis, choices_uv: Sequence[int]) -> int:
    """The smallest of the spacings at which a typical trace keeps to its own row."""
    swing_uv = 5 * np.sqrt(np.median(analysis.psd_uv2_hz.sum(axis=1)) * analysis.freqs_hz[1])
    return min((choice for choice in choices_uv if choice >= swing_uv), default=max(choices_uv))


def traces(
    analysis: EegAnalysis,
    channels: Sequence[str],
    start_s: float = 0.0,
    length_s: float = 10.0,
    spacing_uv: float = 100.0,
) -> go.Figure:
    """The cleaned signal, negative up as on a clinical display, with ``spacing_uv`` between the rows."""
    rate_hz, end_s = analysis.trace_rate_hz, start_s + length_s
    window = analysis.traces_uv[:, round(start_s * rate_hz) : round(end_s * rate_hz)].astype(np.float32)
    lines = []
    for row, name in enumerate(channels):
        signal_uv = window[analysis.channels.index(name)]
        repaired = name in analysis.quality.interpolated
        lines.append(
            go.Scatter(
                x0=start_s,
                dx=1 / rate_hz,
                y=-row - signal_uv / spacing_uv,
                customdata=signal_uv,
                name=name,
                mode="lines",
                line={"width": 1, "color": _REPAIRED if repaired else PRIMARY},
                hovertemplate=f"<b>{name}</b> %{{x:.2f}} s, %{{customdata:.0f}} µV<extra></extra>",
            )
        )
    figure = go.Figure(lines)
    for first_s, last_s in analysis.quality.left_out_s:
        if first_s < end_s and last_s > start_s:
            figure.add_vrect(
                max(first_s, start_s),
                min(last_s, end_s),
                fillcolor=translucent(NEUTRAL, 0.25),
                line_width=0,
                label={"text": "left out", "textposition": "top center"},
            )
    bottom = 0.2 - len(channels)
    bar = {"x0": 1.006, "x1": 1.006, "xref": "paper", "y0": bottom, "y1": bottom + 1}
    figure.add_shape(type="line", line={"color": NEUTRAL, "width": 3}, **bar)
    figure.add_annotation(
        text=f"{spacing_uv:g} µV", x=1.01, xref="paper", xanchor="left", y=bottom + 0.5, showarrow=False
    )
    labels = [f"{name}*" if name in analysis.quality.interpolated else name for name in channels]
    figure.update_layout(
        showlegend=False,
        margin={"t": 10, "r": 75},
        xaxis={"title": "Time (s)", "range": (start_s, end_s), "dtick": 1, "showgrid": True},
        yaxis={
            "tickvals": -np.arange(len(channels)),
            "ticktext": labels,
            "range": (-len(channels), 1),
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        },
    )
    return styled(figure, 110 + _ROW_PIXELS * max(len(channels), 6))


def spectrum(analysis: EegAnalysis, channels: Sequence[str] = ()) -> go.Figure:
    """An ``analysis``'s power against frequency, at ``channels`` or at the front, middle and back."""
    shown = (analysis.freqs_hz >= 1) & (analysis.freqs_hz <= BANDS["gamma"][1])
    freqs_hz, density = analysis.freqs_hz[shown], np.maximum(analysis.psd_uv2_hz[:, shown], 1e-6)
    forward = positions_2d(analysis.channels)[:, 1]
    groups = {name: np.array(analysis.channels) == name for name in channels} or {
        "Frontal": forward > 0.3,
        "Central and temporal": np.abs(forward) <= 0.3,
        "Parietal and occipital": forward < -0.3,
    }
    figure = go.Figure(
        go.Scatter(
            x=np.concatenate([freqs_hz, freqs_hz[::-1]]),
            y=np.concatenate([density.max(axis=0), density.min(axis=0)[::-1]]),
            mode="none",
            fill="toself",
            fillcolor=translucent(NEUTRAL, 0.18),
            name="Range of all channels",
            hoverinfo="skip",
        )
    )
    for index, (name, rows) in enumerate(groups.items()):
        if rows.any():
            line = {"width": 2.5, "color": PALETTE[index % len(PALETTE)]}
            hover = "%{y:.3g} µV²/Hz"
            figure.add_scatter(
                x=freqs_hz, y=density[rows].mean(axis=0), name=name, line=line, hovertemplate=hover
            )
    for band, (low_hz, high_hz) in BANDS.items():
        figure.add_vrect(
            low_hz + 0.05,
            high_hz - 0.05,
            fillcolor=translucent(NEUTRAL, 0.08),
            line_width=0,
            layer="below",
            label={"text": band.capitalize(), "textposition": "top center"},
        )
    figure.update_layout(
        hovermode="x unified",
        legend={"traceorder": "normal"},
        xaxis={"title": "Frequency (Hz)", "range": (1, freqs_hz[-1]), "ticksuffix": ""},
        yaxis={"title": "Power (µV²/Hz)", "type": "log", "dtick": 1, "exponentformat": "none"},
    )
    return styled(figure, 420)
