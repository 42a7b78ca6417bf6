"""The EEG page's results: quality, then one view at a time."""

import math

import streamlit as st

from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.channels import CLINICAL_19, front_to_back
from fogcore.plots import eeg as figures
from fogcore.plots.scalp import scalp_map
from pages.shared import state, widgets

_PAGE_S = 10
_SPACINGS_UV = (25, 50, 100, 200, 400)


def quality(analysis: EegAnalysis) -> None:
    """How much of the recording could be used, and any reason to doubt it."""
    found, uses = analysis.quality, analysis.understood.channels if analysis.understood else ()
    dropped = [use.label for use in uses if use.site is None]
    removed = found.ocular_components
    figures_shown = (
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
    for column, (label, value, detail) in zip(
        st.columns(4, border=True, gap="xsmall"), figures_shown, strict=True
    ):
        with column.container(gap=None):
            st.metric(label, value)
            st.caption(widgets.plain(detail))
    with st.container():
        widgets.warnings(found.warnings)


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
    label, tab = widgets.tabs(list(draw), "eeg-view")
    with tab, widgets.guarded():
        draw[label](analysis)


def _band_power(analysis: EegAnalysis) -> None:
    maps = st.container()
    beta, peak_hz = analysis.midfrontal_beta_uv2, analysis.posterior_peak_hz
    first, second, third = st.columns([1, 1, 2], vertical_alignment="center")
    first.metric(
        "Midfrontal beta",
        "–" if beta is None else f"{beta:.1f} µV²",
        help=f"Beta power of the mean signal at {', '.join(analysis.midfrontal_channels) or 'Cz'}, which has "
        "been linked to freezing. It has no normal range: compare it between visits with the same cap.",
    )
    second.metric(
        "Posterior rhythm",
        "No clear peak" if peak_hz is None else f"{peak_hz:.1f} Hz",
        help="The dominant frequency between 6 and 13 Hz at the back of the head.",
    )
    with third.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        relative = st.toggle("Relative power", key=state.key("eeg-relative"))
        widgets.download_table(analysis.band_table(), "band_power.csv")
    with maps:
        figure = state.remember(
            f"eeg-maps-{relative}", analysis, lambda: figures.band_maps(analysis, relative)
        )
        widgets.chart(figure, "band-power")
        st.caption(
            "The head from above, nose up, against the average reference. Each map has its own scale, "
            "and its strongest electrode is named. Point at a dot for its value."
        )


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
    from fogcore.eeg.classification import channel_importance
    from fogcore.eeg.models.importance import IMPORTANCE_UNIT

    result = state.patient().classification
    if result is not None and result.channel_importance:
        values, card = result.channel_importance, result.card
    else:
        with st.spinner("Opening the model"):
            values, card = state.remember(
                "eeg-importance", analysis.channels, lambda: channel_importance(analysis.channels)
            )
    top = [name for name in sorted(values, key=values.__getitem__, reverse=True)[:4] if values[name] > 0]
    limits = (0.0, values[top[0]] if top else 1.0)
    left, right = st.columns([3, 2], vertical_alignment="center")
    with left:
        title = "Demonstration" if card.demonstration else ""
        figure = state.remember(
            "eeg-importance-map",
            (values, title),
            lambda: scalp_map(values, unit=IMPORTANCE_UNIT, title=title, limits=limits, highlight=top),
        )
        widgets.chart(figure, "channel-importance")
    with right:
        relied_on = f"relies most on **{', '.join(top)}**" if top else "gains nothing from any one electrode"
        st.markdown(
            f"The classifier {relied_on}. This describes the model and the people it learnt from, "
            "not this patient."
        )
        st.caption(
            "Colour shows how much worse the model does when an electrode's values are shuffled."
            + " It is not clearly better than its baseline, so much of this map may be chance."
            * (not card.beats_baseline)
        )
        widgets.model_summary(card)
