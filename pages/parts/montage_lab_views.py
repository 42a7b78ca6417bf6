"""The montage lab's tabs. A lab is a session value, since a chosen set of channels is added to it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import streamlit as st

from fogcore.eeg.chance import verdict
from fogcore.eeg.comparison import MontageComparison
from fogcore.eeg.lab import MontageLab, with_montage
from fogcore.eeg.models.importance import WHOLE_HEAD
from fogcore.plots import montage as plots
from fogcore.plots.scalp import clickable_head
from pages.parts.montage_lab_source import Shown
from pages.shared import state, widgets

if TYPE_CHECKING:
    import plotly.graph_objects as go


def draw(shown: Shown) -> None:
    """What was compared and how well each model did, then the tabs."""
    comparison = shown.comparison
    _headline(comparison)
    views: dict[str, Callable[[MontageComparison], None]] = {
        "Importance": _importance,
        "Scores": _scores,
        "Channel count": _count,
        "Models and centres" if comparison.centres else "Models": _models,
        "Stability": _stability,
        "Group differences": _differences,
    }
    if comparison.attention:
        views["BiSAM's weights"] = _weights
    if shown.lab_key:
        views["Choose your own"] = lambda _: _choose(st.session_state[shown.lab_key], shown.lab_key)
    widgets.views(views, f"montage-view-{'-'.join(views)}", comparison)
    widgets.notes((*comparison.card.limits, *comparison.notes), "Limits and notes")


def _headline(comparison: MontageComparison) -> None:
    card = comparison.card
    if comparison.demonstration:
        widgets.model_summary(card, details=False, whole=True)
        return
    people = ", ".join(f"{size} {name}" for name, size in comparison.people.items())
    scores = "; ".join(f"{each.label} {each.scores['auroc'].text()}" for each in comparison.models)
    caveat = f"**{widgets.plain(comparison.caveat)}.** " * bool(comparison.caveat)
    rival = "guessing" if card.baseline == "guessing" else "the baseline"
    doubt = f" {comparison.model} is not clearly better than {rival}." * bool(card.caution)
    lines = f"{people}, with {card.validation}.{doubt}\nAUROC on all channels: {scores}."
    st.markdown(caveat + widgets.plain(lines))
    widgets.warnings(warning for warning in comparison.warnings if warning != f"{comparison.caveat}.")


def _chart(comparison: MontageComparison, figure: "Callable[..., go.Figure]", *choices: str) -> None:
    name = figure.__name__.replace("_", "-")
    version = (comparison.card.identity, *comparison.montages, *choices)
    widgets.chart(state.remember(f"montage-{name}", version, lambda: figure(comparison, *choices)), name)


def _importance(comparison: MontageComparison) -> None:
    found = [comparison.montages[name].channels_beyond_chance for name in comparison.compared]
    if not any(found):
        st.info(verdict(found[0]))
    _chart(comparison, plots.importance_maps)
    st.caption(
        f"The number is the montage's AUROC with {widgets.plain(comparison.model)}. Colour is the error "
        "added on held-out people when a channel is swapped for another person's: orange channels help, blue "
        "ones mislead. Ringed channels help more than they would with shuffled labels, after correcting for "
        "their number; a map with none is faded. Neighbours share credit, so a pale channel may still carry "
        "the signal. Montages of up to three channels can run off the colour scale."
    )


def _scores(comparison: MontageComparison) -> None:
    labels = {name: comparison.montages[name].label for name in comparison.compared}
    scores, leads = st.columns(2)
    with scores:
        _chart(comparison, plots.montage_scores)
    with leads:
        chart, key = st.container(), state.key(f"montage-against-{comparison.card.identity}")
        against = st.selectbox("Compare with", list(labels), format_func=labels.__getitem__, key=key)
    with chart:
        _chart(comparison, plots.paired_leads, against)
    widgets.table(comparison.readable_table())
    st.caption(
        "In brackets, 95% intervals over people; those of the leads are paired. The baseline is logistic "
        f"regression on the log band power of all channels. {widgets.plain(comparison.card.limits[0])}"
    )


def _models(comparison: MontageComparison) -> None:
    widgets.table(comparison.model_table())
    leads = "; ".join(
        f"{each.label} {each.scores['auroc_minus_baseline'].text()}"
        for each in comparison.models
        if each is not comparison.baseline
    )
    st.caption(
        widgets.plain(
            "AUROC on all channels, with its 95% interval."
            + f" Paired lead over the logistic baseline: {leads}." * (len(comparison.models) > 1)
            + " Each centre was scored by a model trained on the others alone." * bool(comparison.centres)
            + f" {comparison.footnote}"
        )
    )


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
            lead = lab.scores[lab.montage_of(channels)]["auroc_minus_all"].text()
            st.caption(f"Minus all channels', paired: {lead}. The set is in the other tabs too.")


def _count(comparison: MontageComparison) -> None:
    _chart(comparison, plots.score_against_count)


def _stability(comparison: MontageComparison) -> None:
    _chart(comparison, plots.stability_maps)
    st.caption(
        "The share of folds in which a channel's importance was above zero, or in which the fold's training "
        "people chose it. Folds share most of their people, so even noise can look steady: only ringed "
        "channels are beyond chance."
    )


def _differences(comparison: MontageComparison) -> None:
    _chart(comparison, plots.difference_maps)
    positive = widgets.plain(comparison.positive)
    st.caption(
        f"Log power of {positive} minus the others, in standard deviations: orange is higher in {positive}. "
        "Ringed channels differ by more than shuffled labels explain, after correcting for all bands and "
        "channels."
    )


def _weights(comparison: MontageComparison) -> None:
    head, side = st.columns(2, vertical_alignment="center")
    with head:
        _chart(comparison, plots.attention_map)
    if len(comparison.branch_share) > 1:
        with side:
            _chart(comparison, plots.attention_bars)
    side.caption(
        "How much each channel counts in BiSAM on all channels. These weights are hardly learnt attention: "
        "they follow the relevance that is computed from the training people's group differences and given "
        "to the network. Importance shows whether they help. A further "
        f"{comparison.attention[WHOLE_HEAD]:.0%} goes to the whole head's median power."
    )
