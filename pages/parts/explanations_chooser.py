"""Choosing which of the patient's results to explain, and at which moment."""

from functools import partial

import streamlit as st

from fogcore.plots import explain_timeline
from fogcore.record.answer import predictions
from fogcore.record.kinds import Timeline, Topic
from fogcore.record.reasons import topics
from pages.parts import gait_trials, overview_answer
from pages.shared import state, widgets
from pages.shared.explanation import panel
from pages.shared.explanation_view import on_click

_MOST_LISTED_EPISODES = 200


def draw() -> None:
    """The chooser, and the panel for what was chosen."""
    results = state.patient().results()
    sensed = [trial for trial in state.patient().trials if trial.review.gait]
    if (viewed := state.trial()) in sensed and viewed:
        results["gait"] = viewed.review.gait
    available = {
        topic.title: (slot, topic)
        for slot, result in results.items()
        for topic in state.remember(f"topics-{slot}", result, partial(topics, slot, result))
    }
    if not available:
        widgets.empty_state("There is no result to explain yet", "No model has scored this patient's files.")
        return
    key = state.key("explained-result")
    if st.session_state.get(key) not in available:
        st.session_state[key] = next(iter(available))
    title = st.pills(
        "Result",
        list(available),
        required=True,
        key=key,
        label_visibility="collapsed",
        persist_state="session",
    )
    slot, topic = available[title or next(iter(available))]
    if slot == "gait" and len(sensed) > 1:
        gait_trials.choose(sensed)
    finding = state.remember(f"explained-finding-{slot}", results[slot], results[slot].finding)
    if topic.about:
        st.caption(widgets.plain(topic.about))
    if slot in {each.slot for each in predictions(state.patient())}:
        overview_answer.above_a_guess()
    widgets.warnings(finding.warnings)

    with widgets.answer(finding.stamped), widgets.guarded():
        at_s = _moment(topic, topic.timeline) if topic.timeline else None
        subject = state.remember(f"explained-{topic.key}", (topic, at_s), lambda: topic.subject(at_s))
        panel(subject, topic.key, at_s=at_s, on_moment=partial(_go_to, topic))


def _moment_key(topic: Topic) -> str:
    return state.key(f"moment-{topic.key}")


def _go_to(topic: Topic, at_s: float) -> None:
    if topic.timeline:
        st.session_state[_moment_key(topic)] = topic.timeline.nearest(at_s)


def _moment(topic: Topic, timeline: Timeline) -> float:
    """The clickable timeline, with a box and a list for those who would rather not aim."""
    key, jump_key = _moment_key(topic), state.key(f"jump-{topic.key}")
    # A new recording starts at its own telling moment.
    state.remember(f"moment-{topic.key}", timeline.time_s, partial(_go_to, topic, timeline.telling_s))
    st.session_state.setdefault(key, timeline.telling_s)

    def jump() -> None:
        if (episode := st.session_state[jump_key]) is not None:
            _go_to(topic, timeline.peak_s(*episode))
            st.session_state[jump_key] = None

    left, right = st.columns([4, 1], gap="medium")
    with right, st.container(gap="xsmall"):
        typed_s = st.number_input(
            "Moment (s)",
            step=0.5,
            format="%.1f",
            key=key,
            persist_state="session",
            help="Or click the timeline.",
        )
        longest = sorted(timeline.episodes, key=lambda span: span[0] - span[1])[:_MOST_LISTED_EPISODES]
        if longest:
            st.selectbox(
                "Go to a freeze",
                sorted(longest),
                index=None,
                format_func=lambda span: f"{span[0]:.1f} to {span[1]:.1f} s",
                placeholder="Go to a freeze",
                label_visibility="collapsed",
                key=jump_key,
                on_change=jump,
            )
    at_s = timeline.nearest(typed_s)
    with left:
        name = f"moments-{topic.key}"
        draw_moments = partial(
            explain_timeline.moments,
            timeline.time_s,
            timeline.probability,
            timeline.name,
            timeline.episodes,
            at_s,
        )
        figure = state.remember(name, (timeline, at_s), draw_moments)
        widgets.chart(figure, name, **on_click(name, "x", partial(_go_to, topic)))
    if abs(at_s - typed_s) > 0.5:
        st.info(f"Nothing was analysed at {typed_s:.1f} s. This is the nearest moment, {at_s:.1f} s.")
    return at_s
