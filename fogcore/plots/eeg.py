"""Figures of a resting EEG: spectrum, alpha peak and band-power maps."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fogcore.eeg.alpha_peak import REFERENCE_HZ, AlphaPeak
from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.channels import positions_2d
from fogcore.eeg.features import SHOWN_BANDS
from fogcore.plots.scalp import scalp_maps
from fogcore.plots.style import NEUTRAL, PALETTE, PRIMARY, styled, translucent


def band_title(band: str) -> str:
    """A band with its range, such as ``Alpha, 8–12 Hz``."""
    low_hz, high_hz = SHOWN_BANDS[band]
    return f"{band.capitalize()}, {low_hz:g}–{high_hz:g} Hz"


def band_maps(analysis: EegAnalysis, relative: bool = False, shared_scale: bool = False) -> go.Figure:
    """The five bands on the scalp, with each one's strongest electrode ringed.

    Args:
        analysis: From ``eeg.analyse``.
        relative: Show each band's share of the power at an electrode, not µV².
        shared_scale: Give all one colour scale, rather than each its own.
    """
    of_band = analysis.relative_map if relative else analysis.band_map
    maps = {band_title(band): of_band(band) for band in SHOWN_BANDS}
    strongest = {title: [max(values, key=values.__getitem__)] for title, values in maps.items()}
    unit = "% of the five bands" if relative else "µV²"
    return scalp_maps(
        maps, unit=unit, shared_scale=shared_scale, highlight=strongest, columns=len(maps), height=300
    )


def alpha_scale(peak: AlphaPeak) -> go.Figure:
    """A peak's frequency against the reference's median and range."""
    low_hz, median_hz, high_hz = REFERENCE_HZ
    figure = go.Figure(
        go.Scatter(
            x=[peak.hz],
            y=[0],
            mode="markers+text",
            text=f"<b>{peak.hz:.1f} Hz</b> at {peak.site}",
            textposition="top center",
            marker={"size": 15, "color": PRIMARY, "symbol": "diamond"},
            hoverinfo="skip",
            cliponaxis=False,
        )
    )
    band = {"y0": -0.5, "y1": 0.5, "layer": "below"}
    figure.add_shape(
        type="rect", x0=low_hz, x1=high_hz, fillcolor=translucent(NEUTRAL, 0.25), line_width=0, **band
    )
    figure.add_shape(type="line", x0=median_hz, x1=median_hz, line={"color": NEUTRAL, "width": 2}, **band)
    for hz, name in zip(REFERENCE_HZ, ("5th centile", "median", "95th centile"), strict=True):
        font = {"size": 12, "color": NEUTRAL}
        figure.add_annotation(x=hz, y=-0.5, text=f"{name}<br>{hz}", yanchor="top", showarrow=False, font=font)
    figure.update_xaxes(title="Alpha peak (Hz)", range=(5.5, 13.5), dtick=1, showgrid=False, fixedrange=True)
    figure.update_yaxes(visible=False, range=(-2.2, 1.6), fixedrange=True)
    return styled(figure.update_layout(margin={"t": 5}), 170)


def spectrum(analysis: EegAnalysis, channels: Sequence[str] = ()) -> go.Figure:
    """An ``analysis``'s power against frequency, at ``channels`` or at the front, middle and back."""
    shown = (analysis.freqs_hz >= 1) & (analysis.freqs_hz <= SHOWN_BANDS["gamma"][1])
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
    for band, (low_hz, high_hz) in SHOWN_BANDS.items():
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
