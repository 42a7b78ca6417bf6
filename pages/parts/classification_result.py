"""The probability beside its base rate, under whatever was seen, and then why the model answered so."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from fogcore import clinical, eeg
from fogcore.clinical.base_rate import DEFAULT_BASE_RATE, DEFAULT_SOURCE
from fogcore.clinical.result import FreezerEstimate
from fogcore.core.wording import in_a_row
from fogcore.eeg.result import Classification
from fogcore.plots.classification import classification_odds, cohort_calibration, freezer_odds
from pages.parts import eeg_importance, overview_answer
from pages.shared import state, widgets

_WHY = "Why this answer (SHAP and LIME)"


def draw(result: Classification | FreezerEstimate) -> None:
    """The whole result."""
    finding = result.finding()
    if isinstance(result, FreezerEstimate) or result.model.target.freezing:
        overview_answer.above_a_guess()
    first: dict[str, Callable[..., None]]
    if isinstance(result, FreezerEstimate):
        label, beside = (
            "being a freezer",
            f"could be {result.shown_interval}\nbase rate {result.base_rate:.0%}",
        )
        source = f" The default base rate is {DEFAULT_SOURCE}." * (result.base_rate == DEFAULT_BASE_RATE)
        words = f"From {in_a_row(result.card.inputs)} alone. {result.why_wide}{source}"
        odds, first = partial(freezer_odds, result), {"How well it holds": _holds}
    else:
        label = "being a freezer" if result.model.target.freezing else result.model.classes[-1]
        others = ", ".join(f"{name} {finding.facts[name]}" for name in result.model.classes[:-1])
        plain_no = result.model.target.freezing and len(result.model.classes) == 2
        beside = f"{others}\n" * (not plain_no) + f"base rate {result.model.prevalence:.0%}"
        words = finding.uncertainty
        odds, first = partial(classification_odds, result), {"What the model relies on": _relies_on}
    with st.container(border=True, gap="xsmall"):
        number, scale = st.columns([1, 3], vertical_alignment="center")
        with number, st.container(gap=None):
            st.metric(widgets.plain(f"Probability of {label}"), result.percent)
            st.markdown(widgets.plain(beside))
        with scale:
            figure = state.remember("classification-scale", result, odds)
            widgets.chart(figure, "probability", config={"displayModeBar": False})
        st.markdown(widgets.plain(words))
        widgets.warnings(finding.warnings)
        widgets.model_summary(result.card)
    widgets.views({**first, _WHY: _why}, "classification-view", result)
    widgets.notes(finding.notes)


def _holds(estimate: FreezerEstimate) -> None:
    route = estimate.route
    plot, words = st.columns([1.2, 1], gap="large", vertical_alignment="center")
    with plot:
        widgets.chart(cohort_calibration(route.calibration), "classification-calibration")
    words.markdown(
        "**Calibration.** Each cohort was left out in turn, and scored as a new clinic that knew only its "
        "own base rate. Each point is a band of its patients. On the dotted line, as many freeze as the "
        "model said; above it, more do.\n\n"
        + "\n".join(f"- {widgets.plain(x)}" for x in route.card.limits[:4])
    )


def _relies_on(result: Classification) -> None:
    values, reads = result.channel_importance, f"It reads {widgets.plain(in_a_row(result.card.inputs))}."
    if not values:
        st.markdown(f"{reads} It knows nothing else about the patient, and has not seen them walk.")
        return
    eeg_importance.draw(values, result.card, "classification-importance", reads)


def _why(result: Classification | FreezerEstimate) -> None:
    from pages.shared.explanation import panel

    subject = state.remember(
        "classification-subject",
        result,
        lambda: (
            clinical.explainable(result) if isinstance(result, FreezerEstimate) else eeg.explainable(result)
        ),
    )
    panel(subject, "classification-why", show_card=False)
