"""Renaming and deleting the models and comparisons that are kept on this computer."""

from collections.abc import Sequence

import streamlit as st

from fogcore.learning.model_files import MAX_NAME_LENGTH, Model, delete_model, rename_model
from pages.shared import state, widgets


def manage(kept: Sequence[Model], name: str, noun: str = "model") -> None:
    """A button that opens the controls, if anything is ``kept``. ``name`` names the widgets."""
    if not kept or state.demo_mode():
        return
    models = {model.card.identity: model for model in kept}
    with st.popover("Rename or delete", icon=":material/edit:"), widgets.guarded():
        labels = {
            key: f"{each.card.name} · {each.card.trained_on} · {key[:4]}" for key, each in models.items()
        }
        # The list's key follows its labels, since the box would go on showing a former name.
        key = f"{name}-managed-{hash(tuple(labels.values()))}"
        model = models[
            st.selectbox(f"Kept {noun}", list(labels), format_func=labels.__getitem__, key=key, width=480)
        ]
        key = f"{name}-{model.card.identity}"
        renamed = st.text_input("New name", model.card.name, MAX_NAME_LENGTH, f"{key}-name")
        if st.button("Rename", key=f"{key}-rename"):
            rename_model(model, renamed)
            st.rerun()
        warning = " Saved visits keep their results, but may need it to explain them." * (noun == "model")
        sure = st.checkbox(f"Delete this {noun} for good.{warning}", key=f"{key}-sure")
        if st.button("Delete", disabled=not sure, icon=":material/delete:", key=f"{key}-delete"):
            delete_model(model)
            st.rerun()
