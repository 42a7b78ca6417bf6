"""The Classification page's fields: the patient's facts, and the clinic's base rate."""

from collections.abc import Collection
from typing import Any

import streamlit as st

from fogcore.clinical.base_rate import DEFAULT_BASE_RATE, DEFAULT_SOURCE, keep_base_rate, kept_base_rate
from pages.shared import state, widgets

# Each field's label, width and step. They have no limits, so that a refusal can say what is wrong.
_FIELDS = {
    "age_y": ("Age (years)", 1.2, 1.0),
    "duration_y": ("Disease duration (years)", 1.45, 1.0),
    "updrs3": ("MDS-UPDRS III", 1.1, 1.0),
    "updrs3_state": ("Scored", 0.9, 0.0),
    "ledd_mg": ("Levodopa equivalent (mg/day)", 1.75, 50.0),
    "education_y": ("Education (years)", 1.15, 1.0),
}


def facts(read: Collection[str]) -> dict[str, Any]:
    """Every field's value by name. Those that are not ``read`` are shown, but cannot be changed."""
    known, typed = _known(), dict[str, Any]()
    columns = st.columns([width for _, width, _ in _FIELDS.values()], vertical_alignment="bottom")
    for column, (name, (label, _, step)) in zip(columns, _FIELDS.items(), strict=True):
        options: dict[str, Any] = {"key": state.key(f"classification-{name}"), "persist_state": "session"}
        options["disabled"] = name not in read
        if name == "updrs3_state":
            note = "Whether part III was scored ON medication. Choose ON if the patient takes none."
            typed[name] = column.segmented_control(
                label, ("ON", "OFF"), default=known.get(name, "ON"), required=True, help=note, **options
            )
        else:
            # A field that is given a value of its own could never be emptied.
            st.session_state.setdefault(
                options["key"], None if known.get(name) is None else float(known[name])
            )
            typed[name] = column.number_input(label, value=None, step=step, format="%g", **options)
    return typed


def _known() -> dict[str, Any]:
    patient = state.patient()
    known: dict[str, Any] = dict(vars(patient.facts.on(patient.visit_date))) if patient.facts else {}
    if patient.classification:
        known |= {f"{name}_y": years for name, years in patient.classification.descriptors.known.items()}
    return known | (vars(patient.freezer.facts) if patient.freezer else {})


def base_rate(read: bool) -> float:
    """The base rate of this patient's estimate, which starts as the clinic's. It shows only if ``read``."""
    held, kept = state.patient().freezer, kept_base_rate()
    if not read:
        return held.base_rate if held else kept
    percent = st.number_input(
        "Share of the clinic's patients who freeze (%)",
        1.0,
        99.0,
        round(100 * (held.base_rate if held else kept), 6),
        step=5.0,
        format="%g",
        key=state.key("classification-base-rate"),
        persist_state="session",
        width=330,
        help=f"The base rate, from which every answer starts. The default of {DEFAULT_BASE_RATE:.0%} is "
        f"{DEFAULT_SOURCE}.",
    )
    share = round(percent / 100, 8)
    if share != kept and not state.demo_mode() and st.button("Keep for the clinic", type="tertiary"):
        with widgets.guarded():
            keep_base_rate(share)
            st.toast(f"New patients will start from {share:.0%}.")
    return share
