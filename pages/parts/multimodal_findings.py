"""A multimodal review on screen: the answer, the toggles, and the tabs."""

import dataclasses

import streamlit as st

from fogcore.imu import display
from fogcore.learning import model_files
from fogcore.multimodal import export
from fogcore.multimodal.modalities import MODALITIES, MODALITY_NAMES, combination_name, members
from fogcore.multimodal.result import MultimodalReview
from fogcore.multimodal.validation import METRIC_NAMES
from fogcore.plots import multimodal as plots
from pages.shared import state, widgets
from pages.shared.explanation_view import on_click

_SIGNALS, _SCORES, _ONSET, _WHY = "Signals", "Scores by combination", "Around freeze onset", "Why"


def draw(review: MultimodalReview) -> None:
    """Everything below the uploads."""
    if review.detection:
        _answer(review)
    else:
        st.info(
            "Choose a detector to find the freezes. The signals are shown meanwhile.", icon=":material/info:"
        )
    widgets.warnings(review.warnings)
    views = {_SIGNALS: _signals, _SCORES: _scores, _ONSET: _onset, _WHY: _why}
    labels = list(views) if review.detection else [_SIGNALS, _ONSET]
    widgets.views({label: views[label] for label in labels}, _tabs_name(review), review)
    widgets.notes(review.windows.notes)
    if review.detection and review.detection.fold_machines and not state.demo_mode():
        _save(review)


def _tabs_name(review: MultimodalReview) -> str:
    return "multimodal-tabs" if review.detection else "multimodal-unscored-tabs"


def _moment_key(review: MultimodalReview) -> str:
    return state.key(f"multimodal-moment-{review.sources[0].sha256[:12]}-{len(review.windows.start_s)}")


def _toggle(modality: str) -> None:
    review = state.patient().multimodal
    if review and review.detection and (chosen := set(members(review.chosen)) ^ {modality}):
        state.patient().multimodal = review.using(chosen)


def _answer(review: MultimodalReview) -> None:
    chosen, usable = members(review.chosen), review.scored.modalities
    count, share, *switches = st.columns([4, 4, 7, 7, 7], vertical_alignment="center")
    count.metric("Freezes found", len(review.episodes))
    share.metric("Time frozen", f"{review.percent_time_frozen:.1f}%")
    for place, modality in zip(switches, MODALITIES, strict=True):
        with place, st.container(gap="xxsmall"):
            st.toggle(
                MODALITY_NAMES[modality],
                modality in chosen,
                key=state.key(f"multimodal-use-{modality}-{review.chosen}"),
                on_change=_toggle,
                args=[modality],
                disabled=modality not in usable or chosen == (modality,),
            )
            st.caption(
                f"Alone: {review.using([modality]).tally()}" if modality in usable else "Not available"
            )
    with st.container(gap="xxsmall"):
        if not review.card.demonstration:
            st.caption(widgets.plain(review.finding().uncertainty))
        widgets.model_summary(review.card)


def _signals(review: MultimodalReview) -> None:
    episodes = review.episodes if review.detection else review.marked
    chart = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        episode = st.selectbox(
            "Zoom to",
            [None, *episodes],
            format_func=lambda e: (
                f"Freeze at {e.start_s:.0f} s, for {e.duration_s:.1f} s" if e else "Whole recording"
            ),
            key=state.key(f"multimodal-zoom-{hash(episodes)}"),
            disabled=not episodes,
            width=280,
        )
        if review.detection and episodes:
            widgets.download_table(review.table(), "multimodal-episodes.csv", "Download the freezes")
        if review.detection:
            st.caption("Click the probability to see why.", width="content")
    view = display.view_around(episode, review.duration_s) if episode else None
    figure = state.remember(
        f"multimodal-signals-{review.chosen}",
        (review.windows, review.detection, view),
        lambda: plots.stacked_signals(review, view),
    )

    def explain(moment_s: float) -> None:
        st.session_state[_moment_key(review)] = moment_s
        st.session_state[state.key(_tabs_name(review))] = _WHY

    with chart:
        options = on_click("multimodal-signals", "x", explain) if review.detection else {}
        widgets.chart(figure, "multimodal-signals", **options)


