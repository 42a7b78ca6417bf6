"""Choosing or training the detector that scores the uploaded multimodal recordings."""

import streamlit as st

from fogcore.errors import FogError
from fogcore.learning.model_files import kept_models, model_from_bytes
from fogcore.multimodal.demonstration import demonstration_model
from fogcore.multimodal.model import MultimodalModel
from fogcore.multimodal.result import MultimodalReview, learn_from
from pages.shared import state, uploads, widgets

_LEARN, _FILE, _DEMONSTRATION = "learn", "file", "demonstration"


def score(reviews: list[MultimodalReview]) -> None:
    """Draw the choices, and put the recording in view into the patient's slot, scored if it can be."""
    if not reviews:
        return
    labelled = any(review.windows.labelled.any() for review in reviews)
    kept = {model.card.identity: model for model in kept_models(MultimodalModel)}
    names = {_LEARN: "Learn from this patient's labels"} if labelled else {}
    names |= {key: f"{model.card.name} ({model.card.trained_on}; {key[:6]})" for key, model in kept.items()}
    names |= {_FILE: "Open a model file", _DEMONSTRATION: "Demonstration model (learnt from simulated data)"}
    with st.container(horizontal=True):
        choice = st.selectbox(
            "Detector",
            list(names),
            0 if labelled else None,
            format_func=names.__getitem__,
            placeholder="Choose a detector",
            key=state.key(f"multimodal-detector-{labelled}"),
            persist_state="session",
            width=420,
        )
        threshold = _threshold() if choice == _LEARN else None
        in_view = _in_view(reviews)
    shown = reviews[in_view]
    try:
        if threshold is not None:
            shown = state.remember(
                "multimodal-learnt", (reviews, threshold), lambda: _learn(reviews, threshold)
            )[in_view]
        elif model := _chosen_model(choice, kept):
            shown = state.remember(
                "multimodal-scored", (shown, model.card.identity), lambda: reviews[in_view].with_model(model)
            )
    except FogError as error:
        widgets.show_error(error)
    # The slot keeps the user's toggles for as long as it holds this very detection.
    held = state.patient().multimodal
    if held is None or held.windows is not shown.windows or held.detection is not shown.detection:
        state.patient().multimodal = shown
        if held is None:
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


def _chosen_model(choice: str | None, kept: dict[str, MultimodalModel]) -> MultimodalModel | None:
    if choice == _DEMONSTRATION:
        return demonstration_model()
    if choice != _FILE:
        return kept.get(choice or "")
    held = uploads.upload("Model file (.fogmodel)", "multimodal-model", for_patient=False)
    if not held:
        return None
    return state.remember(
        "multimodal-model",
        held[0].sha256,
        lambda: model_from_bytes(held[0].data, held[0].name, MultimodalModel),
    )
