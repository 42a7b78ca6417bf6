"""One patient's figures across their saved visits, ON against OFF."""

import streamlit as st

from fogcore.casebook import Casebook
from fogcore.core.codes import code_key
from fogcore.plots.visits import over_time
from fogcore.record import trends
from fogcore.record.comparison import CHANCE_NOTE
from fogcore.record.kinds.gait import GAIT
from fogcore.record.trends import in_order, model_changes
from fogcore.record.visits import Visit, visits_table
from pages.parts import letter_state
from pages.shared import frame, state, widgets

CHARTS = (
    ("Time frozen", "percent_time_frozen", None),
    ("Number of episodes", "episodes", None),
    ("NFOG-Q, reported or else estimated", "nfogq_estimated", "nfogq_reported"),
    ("Midfrontal beta power", "midfrontal_beta_uv2", None),
)


def _chosen_visits() -> list[Visit]:
    patient = state.patient()
    if patient.demonstration:
        return letter_state.history()[0]
    saved = Casebook().visits()
    codes = sorted({visit.code for visit in saved})
    if not codes:
        return []
    alike = [each for each in codes if code_key(each) == code_key(patient.code)]
    own = patient.code if patient.code in codes else alike[0] if len(alike) == 1 else None
    # Another patient's history is never put beside the current review unasked.
    code = st.selectbox("Patient", codes, codes.index(own) if own else None, width=360)
    if code and code != own and patient.measured:
        widgets.warnings([f"These are the saved visits of {code}, not of the patient under review."])
    if code and code == own and state.unsaved():
        st.info("The current review has changes that are not saved, and so not shown here.")
    if code and (others := [each for each in codes if each != code and code_key(each) == code_key(code)]):
        st.info(f"Visits saved as {widgets.plain(' and '.join(others))} are apart. The Casebook merges them.")
    return [visit for visit in saved if visit.code == code]


def _like_tasks(visits: list[Visit]) -> trends.Trend:
    tasks, task = trends.tasks_of(visits), None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(tasks) > 1:
            task = st.selectbox("Task", tasks, None, placeholder="Those that the visits share", width=280)
        like = trends.trend(visits, task)
        if like.text():
            st.markdown(widgets.plain(like.text()), width="stretch")
    return like


def _draw(every: list[Visit]) -> None:
    if any(visit.stamped for visit in every) and not state.patient().demonstration:
        widgets.stamp("Some of these figures are simulated, or come from a demonstration model.")
    like = _like_tasks(every)
    with st.grid(2, min_column_width=400):
        for title, measure, reported in CHARTS:
            visits = like.points if measure in GAIT.followed else every
            with st.container(border=True, height="stretch", gap="xsmall"):
                st.markdown(f"**{title}**")
                measured = in_order(visits, measure)
                if not (measured or (reported and in_order(visits, reported))):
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
                    if reported and in_order(visits, reported):
                        st.caption("Two reported totals must differ by 10 points to show a real change.")
                    if measure == "percent_time_frozen":
                        st.caption(
                            "Pale bars: where chance alone could put a visit. Lines: a figure's range."
                        )
                    summaries = dict.fromkeys(visit.measures[measure].summary for visit in measured)
                    widgets.notes(list(filter(None, summaries)), "How it was measured")
                    doubted = [visit for visit in measured if visit.measures[measure].warning]
                    widgets.notes(
                        [f"{visit.visit_date}: {visit.measures[measure].warning}" for visit in doubted],
                        "Visits with a warning",
                    )
    if changes := like.latest_changes():
        st.subheader("Time frozen since the visit before", anchor=False)
        st.markdown("\n".join(f"- {widgets.plain(change)}" for change in changes))
    st.subheader("ON against OFF", anchor=False)
    frozen, comparison = trends.frozen_on_against_off(every), trends.on_against_off(every)
    if frozen:
        st.markdown(widgets.plain(frozen))
    elif comparison.empty:
        st.caption("Save trials of the same task ON and OFF medication to compare them.")
    if not comparison.empty:
        st.dataframe(
            comparison if comparison["Caution"].any() else comparison.drop(columns="Caution"), hide_index=True
        )
    if frozen or changes:
        st.caption(CHANCE_NOTE)
    widgets.download_table(visits_table(every), "change-over-time.csv")


frame.page("Change over time", "One patient across visits, ON against OFF medication.")
if chosen := _chosen_visits():
    with widgets.answer(any(visit.stamped for visit in chosen)):
        _draw(chosen)
else:
    widgets.empty_state(
        "Choose a patient with saved visits",
        "Save each visit under the same patient code. Time frozen in like tasks, "
        "episodes, NFOG-Q and midfrontal beta then appear here, visit by visit.",
    )
