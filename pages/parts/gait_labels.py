"""A second opinion on the timeline: labels from the sensor file or from ELAN, and their agreement."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

import streamlit as st

from fogcore.core.wording import duration_text, listed, percent_text
from fogcore.imu.label_track import Agreement, LabelTrack, agreement
from fogcore.imu.rating.marks import episodes
from fogcore.imu.rating.review import TrialReview
from fogcore.record.trial import Trial
from fogcore.signal.episodes import Episode
from pages.parts import gait_view
from pages.shared import annotation_form, state, uploads, widgets

if TYPE_CHECKING:
    from fogcore.imu.annotations import Annotations

_HOW_COMPARED = "The last four figures count time, with no tolerance at onset."


def _chosen_track(annotations: Annotations, review: TrialReview, name: str) -> LabelTrack | None:
    tiers = list(annotations.tiers)
    suggested = annotations.freezing_tier
    left, middle, right = st.columns([1, 2, 1])
    tier = left.selectbox(
        "Tier that marks freezing",
        tiers,
        tiers.index(suggested) if suggested else None,
        key=f"{name}-tier",
        persist_state="session",
    )
    if tier is None:
        st.info("No one tier is clearly the freezing episodes. Choose it.")
        return None
    values = middle.multiselect(
        "Values that count as freezing",
        annotations.values(tier),
        annotations.freezing_values(tier),
        format_func=lambda value: value or "(empty)",
        key=f"{name}-values-{tier}",
        persist_state="session",
    )
    if unknown := [value for value in annotations.open_values(tier) if value not in values]:
        widgets.warnings(
            [f"These values may or may not be freezing, and are not counted: {listed(unknown)}."]
        )
    rated = right.selectbox(
        "Compare only within",
        tiers,
        None,
        placeholder="The whole recording",
        help="A tier that marks what the rater watched, such as the walking tasks.",
        key=f"{name}-rated",
        persist_state="session",
    )
    offset_s = annotations.sensor_offset_s
    if offset_s is None:
        offset_s = next((0.0 - video.offset_s for video in (*review.videos, *annotations.header.videos)), 0.0)
    return annotations.track(tier, values=values, rated_tier=rated, offset_s=offset_s)


def _offset(track: LabelTrack) -> float:
    return st.number_input(
        "Offset (s)",
        -1e6,
        1e6,
        track.offset_s,
        step=0.1,
        help="The sensor's time at the video's first frame. It is added to the labels' times.",
        key=state.key(f"gait-offset-{track.source.sha256 if track.source else ''}"),
        width=220,
    )


def _ratio(value: float | None, as_percent: bool = True) -> str:
    return "–" if value is None else f"{value:.0%}" if as_percent else f"{value:.2f}"


def _row(name: str, found: Agreement) -> str:
    counts = found.counts
    cells = (
        percent_text(100 * found.called_s / found.compared_s),
        f"{counts.found} of {counts.reference}",
        f"{counts.false_alarms} of {counts.called}",
        _ratio(found.sensitivity),
        _ratio(found.precision),
        _ratio(found.f1, as_percent=False),
        _ratio(found.kappa, as_percent=False),
    )
    return f"| {name} | {' | '.join(cells)} |"


def _agreement(review: TrialReview, calls: Sequence[Episode], track: LabelTrack) -> None:
    model = agreement(track, calls, review.to_rate)
    if model is None or (track.marks and track.source and not model.labelled_s):
        st.warning(
            "None of the labels fall within the analysed time. Check the offset.", icon=":material/warning:"
        )
        return
    lines = [
        f"**{widgets.plain(track.name)}**: "
        f"{percent_text(100 * model.labelled_s / model.compared_s)} frozen, "
        f"over the {duration_text(model.compared_s)} that were both rated and analysed.\n",
        "| | Time frozen | Labelled episodes found | Episodes with no label "
        "| Sensitivity | Precision | F1 | Kappa |",
        "|---|--:|--:|--:|--:|--:|--:|--:|",
        _row("Model's calls", model),
    ]
    if review.status != "unreviewed" and (
        reviewed := agreement(track, episodes(review.freezes), review.to_rate)
    ):
        lines.append(_row("After your review", reviewed))
    st.markdown("\n".join(lines))
    st.caption(widgets.plain(" ".join((_HOW_COMPARED, *track.notes))))


def _put_track(name: str, track: LabelTrack | None) -> None:
    if (trial := state.patient().trial(name)) and (gait := trial.review.gait):
        state.put_review(name, trial.review.with_gait(gait.with_track(track)))


def draw(trial: Trial) -> None:
    """The agreement with the present labels, and an uploader for others."""
    review = trial.review.gait
    assert review is not None
    track = review.track
    with st.container():
        if track:
            _agreement(trial.review, review.detection.episodes, track)
        else:
            st.markdown(
                "This recording has no labels. Add a rater's from ELAN to see them beside the model's."
            )
    actions = st.container(horizontal=True, vertical_alignment="bottom")
    # Annotations belong to one recording, so another recording starts without them.
    name = f"gait-labels-{review.recording.source.sha256[:12] if review.recording.source else ''}"
    held: uploads.Uploads = ()
    if not state.patient().demonstration:
        with st.container(key="upload-gait-labels"):
            held = uploads.upload(
                "ELAN annotations (.eaf or tab-delimited export)",
                name,
                on_remove=lambda: _put_track(trial.name, None),
            )
    if held:
        with annotation_form.asking(held[0], "gait-annotations"):
            annotations = annotation_form.read(held[0], "gait-annotations")
            track = _chosen_track(annotations, trial.review, state.key(f"gait-{held[0].sha256}")) or track
    with actions:
        if track and track.source:
            shown = review.track if review.track and review.track.source == track.source else track
            track = dataclasses.replace(track, offset_s=_offset(shown))
        if track:
            st.button(
                "Use the labels as the episodes",
                icon=":material/swap_horiz:",
                on_click=gait_view.edit,
                args=[trial.name, "adopt"],
                help="For example, to train an early warning on them. Undo brings the model's calls back.",
            )
    if track != review.track:
        _put_track(trial.name, track)
        st.rerun()
