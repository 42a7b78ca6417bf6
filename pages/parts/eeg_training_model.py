"""Choosing a model for a cohort, training it, and saving it."""

from dataclasses import replace

import streamlit as st

from fogcore.eeg.cohort.cohort import Cohort
from fogcore.eeg.design import FEATURES, MODALITIES, SCHEMES, SEARCHES, TASKS, Design
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.kinds import BAND_POWER, BETA_EPOCHS, DESCRIPTORS_ALONE, MODELS, model_labels
from fogcore.eeg.montages import montage_label, montages_for
from fogcore.eeg.training import Training, train
from fogcore.learning.model_files import MAX_NAME_LENGTH, keep_model, kept_models
from pages.parts import eeg_training_results
from pages.parts.eeg_design import available_models, available_tasks, pick
from pages.shared import frame, kept_files, widgets

_TRAINED = "eeg-trained"


def draw(cohort: Cohort) -> None:
    """The model's settings, and the last model trained on this cohort."""
    st.subheader("2. Model", anchor=False)
    design, task, scheme = _settings(cohort)
    trained_on, settings, training = st.session_state.get(_TRAINED, (None, None, None))
    unchanged = trained_on is cohort and settings == (design, task, scheme)
    if st.button("Train and validate", type="secondary" if unchanged else "primary"):
        with widgets.progress("Training") as progress:
            training = train(cohort, design, task=task, scheme=scheme, progress=progress)
        st.session_state[_TRAINED] = (cohort, (design, task, scheme), training)
        st.rerun()
    if training is not None and trained_on is cohort:
        st.subheader("3. How it holds up", anchor=False)
        if not unchanged:
            st.info("Below is the model that was last trained. The settings above have changed since.")
        with widgets.answer(training.demonstration):
            eeg_training_results.draw(training)
            _save(training)


def _settings(cohort: Cohort) -> tuple[Design, str, str]:
    places = st.columns(4)
    model = pick(places[0], "Model", model_labels(), available_models(cohort))
    reads = MODELS[model].reads
    modalities = list(MODALITIES) if cohort.descriptors else ["eeg"]
    if cohort.power is None:
        modalities = ["descriptors"]
    able = [name for name in modalities if name != "descriptors" or DESCRIPTORS_ALONE in reads]
    modality = pick(places[1], "Reads", MODALITIES, able)
    task = pick(places[3], "Question", TASKS, available_tasks(cohort))
    with st.expander("Features, validation and search"):
        first, second, third = st.columns(3)
        kinds = [name for name in reads if name in FEATURES]
        features = pick(first, "Features", FEATURES, kinds if cohort.beta_epochs else [BAND_POWER])
        scheme = pick(
            second, "People are held out in", {"stratified": "Whole centres"} if cohort.centres else SCHEMES
        )
        search = pick(third, "Search for settings", SEARCHES)
        if search == "full":
            st.caption("The whole grid is searched inside every fold, which can take hours.")
    montages = montages_for(cohort.channels) if modality != "descriptors" else ["all"]
    if features == BETA_EPOCHS and modality != "descriptors":
        sites = {"cz_cluster": "cluster", "cz": "Cz"}
        montages = [montage for montage, site in sites.items() if site in cohort.beta_epochs]
    montage = pick(places[2], "Montage", {name: montage_label(name) for name in montages})
    return Design(model, modality, montage, features, search), task, scheme


def _save(training: Training) -> None:
    st.subheader("4. Keep it", anchor=False)
    card = training.model.card
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Name", card.name, max_chars=MAX_NAME_LENGTH, key=f"eeg-model-name-{card.identity}", width=420
        )
        model = replace(training.model, card=replace(card, name=name.strip() or card.name))
        saved = any(kept.card.identity == card.identity for kept in kept_models(EegModel))
        if st.button("Save for the Classification page", type="primary", disabled=saved):
            keep_model(model)
            st.rerun()
        widgets.download_model(model, f"eeg-{card.identity}")
        kept_files.manage(kept_models(EegModel), "eeg-trained")
    if saved:
        st.success(
            "Saved. It is in the Classification page's list, and scores a patient once chosen there.",
            icon=":material/check:",
        )
    if training.study.cohort.power is not None:
        st.page_link(
            frame.script("montage_lab"), label="Compare montages on this cohort", icon=":material/hub:"
        )
