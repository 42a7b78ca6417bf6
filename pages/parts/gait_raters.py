"""A trial's raters: who has rated it, how far two agree, and their consensus."""

import streamlit as st

from fogcore.core.files import Upload
from fogcore.core.wording import counted
from fogcore.imu.annotations import content_of
from fogcore.imu.rating.comparison import UNNAMED, RaterComparison
from fogcore.imu.rating.marks import CONSENSUS
from fogcore.imu.rating.screen import summary
from fogcore.imu.rating.sitting import Rater
from fogcore.record.trial import Trial
from pages.parts import gait_episodes, gait_view
from pages.shared import annotation_form, state, uploads, widgets


def _ratings(trial: Trial) -> None:
    review = trial.review
    lines = ["| Rater | Blind | Status | Figures | |", "|---|---|---|---|---|"]
    for rating in review.all_ratings:
        cells = (
            widgets.plain(rating.rater or UNNAMED),
            "yes" if rating.blind else "not known" if rating.from_labels else "no",
            review.status_of(rating),
            widgets.plain(summary(review, rating)),
            "**stands for the trial**" * (rating is review.standing),
        )
        lines.append(f"| {' | '.join(cells)} |")
    st.markdown("\n".join(lines))


def _rules(trial: Trial, rater: Rater) -> None:
    names = [each.rater for each in trial.review.all_ratings if not each.consensus_of]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(names) > 2:
            chosen = st.multiselect(
                "Compare", names, max_selections=2, format_func=lambda name: name or UNNAMED
            )
            rater.pair = tuple(chosen)
        rater.tolerance_s = st.number_input(
            "Tolerance (s)",
            0.0,
            60.0,
            Rater.tolerance_s,
            step=0.5,
            help="What one rater added to an agreed freeze is discussed if it is longer than this.",
            key="rater-tolerance",
            persist_state="session",
            width=160,
        )
        label = "Shorter additions are part of the freeze"
        rater.include = st.toggle(label, Rater.include, key="rater-include", persist_state="session")


def _comparison(trial: Trial, comparison: RaterComparison) -> None:
    finding = comparison.finding()
    names = widgets.plain(" and ".join(comparison.raters))
    others = (
        f"{label.lower()} {finding.facts[label]}" for label in ("Negative agreement", "Prevalence index")
    )
    st.markdown(f"{names}: **{finding.answer}**, {', '.join(others)}. {finding.uncertainty}")
    widgets.warnings(finding.warnings)
    if comparison.to_discuss:
        gait_episodes.stretches(trial, comparison.table(), "gait-discuss")


def _import(trial: Trial) -> None:
    if state.patient().demonstration:
        return
    with st.container(key="upload-gait-rating"):
        held = uploads.upload("Add a rater's ELAN file (.eaf or tab-delimited export)", "gait-rating-file")
    if held:
        with annotation_form.asking(held[0], "gait-rating-file"):
            _offer(trial, held[0])


def _offer(trial: Trial, upload: Upload) -> None:
    annotations = annotation_form.read(upload, "gait-rating-file")
    tier = None
    if not annotations.freezing_tiers:
        tier = st.selectbox("Tier that marks freezing", list(annotations.tiers), None)
        if tier is None:
            return
    content = content_of(annotations, tier)
    found = [f"{each.rater or UNNAMED}, {counted(len(each.freezes), 'freeze')}" for each in content.ratings]
    found += [counted(len(content.tasks), "task"), *(video.name for video in content.videos)]
    taken = [each.rater or UNNAMED for each in content.ratings if trial.review.rating(each.rater).judged]
    st.caption(widgets.plain(" ".join(("It holds: " + "; ".join(found) + ".", *content.notes))))
    st.button(
        f"Replace the marks of {widgets.plain(', '.join(taken))}" if taken else "Add to this trial",
        icon=":material/person_add:",
        on_click=gait_view.edit,
        kwargs={"trial": trial.name, "do": "import", "onto": content.onto},
    )


def _shift(trial: Trial) -> None:
    """With no video to sync, a file's marks are lined up with the signal by hand."""
    key = state.key("gait-shift")
    form = st.form(f"{key}-form", clear_on_submit=True, border=False)
    with form.container(horizontal=True, vertical_alignment="bottom"):
        why = "The file's time zero was taken as the sensor's first sample. The task time moves too."
        st.number_input("Move the marks later by (s)", -1e6, 1e6, 0.0, 0.1, key=key, help=why, width=240)
        st.form_submit_button(
            "Shift them", on_click=lambda: gait_view.edit(trial.name, "shift", later_s=st.session_state[key])
        )


def draw(trial: Trial) -> None:
    """The ratings, and the comparison of two."""
    review, rater = trial.review, gait_view.current().sitting.rater
    if review.all_ratings:
        _ratings(trial)
    if rater.comparison(review):
        _rules(trial, rater)
    with st.container():
        if comparison := rater.comparison(review):
            _comparison(trial, comparison)
        else:
            st.markdown(
                "For a second opinion, press **M** above and give the second rater's name. "
                "Once two raters have finished the trial, their agreement shows here."
            )
    shown = rater.rating(review)
    with st.container(horizontal=True):
        if comparison and not shown.consensus_of:
            st.button(
                "Work on the consensus",
                icon=":material/handshake:",
                on_click=gait_view.edit,
                kwargs={"trial": trial.name, "do": "rater", "name": CONSENSUS},
            )
        if review.rating(shown.rater).judged:
            st.button(
                f"Discard the marks of {widgets.plain(shown.rater or UNNAMED)}",
                icon=":material/delete:",
                on_click=gait_view.edit,
                args=[trial.name, "discard"],
                help="Undo brings them back.",
            )
    if review.on_video and review.gait and not review.videos:
        _shift(trial)
    _import(trial)
