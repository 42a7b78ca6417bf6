"""A classification: the probability first, then what the model reads and why it answered so."""

import streamlit as st

from fogcore.eeg.classification import Classification
from fogcore.eeg.models.importance import IMPORTANCE_UNIT
from fogcore.eeg.models.inputs import in_a_row
from fogcore.plots.classification import probability_scale
from fogcore.plots.scalp import scalp_map
from pages.shared import state, widgets

_MODEL, _WHY = "What the model relies on", "Why this answer"


def draw(result: Classification) -> None:
    """The whole result."""
    finding = result.finding()
    with st.container(border=True):
        number, scale = st.columns([1, 3], vertical_alignment="center")
        meaning = "FOG+ is a patient who has freezing of gait." if result.model.target.freezing else None
        number.metric(
            widgets.plain(f"Probability of {result.model.classes[-1]}"), result.percent, help=meaning
        )
        others = (f"{name} {finding.facts[name]}" for name in result.model.classes[:-1])
        number.caption(widgets.plain(", ".join(others)))
        with scale:
            figure = state.remember("classification-scale", result, lambda: probability_scale(result))
            widgets.chart(figure, "probability", config={"displayModeBar": False})
        st.markdown(widgets.plain(finding.uncertainty))
        widgets.model_summary(result.card)
    widgets.warnings(result.warnings)
    label, tab = widgets.tabs([_MODEL, _WHY], "classification-view")
    with tab, widgets.guarded():
        if label == _WHY:
            _why(result)
        else:
            _relies_on(result)
    widgets.notes(result.notes)


def _relies_on(result: Classification) -> None:
    values, reads = result.channel_importance, f"It reads {widgets.plain(in_a_row(result.card.inputs))}."
    if not values:
        st.markdown(f"{reads} It knows nothing else about the patient, and has not seen them walk.")
        return
    top = [name for name in sorted(values, key=values.__getitem__, reverse=True)[:4] if values[name] > 0]
    head, text = st.columns([3, 2], vertical_alignment="center")
    with head:
        figure = state.remember(
            f"classification-map-{result.card.identity}",
            None,
            lambda: scalp_map(
                values,
                unit=IMPORTANCE_UNIT,
                title="Demonstration" if result.card.demonstration else "",
                diverging=True,
                highlight=top,
                height=340,
            ),
        )
        widgets.chart(figure, "classification-importance")
    relies = f"It relies most on **{', '.join(top)}**." if top else "No channel helped it on held-out people."
    text.markdown(
        f"{reads}\n\n{relies} The map shows how much worse it does when a channel is swapped for another "
        "person's. It describes the model, not this patient."
    )


def _why(result: Classification) -> None:
    from fogcore.eeg.models.explanation import explainable
    from pages.shared.explanation import panel

    subject = state.remember("classification-subject", result, lambda: explainable(result))
    panel(subject, "classification-why", show_card=False)
