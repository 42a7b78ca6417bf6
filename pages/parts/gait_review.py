"""A trial under review: the screen, then the figures that stand, then the tabs."""

from collections.abc import Callable

import streamlit as st

from fogcore.imu.rating.screen import figures
from fogcore.record.trial import Trial
from pages.parts import gait_episodes, gait_labels, gait_raters, gait_screen, gait_view
from pages.shared import state, widgets

_HELP = {
    "Time frozen": "Of the task time, rest included.",
    "Possible episodes": "Worth a look, and drawn as outlines. They count only once you accept them.",
}


def _figures(trial: Trial) -> None:
    facts, trust = figures(trial.review)
    with st.container(gap="xxsmall"):
        for place, (label, text) in zip(
            st.columns([1, 0.75, 1.1, 1.05, 1.05, 1.3]), facts.items(), strict=True
        ):
            place.metric(label, text, help=_HELP.get(label))
        st.markdown(widgets.plain(trust))
        if trial.review.gait:
            widgets.model_summary(trial.review.gait.card)


def _why(trial: Trial) -> None:
    from fogcore.imu.detector.explanation import explainable_of
    from pages.shared.explanation import panel

    gait, moment = trial.review.gait, gait_view.current().moment
    assert gait is not None
    model = st.session_state.get(state.key(gait_view.MODEL_KEY))
    at_s = moment[1] if moment and moment[0] == trial.name else trial.review.telling_moment_s()
    st.caption(
        f"The model's reasons at **{at_s:.1f} s**. **W** asks at the playhead, and **Esc** goes back up."
    )
    subject = state.remember("gait-why", (gait.detection, at_s), lambda: explainable_of(gait, at_s, model))
    panel(
        subject,
        "gait-why-panel",
        at_s=at_s,
        on_moment=lambda at_s: gait_view.explain(trial.name, at_s),
        show_card=False,
    )


def draw(trial: Trial) -> None:
    """Everything below the choice of trial."""
    gait, rating = trial.review.gait, gait_view.current().sitting.rater.rating(trial.review)
    of_model = gait.detection.warnings if gait and not rating.blind else ()
    warnings = tuple(dict.fromkeys((*of_model, *gait.recording.warnings))) if gait else ()
    gait_screen.draw(trial, warnings)
    with st.container():
        widgets.warnings(warnings)
    if rating.blind:
        st.caption("You are rating blind. The model's and other raters' marks show once you untick that (M).")
        with st.container(horizontal=True):
            gait_episodes.downloads(trial, rating)
        return
    _figures(trial)
    tabs: dict[str, Callable[[Trial], None]] = {"Episodes": gait_episodes.draw, "Raters": gait_raters.draw}
    if gait:
        tabs |= {"Labels and agreement": gait_labels.draw, gait_view.WHY_TAB: _why}
    with st.container(key="gait-tabs"):
        widgets.views(tabs, gait_view.TABS_KEY, trial)
    if gait:
        widgets.notes([note for note in gait.finding().notes if note not in warnings])
