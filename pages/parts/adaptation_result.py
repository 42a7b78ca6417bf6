"""Whether adapting helps, the figures before and after, and the site model."""

import streamlit as st

from fogcore.imu.adaptation.result import Adaptation
from fogcore.learning.model_files import keep_model
from pages.shared import widgets

_PATIENT_COLUMNS = {
    "minutes": ("Minutes", "%.0f"),
    "percent_frozen": ("% frozen, raters", "%.1f"),
    "percent_called_before": ("% called before", "%.1f"),
    "percent_called_after": ("% called after", "%.1f"),
    "f1_before": ("F1 before", "%.2f"),
    "f1_after": ("F1 after", "%.2f"),
    "auroc_before": ("AUROC before", "%.2f"),
    "auroc_after": ("AUROC after", "%.2f"),
}


def _scores(result: Adaptation) -> None:
    st.dataframe(result.comparison(), hide_index=True)
    st.caption(
        "F1 is 1 when called and rated freezing coincide, and 0 when they never overlap. ICC compares the "
        "trials' % time frozen. Brackets are 95% intervals, which are wide with few patients."
    )


def _patients(result: Adaptation) -> None:
    numbers = {
        name: st.column_config.NumberColumn(label, format=form)
        for name, (label, form) in _PATIENT_COLUMNS.items()
    }
    st.dataframe(
        result.table(),
        hide_index=True,
        column_order=["patient", *numbers],
        column_config={"patient": "Patient", **numbers},
        placeholder="–",
    )
    widgets.download_table(result.table(), "adaptation-by-patient.csv")


def draw(result: Adaptation) -> None:
    """The verdict first."""
    finding = result.finding()
    with widgets.stamping(result.demonstration):
        if result.demonstration:
            widgets.stamp()
        verdict = st.success if result.helps else st.info
        verdict(f"**{finding.answer}.** {widgets.plain(finding.uncertainty)}")
        widgets.warnings(finding.warnings)
        if result.helps:
            with st.container(horizontal=True, vertical_alignment="center"):
                if st.button("Keep the site model", icon=":material/save:"):
                    keep_model(result.model)
                    st.caption("Kept on this computer. Choose it under Model on the Gait timeline.")
                widgets.download_model(result.model, "site-detector")
        widgets.views({"Before and after": _scores, "Each patient": _patients}, "adaptation-tabs", result)
        widgets.notes(finding.notes)
