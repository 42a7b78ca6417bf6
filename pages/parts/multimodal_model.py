"""Choosing or training the detector that scores the uploaded multimodal recordings."""

import streamlit as st

from fogcore.errors import FogError
from fogcore.multimodal.demonstration import demonstration_model
from fogcore.multimodal.model import MultimodalModel
from fogcore.multimodal.result import MultimodalReview, learn_from
from fogcore.record import stale
from pages.shared import model_picker, state, widgets

_LEARN = "Learn from this patient's labels"


def score(reviews: list[MultimodalReview]) -> None:
    """Draw the choices, and put the recording in view into the patient's slot, scored if it can be."""
    if not reviews:
        return
    labelled = any(review.windows.labelled.any() for review in reviews)
    with st.container(horizontal=True):
        with st.container():
            choice = model_picker.pick(
                MultimodalModel,
                "multimodal",
                lambda opened, kept: [*opened, *kept, demonstration_model()],
                context=labelled,
                instead=_LEARN if labelled else "",
                optional=True,
            )
        threshold = _threshold() if choice == _LEARN else None
        in_view = _in_view(reviews)
    shown = reviews[in_view]
    try:
        if threshold is not None:
            shown = state.remember(
                "multimodal-learnt", (reviews, threshold), lambda: _learn(reviews, threshold)
            )[in_view]
        elif isinstance(model := choice, MultimodalModel):
            shown = state.remember(
                "multimodal-scored", (shown, model.card.identity), lambda: reviews[in_view].with_model(model)
            )
    except FogError as error:
        widgets.show_error(error)
    first = state.patient().multimodal is None
    stale.replace_multimodal(state.patient(), shown)
    if first:
        st.rerun()  # folds the drop zone away


def _threshold() -> float:
    percent = st.number_input(
        "Labelling threshold (%)",
        10,
        100,
        80,
        5,
        help="A 3-second window counts as freezing when at least this much of it is labelled so.",
        key=state.key("multimodal-threshold"),
        persist_state="session",
        width=200,
    )
    return percent / 100


def _in_view(reviews: list[MultimodalReview]) -> int:
    if len(reviews) == 1:
        return 0
    return st.selectbox(
        "Recording in view",
        range(len(reviews)),
        format_func=lambda number: reviews[number].windows.name,
        key=state.key(f"multimodal-in-view-{len(reviews)}"),
        persist_state="session",
        width=260,
    )


def _learn(reviews: list[MultimodalReview], threshold: float) -> list[MultimodalReview]:
    with widgets.progress("Training a detector for each combination of signals") as report:
        return learn_from(reviews, threshold=threshold, progress=report)