def _scores(review: MultimodalReview) -> None:
    found = review.scored
    validation, simulated = found.model.validation, found.model.demonstration
    own = {} if found.fold_machines else review.agreement()
    if simulated:
        widgets.stamp("The model learnt from simulated signals, so these scores are not accuracy.")
    if own and review.marked:
        st.markdown("**Against this recording's labels**")
        st.table(export.agreement_table(own).set_index("Signals"), border="horizontal")
    st.markdown(f"**How well each combination did with {widgets.plain(validation.held_out)} held out**")
    series = {"Strict: unseen data": validation.strict}
    if validation.published:
        series["Published: shuffled windows"] = validation.published
    for place, metric in zip(st.columns(2), ("auroc", "f1"), strict=True):
        with place:
            title = METRIC_NAMES[metric]
            figure = plots.combination_scores(series, metric, title, validation.baseline[metric])
            widgets.chart(figure, f"multimodal-{metric}")
    lines = "Lines are 95% intervals"
    if validation.no_interval:
        lines = f"There are {widgets.plain(validation.no_interval)} for intervals"
    st.caption(
        f"{lines}, and the dotted line is what calling everything a freeze scores. The "
        "published test shuffles overlapping windows, so it is high even for a signal that only drifts. "
        + widgets.plain(" ".join(validation.notes))
    )
    scores = validation.score_sheet().side_by_side()
    if "Of" in scores:
        scores = scores.set_index("Of").rename(index=combination_name).rename_axis("Signals")
        st.markdown(f"**{combination_name(review.chosen)}**")
        st.table(scores.loc[combination_name(review.chosen)].set_index("Score"), border="horizontal")
        with st.expander("Every combination"):
            st.table(scores, border="horizontal")
    else:
        st.table(scores.set_index("Score"), border="horizontal")


def _onset(review: MultimodalReview) -> None:
    figure = state.remember("multimodal-onset", review, lambda: plots.onset_averages(review))
    if figure is None:
        st.info("The recording is too short: this needs five seconds of signal on each side of a moment.")
        return
    if review.onsets_s()[0]:
        whose = "labelled" if review.marked else "detected"
        st.caption(f"Each signal averaged around the start of the {whose} freezes, with its standard error.")
    else:
        st.caption("There is no freeze to average. These are the usual levels, with their standard errors.")
    widgets.chart(figure, "multimodal-onset")


def _why(review: MultimodalReview) -> None:
    from fogcore.multimodal.explanation import explainable, window_at
    from pages.shared import explanation

    time_s = review.windows.time_s.round(1)
    key = _moment_key(review)
    wanted_s = st.session_state.get(key, time_s[window_at(review)])
    at_s = st.session_state[key] = float(min(max(wanted_s, time_s[0]), time_s[-1]))
    if len(time_s) > 1:
        at_s = st.slider(
            "Moment to explain", float(time_s[0]), float(time_s[-1]), step=0.3, format="%.1f s", key=key
        )

    def move_to(moment_s: float) -> None:
        st.session_state[key] = moment_s

    with widgets.guarded():
        subject = state.remember("multimodal-subject", (review, at_s), lambda: explainable(review, at_s))
        explanation.panel(subject, "multimodal", at_s=at_s, on_moment=move_to, show_card=False)


def _save(review: MultimodalReview) -> None:
    model = review.scored.model
    with st.expander("Save this detector for other recordings", icon=":material/save:"):
        st.caption("It holds features of parts of this recording, so treat the file as patient data.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.text_input(
                "Name", model.card.name, max_chars=60, key=state.key("multimodal-name"), width=300
            )
            named = dataclasses.replace(
                model, card=dataclasses.replace(model.card, name=name or model.card.name)
            )
            keep = st.button("Keep on this computer")
            widgets.download_model(named, "multimodal")
        if keep:
            with widgets.guarded():
                model_files.keep_model(named)
                st.success("Kept. It is now in the list of detectors, for any patient.")
