"""The EEG page's results: quality, then one view at a time."""

import math

import streamlit as st

from fogcore.core import wording
from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.channels import CLINICAL_19, front_to_back
from fogcore.plots import eeg as figures
from pages.shared import state, widgets

_PAGE_S = 10
_SPACINGS_UV = (25, 50, 100, 200, 400)


def quality(analysis: EegAnalysis) -> None:
    """How much of the recording could be used, its two main figures, and any reason to doubt them."""
    found, uses = analysis.quality, analysis.understood.channels if analysis.understood else ()
    dropped = [use.label for use in uses if use.site is None]
    removed = found.ocular_components
    figures_shown: tuple[tuple[str, str | int, str], ...] = (
        (
            "Usable time",
            f"{found.usable_s:.0f} s",
            f"of {found.recorded_s:.0f} s, in {analysis.n_epochs} epochs",
        ),
        ("Channels mapped", len(analysis.channels), f"{len(dropped)} dropped{_some(dropped)}"),
        (
            "Channels interpolated",
            len(found.interpolated),
            _some([f"{name} ({why})" for name, why in found.interpolated.items()], "")
            or "none flat or noisy",
        ),
        (
            "Ocular components removed",
            "–" if removed is None else removed,
            "not looked for" if removed is None else "blinks and eye movements" if removed else "none found",
        ),
    )
    *places, beta, rhythm = st.columns([1, 1.05, 1.2, 1.45, 1.25, 1.1], gap="xsmall")
    for column, (label, value, detail) in zip(places, figures_shown, strict=True):
        with column.container(gap=None):
            st.metric(label, value)
            st.caption(widgets.plain(detail))
    with beta.container(gap=None):
        sites = widgets.plain(", ".join(analysis.midfrontal_channels) or "Cz")
        st.metric(
            "Midfrontal beta",
            wording.figure(analysis.midfrontal_beta_uv2, "{:.1f} µV²", "–"),
            help=f"Beta power of the mean signal at {sites}, which has been linked to freezing. "
            "Compare it between visits with the same cap.",
        )
        st.caption("has no normal range")
    with rhythm.container(gap=None):
        st.metric(
            "Posterior rhythm",
            wording.figure(analysis.posterior_peak_hz, "{:.1f} Hz", "–"),
            help="The dominant frequency between 6 and 13 Hz at the back of the head.",
        )
        st.caption("no clear peak" if analysis.posterior_peak_hz is None else "peak frequency")
    with st.container():
        widgets.warnings(analysis.finding().warnings)


def _some(names: list[str], lead: str = ": ") -> str:
    return lead + ", ".join(names[:3]) + ", …" * (len(names) > 3) if names else ""


def views(analysis: EegAnalysis) -> None:
    """The tabs."""
    draw = {
        "Band power": _band_power,
        "Traces": _traces,
        "Spectrum": _spectrum,
        "Channel importance": _importance,
    }
    widgets.views(draw, "eeg-view", analysis)


def _band_power(analysis: EegAnalysis) -> None:
    maps = st.container()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(
            "The head from above, nose up, against the average reference. Each map has its own scale, "
            "and its strongest electrode is named. Point at a dot for its value."
        )
        relative = st.toggle("Relative power", key=state.key("eeg-relative"))
        widgets.download_table(analysis.table(), "band_power.csv")
    with maps:
        drawn = state.remember(
            f"eeg-maps-{relative}", analysis, lambda: figures.band_maps(analysis, relative)
        )
        widgets.chart(drawn, "band-power")


def _traces(analysis: EegAnalysis) -> None:
    held_s = analysis.traces_uv.shape[1] / analysis.trace_rate_hz
    last_s = max(0, math.ceil(held_s) - _PAGE_S)
    clinical = [name for name in analysis.channels if name in CLINICAL_19]
    where, size, which = st.columns([3, 1, 1], vertical_alignment="bottom", gap="medium")
    start_s = where.slider("From (s)", 0, last_s, key=state.key(f"eeg-from-{last_s}")) if last_s else 0
    usual = _SPACINGS_UV.index(figures.fitting_spacing(analysis, _SPACINGS_UV))
    spacing_uv = size.selectbox("µV between rows", _SPACINGS_UV, usual, key=state.key(f"eeg-spacing-{usual}"))
    can_thin = 8 <= len(clinical) < len(analysis.channels)
    everything = not can_thin or which.toggle("All channels", key=state.key("eeg-all"))
    channels = front_to_back(analysis.channels if everything else clinical)
    figure = state.remember(
        "eeg-traces",
        (analysis, channels, start_s, spacing_uv),
        lambda: figures.traces(analysis, channels, start_s, _PAGE_S, spacing_uv),
    )
    widgets.chart(figure, "traces")
    st.caption(
        "After cleaning: 0.5–50 Hz, average reference, negative up."
        + " * Interpolated." * any(name in analysis.quality.interpolated for name in channels)
        + f" Traces are kept for the first {held_s:.0f} s." * (held_s < analysis.quality.recorded_s - 1)
    )


def _spectrum(analysis: EegAnalysis) -> None:
    plot = st.container()
    channels = st.multiselect(
        "Single electrodes",
        front_to_back(analysis.channels),
        max_selections=8,
        placeholder="Showing the regions of the head",
        key=state.key("eeg-spectrum-channels"),
    )
    figure = state.remember(
        "eeg-spectrum", (analysis, channels), lambda: figures.spectrum(analysis, channels)
    )
    with plot:
        widgets.chart(figure, "spectrum")


def _importance(analysis: EegAnalysis) -> None:
    from fogcore.eeg.demonstration import channel_importance
    from pages.parts import eeg_importance

    result = state.patient().classification
    if result is not None and result.channel_importance:
        values, card = result.channel_importance, result.card
    else:
        with st.spinner("Opening the model"):
            values, card = state.remember(
                "eeg-importance", analysis.channels, lambda: channel_importance(analysis.channels)
            )
    widgets.model_summary(card)
    eeg_importance.draw(values, card, "channel-importance")
