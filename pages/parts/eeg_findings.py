"""The EEG page's results: quality, then one view at a time."""

import streamlit as st

from fogcore.core import wording
from fogcore.eeg.alpha_peak import REFERENCE, REFERENCE_HZ, REFERENCE_LIMITS, SEARCHED_HZ
from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.channels import front_to_back
from fogcore.plots import eeg as figures
from pages.parts import eeg_traces
from pages.shared import state, widgets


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
        peak, (low_hz, _, high_hz) = analysis.alpha_peak, REFERENCE_HZ
        st.metric(
            "Alpha peak",
            f"{peak.hz:.1f} Hz" if peak else "–",
            help=f"{REFERENCE} {REFERENCE_LIMITS}",
        )
        st.caption("no clear peak" if peak is None else f"{peak.standing} {low_hz}–{high_hz} Hz")
    with st.container():
        widgets.warnings(analysis.finding().warnings)


def _some(names: list[str], lead: str = ": ") -> str:
    return lead + ", ".join(names[:3]) + ", …" * (len(names) > 3) if names else ""


def views(analysis: EegAnalysis) -> None:
    """The tabs."""
    draw = {
        "Band power": _band_power,
        "Traces": eeg_traces.draw,
        "Spectrum": _spectrum,
        "Alpha peak": _alpha_peak,
        "Channel importance": _importance,
    }
    widgets.views(draw, "eeg-view", analysis)


def _band_power(analysis: EegAnalysis) -> None:
    maps = st.container()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(
            "Against the average reference. Each band's strongest electrode is ringed. Point at a dot for "
            "its value."
            + " Removing eye activity can take frontal delta too."
            * bool(analysis.quality.ocular_components)
        )
        relative = st.toggle("Relative power", key=state.key("eeg-relative"))
        shared = st.toggle("One colour scale", key=state.key("eeg-one-scale"))
        widgets.download_table(analysis.table(), "band_power.csv")
    with maps:
        drawn = state.remember(
            f"eeg-maps-{relative}-{shared}", analysis, lambda: figures.band_maps(analysis, relative, shared)
        )
        widgets.chart(drawn, "band-power")


def _alpha_peak(analysis: EegAnalysis) -> None:
    if peak := analysis.alpha_peak:
        st.markdown(f"**{peak}.**")
        widgets.chart(figures.alpha_scale(peak), "alpha-peak")
    else:
        st.markdown(
            f"**No peak stands out from {SEARCHED_HZ[0]} to {SEARCHED_HZ[1]} Hz at the back of the head.** "
            "That is common with open eyes. A slower rhythm would show in the spectrum."
        )
    rhythm = wording.figure(
        analysis.posterior_peak_hz, "Over the whole back of the head it is {:.1f} Hz. ", ""
    )
    st.caption(widgets.plain(f"{rhythm}{REFERENCE} {REFERENCE_LIMITS}"))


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
