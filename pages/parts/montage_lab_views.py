"""The montage lab's tabs. The lab itself is a session value, since a chosen set is added to it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import streamlit as st

from fogcore.eeg.lab import MontageLab, with_montage
from fogcore.eeg.montages import ALL, TOP
from fogcore.plots import montage as plots
from fogcore.plots.scalp import clickable_head
from pages.shared import state, widgets

if TYPE_CHECKING:
    import plotly.graph_objects as go


def draw(name: str) -> None:
    """The tabs of the lab kept under the session key ``name``."""
    lab: MontageLab = st.session_state[name]
    views: dict[str, Callable[[MontageLab], None]] = {
        "Importance": _importance,
        "Scores": _scores,
        "Choose your own": lambda lab: _choose(lab, name),
        "Channel count": _count,
    }
    if any(montage in lab.results for montage in TOP):
        views["Stability"] = _stability
    views["Group differences"] = _differences
    if lab.results[ALL].attention:
        views["Attention"] = _attention
    widgets.views(views, f"montage-view-{len(views)}", lab)


def _chart(lab: MontageLab, figure: "Callable[[MontageLab], go.Figure]") -> None:
    name = figure.__name__.replace("_", "-")
    widgets.chart(state.remember(f"montage-{name}", _version(lab), lambda: figure(lab)), name)


def _version(lab: MontageLab) -> tuple[str, ...]:
    return (lab.card.identity, *lab.results)


def _channel_download(lab: MontageLab) -> None:
    table = state.remember("montage-channel-table", _version(lab), lab.channel_table)
    widgets.download_table(table, "montage-channels.csv", "Download the values by channel")


def _importance(lab: MontageLab) -> None:
    _chart(lab, plots.importance_maps)
    st.caption(
        "The number is the montage's strict AUROC. Colour is the error added on held-out people when a "
        "channel is swapped for another person's: orange channels help, blue ones mislead. Each figure's "
        "toolbar saves it."
    )
    _channel_download(lab)


def _scores(lab: MontageLab) -> None:
    _chart(lab, plots.montage_scores)
    st.table(state.remember("montage-score-texts", _version(lab), lab.readable_table), hide_index=True)
    st.caption(
        "In brackets, 95% intervals over people; those of the leads are paired. The baseline is logistic "
        f"regression on the log band power of all channels. {widgets.plain(lab.card.limits[0])}"
    )
    table = state.remember("montage-score-table", _version(lab), lab.table)
    widgets.download_table(table, "montage-scores.csv", "Download all scores")


def _choose(lab: MontageLab, name: str) -> None:
    key = state.key(f"montage-chosen-{lab.card.identity}")
    turn_key = state.key("montage-turn")
    chart = f"montage-head-{st.session_state.get(turn_key, 0)}"

    def toggle() -> None:
        clicked = {point["customdata"] for point in st.session_state[state.key(chart)].selection.points}
        chosen = clicked.symmetric_difference(st.session_state.get(key, ()))
        st.session_state[key] = [channel for channel in lab.cohort.channels if channel in chosen]
        # A new chart forgets its selection, so that the same electrode can be clicked again.
        st.session_state[turn_key] = st.session_state.get(turn_key, 0) + 1

    head, side = st.columns([3, 2], vertical_alignment="center")
    channels = side.multiselect(
        "Click electrodes on the head, or name them", lab.cohort.channels, key=key, persist_state="session"
    )
    with head:
        figure = clickable_head(lab.cohort.channels, channels)
        widgets.chart(
            figure, chart, on_select=toggle, selection_mode="points", config={"displayModeBar": False}
        )
    with side:
        result = lab.results.get(lab.montage_of(channels))
        if state.demo_mode():
            st.caption("Scoring a set trains a model, which this demonstration does not do.")
        elif st.button("Score this set", type="primary", disabled=not channels or result is not None):
            with widgets.progress("Training") as progress:
                st.session_state[name] = with_montage(lab, channels, progress)
            st.rerun()
        if result is not None:
            st.metric("Strict AUROC", result.auroc.text())
            st.caption(f"All channels: {lab.results[ALL].auroc.text()}. The set is in the other tabs too.")


def _count(lab: MontageLab) -> None:
    _chart(lab, plots.score_against_count)


def _stability(lab: MontageLab) -> None:
    _chart(lab, plots.selection_maps)
    st.caption(
        "Each fold chooses channels from its own training people. Ringed channels were chosen in most folds. "
        "Folds share most of their people, so even noise can look steady."
    )
    _channel_download(lab)


def _differences(lab: MontageLab) -> None:
    _chart(lab, plots.difference_maps)
    positive = widgets.plain(lab.cohort.target.positive)
    st.caption(
        f"Log power of {positive} minus the others, in standard deviations: orange is higher in {positive}. "
        "No test or correction for the many channels is applied."
    )
    _channel_download(lab)


def _attention(lab: MontageLab) -> None:
    head, bars = st.columns(2)
    with head:
        _chart(lab, plots.attention_map)
    with bars:
        _chart(lab, plots.attention_bars)
    st.caption(
        "BiSAM on all channels, over held-out people. Attention shows where it looks; importance shows "
        "whether looking there helps. “Whole head” is the median power over the cap."
    )
    _channel_download(lab)
