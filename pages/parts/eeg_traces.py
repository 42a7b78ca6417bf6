"""The EEG page's traces: a page of ten seconds at a time, raw beside cleaned."""

import math

import streamlit as st

from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.channels import CLINICAL_19, front_to_back
from fogcore.eeg.traces import Derivation, longitudinal_bipolar, rejected_s
from fogcore.plots.eeg_traces import CLEANED, RAW, fitting_spacing, rejected_overview, traces
from pages.shared import state, widgets

_PAGE_S = 10
_SPACINGS_UV = (25, 50, 100, 200, 400)
_PANELS = {"Raw and cleaned": (RAW, CLEANED), RAW: (RAW,), CLEANED: (CLEANED,)}


def draw(analysis: EegAnalysis) -> None:
    """The controls, the strip of rejected stretches, and the page in view."""
    held_s, has_raw = analysis.traces_uv.shape[1] / analysis.trace_rate_hz, analysis.raw_traces_uv is not None
    last_s, montages = max(0, math.ceil(held_s) - _PAGE_S), _montages(analysis)
    where, which, signal, size = st.columns([1.1, 1.5, 1.2, 1], vertical_alignment="bottom")
    place = state.key(f"eeg-from-{last_s}")
    start_s = where.number_input("From (s)", 0, last_s, step=_PAGE_S, key=place, disabled=not last_s)
    rows = montages[
        which.selectbox("Montage", list(montages), key=state.key(f"eeg-montage-{list(montages)}"))
    ]
    shown = signal.selectbox(
        "Signal", list(_PANELS) if has_raw else [CLEANED], key=state.key(f"eeg-signal-{has_raw}")
    )
    usual = _SPACINGS_UV.index(fitting_spacing(analysis, _SPACINGS_UV))
    spacing_uv = size.selectbox("µV between rows", _SPACINGS_UV, usual, key=state.key(f"eeg-spacing-{usual}"))
    if rejected := rejected_s(analysis):
        widgets.chart(
            rejected_overview(analysis, start_s, _PAGE_S), "rejected", config={"displayModeBar": False}
        )
    figure = state.remember(
        "eeg-traces",
        (analysis, rows, start_s, spacing_uv, shown),
        lambda: traces(analysis, rows, start_s, _PAGE_S, spacing_uv, _PANELS[shown]),
    )
    widgets.chart(figure, "traces")
    st.caption(
        "Negative is up; left is blue and right pink. "
        + ("Raw is only filtered (0.5–50 Hz, and mains). " if has_raw else "The raw signal was not saved. ")
        + "Cleaned has bad electrodes interpolated, and any eye activity that ICA found removed."
        + (
            " Shaded stretches were rejected, and count in no figure."
            if rejected
            else " Nothing was rejected."
        )
        + " An orange row (*) has an interpolated electrode." * bool(analysis.quality.interpolated)
        + f" Traces are kept for the first {held_s:.0f} s." * (held_s < analysis.quality.recorded_s - 1)
    )


def _montages(analysis: EegAnalysis) -> dict[str, list[Derivation]]:
    everything = [Derivation(name) for name in front_to_back(analysis.channels)]
    clinical = [row for row in everything if row.site in CLINICAL_19]
    montages = {
        "Longitudinal bipolar": longitudinal_bipolar(analysis.channels),
        "Average reference": everything,
    }
    if 8 <= len(clinical) < len(everything):
        montages |= {"Average reference": clinical, "Average, all channels": everything}
    return {name: rows for name, rows in montages.items() if rows}
