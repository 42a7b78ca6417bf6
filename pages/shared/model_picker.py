"""The one way to choose a model: a bundled one, one kept on this computer, or one from a file."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import streamlit as st

from fogcore.learning.model_files import Model, kept_models, model_from_bytes
from pages.shared import kept_files, state, uploads, widgets

M = TypeVar("M", bound=Model)


def pick(
    kind: type[M],
    name: str,
    offer: Callable[[list[M], list[M]], Sequence[M]],
    *,
    start: M | None = None,
    context: object = None,
    instead: str = "",
    optional: bool = False,
    remark: Callable[[M], str] = lambda model: "",
    for_patient: bool = False,
) -> M | str | None:
    """Draw the list of models beside a button that opens a file, and return the choice.

    A file that was just opened is chosen, and otherwise the user's last choice while it is on offer. A model
    of the user's own is never chosen for them: having trained one is not asking to use it on a patient.

    Args:
        kind: The class of the models.
        name: Names the widgets; the uploader is ``<name>-model``.
        offer: Given the opened and the kept models, newest first, says which to list, best first.
        start: The choice before the user makes one; by default the first that ships with fogcore.
        context: What the list was made for, such as a cap. The last choice is remembered for each.
        instead: A first entry that is no model, and is returned as it is.
        optional: Choose no model until the user does.
        remark: Words to put after a model's name.
        for_patient: Whether an opened file goes with the patient, and only their own models are on offer.
    """
    row = st.container(horizontal=True, vertical_alignment="bottom")
    listing = row.container()
    opened: list[M] = []
    if not state.demo_mode():
        with row.popover("Open a model file", icon=":material/folder_open:"):
            files = uploads.upload("Model file (.fogmodel)", f"{name}-model", for_patient=for_patient)
        for file in files:
            with widgets.guarded():
                load = partial(model_from_bytes, file.data, file.name, kind)
                opened.append(state.remember(f"{name}-model-file", file.sha256, load))
    kept = _kept(kind)
    models = {model.card.identity: model for model in offer(opened, kept)}
    models |= {model.card.identity: model for model in kept if model.card.identity in models}  # as renamed
    with row:
        kept_files.manage([model for model in kept if not for_patient or model.card.identity in models], name)
    options = [*[instead] * bool(instead), *models]
    if not options:
        return None

    # A file is chosen once. One that outlasts its patient is on offer for the next, but not chosen for them.
    taken = state.key(f"{name}-model-taken") if for_patient else f"{name}-model-taken"
    choices = st.session_state.setdefault(state.key(f"{name}-model-choices"), {})
    for file, model in zip(files if opened else (), opened, strict=True):
        if st.session_state.get(taken) is not file and model.card.identity in models:
            st.session_state[taken], choices[repr(context)] = file, model.card.identity
    own = {model.card.identity for model in (*opened, *kept)}
    unasked = [option for option in options if for_patient or option not in own] * (not optional)
    wanted = (choices.get(repr(context)), start and start.card.identity, instead, *unasked)
    chosen = next((option for option in wanted if option in options), None)

    def label(option: str) -> str:
        if option == instead:
            return instead
        card = models[option].card
        origin = "demonstration" if card.demonstration else card.trained_on
        return " · ".join(
            filter(None, (card.name, origin, option[:4] * (option in own), remark(models[option])))
        )

    key = state.key(f"{name}-model-choice")
    st.session_state[key] = chosen
    listing.selectbox(
        "Model",
        options,
        None if chosen is None else 0,
        format_func=label,
        placeholder="Choose a model",
        key=key,
        on_change=lambda: choices.update({repr(context): st.session_state[key]}),
    )
    return models.get(chosen or "") or chosen


def any_kept(kind: type[M]) -> bool:
    """Whether the user has a model of this class on this computer."""
    return bool(_kept(kind))


def _kept(kind: type[M]) -> list[M]:
    return [] if state.demo_mode() else kept_models(kind)


def consent(model: Model, name: str, given: bool = False) -> bool:
    """Whether the model may score this patient. One that learnt from simulated data must be asked for."""
    if not model.card.demonstration or state.patient().demonstration:
        return True
    return st.checkbox(
        "Score this patient with a demonstration model",
        value=given,
        key=state.key(f"{name}-opt-in"),
        persist_state="session",
    )
