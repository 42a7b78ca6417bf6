"""What the classification is based on: modality, facts, model, and consent to a demonstration."""

from dataclasses import fields, replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fogcore import clinical
from fogcore.clinical.features import ClinicalFacts
from fogcore.clinical.result import FreezerEstimate
from fogcore.core.wording import in_a_row
from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.cohort.cohort import DESCRIPTORS
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.bundled import demonstration_models, tel_aviv_model
from fogcore.eeg.models.patient_row import can_read, missing_channels
from fogcore.eeg.result import Classification, Descriptors, classify
from fogcore.errors import FogError
from fogcore.record import stale
from pages.parts import classification_facts
from pages.shared import frame, model_picker, state, widgets

_MODALITIES = {"descriptors": "Clinical facts", "eeg": "EEG", "both": "Both"}
_FREEZER_MODEL = "The freezer model, for whichever facts are given"
_CLINICAL = tuple(each.name for each in fields(ClinicalFacts))


def classify_as_chosen(below: DeltaGenerator) -> Classification | FreezerEstimate | None:
    """Draw the controls, the list of models ``below``, and keep the patient's slots as they ask."""
    patient = state.patient()
    held, analysis = patient.classification, patient.eeg
    if held is not None:
        # The held model stays on offer after a toggle, though its file may be gone.
        st.session_state.setdefault(state.key("classification-first-model"), held.model)
    # The page opens on the one bundled model that learnt from real people.
    start = held.model.modality if held else "descriptors"
    top, form = st.container(horizontal=True, vertical_alignment="bottom", gap="medium"), st.container()
    modality = top.segmented_control(
        "Based on",
        list(_MODALITIES),
        default="descriptors" if patient.freezer else start,
        format_func=_MODALITIES.__getitem__,
        required=True,
        key=state.key("classification-modality"),
        persist_state="session",
        help="Beside the EEG, the bundled models read age, education and disease duration.",
    )
    model: EegModel | str | None = None
    with widgets.guarded():
        if modality == "descriptors" or analysis is not None:
            model = _choose_model(modality or start, analysis, held, below)
        else:
            _ask_for_eeg()
    by_facts = model == _FREEZER_MODEL
    read = [f"{name}_y" for name in model.inputs.descriptors] if isinstance(model, EegModel) else []
    with top:
        base_rate = classification_facts.base_rate(by_facts)
    with form:
        typed = classification_facts.facts(_CLINICAL if by_facts else read)
    years = tuple(typed[f"{name}_y"] for name in DESCRIPTORS)

    if by_facts:
        stale.replace_freezer(patient, _estimate(typed, base_rate, shown=True), years)
        return patient.freezer
    # The age and duration are shared, so an estimate from them follows them.
    kept = patient.freezer and modality != "descriptors"
    patient.freezer = _estimate(typed, base_rate, shown=False) if kept else None
    result = None
    with widgets.guarded():
        descriptors = Descriptors(*years) if read else Descriptors()
        if isinstance(model, EegModel) and _ready(model, descriptors, held):
            same = held and (held.card.identity, held.descriptors) == (model.card.identity, descriptors)
            result = held if same else classify(analysis, descriptors, model, allow_demonstration=True)
    if model is not None or analysis is not None:
        stale.replace_classification(patient, result, modality or start, years)
    return result


def _estimate(typed: dict[str, Any], base_rate: float, shown: bool) -> FreezerEstimate | None:
    patient = state.patient()
    try:
        facts = ClinicalFacts(**{name: typed[name] for name in _CLINICAL})
        if (held := patient.freezer) and (held.facts, held.base_rate) == (facts, base_rate):
            return held
        if facts.known:
            return replace(clinical.classify(facts, base_rate), simulated=patient.demonstration)
    except FogError as error:
        if shown:
            widgets.show_error(error)
        return None
    if shown:
        widgets.empty_state(
            "Enter whichever facts you know",
            "Disease duration from diagnosis, MDS-UPDRS III and the levodopa equivalent dose tell the most. "
            "There is a model for each set of facts, so nothing is filled in for you.",
        )
    return None


def _ask_for_eeg() -> None:
    widgets.empty_state("Add a resting EEG", "Or choose **Clinical facts**, which need no recording.")
    st.page_link(frame.script("eeg"), label="Go to the EEG page", icon=":material/neurology:")


def _choose_model(
    modality: str, analysis: EegAnalysis | None, held: Classification | None, place: DeltaGenerator
) -> EegModel | str:
    """Models of real people come first, and of those the ones that can read this recording."""
    first = st.session_state.get(state.key("classification-first-model"))
    own: list[EegModel] = []
    models: list[EegModel] = []

    def offer(opened: list[EegModel], kept: list[EegModel]) -> list[EegModel]:
        own.extend(opened + kept)
        demonstrations = [model for model in demonstration_models(modality) if can_read(model, analysis)]
        everything = [*own, tel_aviv_model(), *demonstrations, *([first] if first else [])]
        fitting = sorted(everything, key=lambda model: not can_read(model, analysis))
        models.extend(model for model in fitting if model.modality == modality)
        return models

    with place.expander("Use another model or montage", expanded=model_picker.any_kept(EegModel)):
        model = model_picker.pick(
            EegModel,
            "eeg",
            offer,
            start=held.model if held else None,
            context=(modality, analysis and analysis.channels),
            instead=_FREEZER_MODEL * (modality == "descriptors"),
            remark=lambda model: "" if can_read(model, analysis) else "does not fit",
        )
    if elsewhere := {_MODALITIES[model.modality] for model in own} - {_MODALITIES[modality]}:
        st.caption(f"You also have models under {' and '.join(sorted(elsewhere))}.")
    if model == _FREEZER_MODEL:
        return _FREEZER_MODEL
    if model is None and any(can_read(other, analysis) for other in models):
        raise FogError(
            "No bundled model fits this cap.", "Choose one of yours under “Use another model or montage”."
        )
    if not isinstance(model, EegModel):
        raise FogError(
            "No model fits this cap: the smallest bundled ones need Cz, or F3, F4, C3, C4, P3, P4, O1 and "
            "O2.",
            "Choose Clinical facts, or train a model on a cohort recorded with these channels.",
        )
    if analysis is not None and (missing := missing_channels(model, analysis.channels)):
        match = next((other.card.name for other in models if can_read(other, analysis)), None)
        raise FogError(
            f"This recording lacks {len(missing)} of the channels that the model needs, such as "
            f"{', '.join(missing[:6])}.",
            f"A montage that matches it is under “Use another model or montage”: {match}."
            if match
            else "Train a model for this cap.",
        )
    return model


def _ready(model: EegModel, descriptors: Descriptors, held: Classification | None) -> bool:
    """Whether the model may speak: it has all it needs, and consent if it is a demonstration."""
    if not model_picker.consent(model, "classification", held is not None and held.card.demonstration):
        st.info(
            "This model learnt from simulated people, so **its answer says nothing about this patient**. "
            "For a real answer, choose **Clinical facts**, or train a model on your own cohort.",
            icon=":material/science:",
        )
        return False
    if missing := [
        DESCRIPTORS[name].lower() for name in model.inputs.descriptors if name not in descriptors.known
    ]:
        widgets.empty_state(
            f"Enter {in_a_row(missing)}",
            "Nothing that the model needs is filled in for you. Disease duration counts from diagnosis.",
        )
    return not missing
