"""One patient's figures across their saved visits, ON against OFF."""

import streamlit as st

from fogcore.casebook import Casebook
from fogcore.plots.visits import over_time
from fogcore.record.visits import Visit, in_order, model_changes, on_against_off, visits_table
from pages.shared import frame, state, widgets

CHARTS = (
    ("Time frozen", "percent_time_frozen", None),
    ("Number of episodes", "episodes", None),
    ("NFOG-Q, estimated and reported", "nfogq_estimated", "nfogq_reported"),
    ("Midfrontal beta power", "midfrontal_beta_uv2", None),
)


def _demonstration_visits() -> list[Visit]:
    with st.spinner("Analysing the simulated earlier visits"):
        from fogcore.record.demonstration import demonstration_visits

        return demonstration_visits(state.patient())


def _chosen_visits() -> list[Visit]:
    patient = state.patient()
    if patient.demonstration:
        return state.remember("demonstration-visits", patient.results(), _demonstration_visits)
    saved = Casebook().visits()
    codes = sorted({visit.code for visit in saved})
    if not codes:
        return []
    # Another patient's history is never put beside the current review unasked.
    code = st.selectbox(
        "Patient", codes, codes.index(patient.code) if patient.code in codes else None, width=360
    )
    if code and code != patient.code and patient.results():
        widgets.warnings([f"These are the saved visits of {code}, not of the patient under review."])
    if code == patient.code and state.unsaved():
        st.info("The current review has changes that are not saved, and so not shown here.")
    return [visit for visit in saved if visit.code == code]


def _draw(visits: list[Visit]) -> None:
    if any(visit.stamped for visit in visits) and not state.patient().demonstration:
        widgets.stamp("Some of these figures are simulated, or come from a demonstration model.")
    with st.grid(2, min_column_width=400):
        for title, measure, reported in CHARTS:
            with st.container(border=True, height="stretch", gap="xsmall"):
                st.markdown(f"**{title}**")
                if not (measured := in_order(visits, measure)):
                    st.caption("Not measured at any of these visits.")
                    continue
                widgets.chart(over_time(visits, measure, reported), f"visits-{measure}")
                if model_changes(visits, measure):
                    st.caption(
                        "The method changed at the dotted line, so a step there may not be the patient's."
                    )
                if measure == "episodes":
                    st.caption(
                        "Counts depend on the length and tasks of each recording. Hover for the length."
                    )
                else:
                    for summary in dict.fromkeys(visit.measures[measure].summary for visit in measured):
                        st.caption(widgets.plain(summary))
                    doubted = [visit for visit in measured if visit.measures[measure].warning]
                    widgets.notes(
                        [f"{visit.visit_date}: {visit.measures[measure].warning}" for visit in doubted],
                        "Visits with a warning",
                    )
    st.subheader("ON against OFF", anchor=False)
    comparison = on_against_off(visits)
    if comparison.empty:
        st.caption("Save one visit ON medication and one OFF to compare them.")
    else:
        st.dataframe(
            comparison if comparison["Caution"].any() else comparison.drop(columns="Caution"), hide_index=True
        )
    widgets.download_table(visits_table(visits), "change-over-time.csv")


frame.page("Change over time", "One patient across visits, ON against OFF medication.")
if chosen := _chosen_visits():
    with widgets.answer(any(visit.stamped for visit in chosen)):
        _draw(chosen)
else:
    widgets.empty_state(
        "Choose a patient with saved visits",
        "Save each review under the same patient code, with its date and medication state. Time frozen, "
        "episodes, NFOG-Q and midfrontal beta then appear here, visit by visit.",
    )
