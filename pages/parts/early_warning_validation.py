"""How a model scored in testing, and a personal model's optional research checks."""

import pandas as pd
import streamlit as st

from fogcore.core.wording import figure
from fogcore.imu.causal.classifier import CausalClassifier
from fogcore.imu.causal.model import CausalModel
from fogcore.imu.causal.validation import PATIENTS_HELD_OUT
from fogcore.imu.personal import scores, wording
from fogcore.imu.personal.classifier import StateClassifier
from fogcore.imu.personal.design import ESTIMATORS
from fogcore.imu.personal.explanation import described_features
from fogcore.imu.personal.labels import SOON_S
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import Replay
from fogcore.plots import warning as plots
from pages.shared import state, widgets

_SIMULATED = (
    "These figures come from a simulated patient. They show how the page works, not how accurate it is."
)
_N_TOP_FEATURES = 10


def accuracy(played: Replay) -> None:
    """How the replay's model did in its own testing."""
    if isinstance(played.model, PersonalModel):
        _of_personal(played.model)
    else:
        _of_bundled(played.model, played.site)
    if options := scores.options_of(played.model, played.site):
        st.subheader("What false warnings buy", anchor=False)
        if not played.personal:
            st.markdown("**In new patients**")
            table(scores.option_table(scores.options_of(played.model, played.site, PATIENTS_HELD_OUT)))
            st.markdown("**At a new hospital**")
        table(scores.option_table(options))
        st.caption("Chance is the same warnings, moved to other times at which the patient was moving.")


def _of_bundled(model: CausalModel, site: str) -> None:
    st.markdown(
        "**At a new hospital** is the model trained and set without that whole data set: expect this. "
        "**In new patients** of a hospital that it learnt from, it does better. Brackets hold 95% intervals."
    )
    table(scores.bundled_table(model, site))
    st.caption(
        "F1 is of freezing under way, at each decision. The AUROC ranks a patient's moments by whether a "
        f"freeze begins in the next {SOON_S:g} s, and is 0.5 by chance."
    )


def _of_personal(model: PersonalModel) -> None:
    """What the patient would feel over all training recordings, then both protocols and the control."""
    if model.demonstration:
        widgets.stamp(_SIMULATED)
    felt = model.experience
    st.markdown(
        f"**Over all the training recordings, with time held out: {wording.headline(felt)}.** "
        + ("" if model.demonstration else model.finding().uncertainty)
    )
    table(
        scores.warning_table(felt),
        "What the patient would feel",
        "This model (95% interval)",
        "The same warnings at random times",
    )

    if model.start is not None and isinstance(model.classifier, CausalClassifier):
        adapted, alone = (each.f1["fog"].text() for each in (model.validation["strict"], model.start.scores))
        st.markdown(
            f"{wording.adaptation(model.classifier)} Freezing F1 is **{adapted}**, and {alone} for the "
            "bundled model alone."
        )

    st.subheader("Two ways of testing", anchor=False)
    st.markdown(
        "**Strict** tests on stretches of time that the model never saw: trust this one. **Published** is "
        f"the paper's test, on shuffled 5 s windows {model.published_step_s:.2g} s apart. Each has a near "
        "copy in training, so it scores far higher than a patient would experience. "
        + scores.PUBLISHED_IS_THE_FOREST
        * model.settings.adapted
    )
    figures, chart = st.columns([7, 6], vertical_alignment="center")
    with figures:
        table(
            scores.window_table(model.validation), "Windows", "Strict (95% interval)", "Published", "Baseline"
        )
        st.caption("The baseline always gives the same answer: the commonest state, or for an F1 that state.")
    with chart:
        widgets.chart(
            state.remember("personal-f1", model, lambda: plots.state_f1(model.validation)), "personal-f1"
        )

    st.subheader("With the freezes placed at random", anchor=False)
    if model.control is None:
        _not_run("Freezes placed at random")
        return
    strict, published = (model.control[protocol].f1["pre_fog"] for protocol in ("strict", "published"))
    st.markdown(
        "Nothing can foretell these, so an honest test scores no better than its baseline "
        f"({figure(strict.baseline)}). Pre-FOG F1 is **{strict.text()}** under "
        f"strict, and **{figure(published.value)}** under published."
    )


def features_and_models(model: PersonalModel) -> None:
    """Accuracy against the number of features, the top features, and the six estimators."""
    if model.demonstration:
        widgets.stamp(_SIMULATED)
    if isinstance(model.classifier, StateClassifier):
        chosen = ", ".join(
            f"{name} {value:.3g}" if isinstance(value, float) else f"{name} {value}"
            for name, value in model.card.details["hyperparameters"].items()
        )
        tuning = f"Tuned in {model.settings.trials} trials" if model.settings.trials else "Untuned"
        name = ESTIMATORS[model.settings.estimator].label
        st.caption(f"{name} on {len(model.classifier.columns)} features. {tuning}: {widgets.plain(chosen)}.")
    else:
        st.caption("These checks are of the paper's features and models, not of the adapted model.")

    st.subheader("How many features are needed", anchor=False)
    if (curve := model.curve) is None:
        _not_run("Accuracy against the number of features")
    else:
        chart, top = st.columns([3, 2])
        with chart:
            widgets.chart(
                state.remember("personal-curve", model, lambda: plots.accuracy_by_features(curve)),
                "personal-curve",
            )
        labels = {feature.key: feature.label for feature in described_features(gyroscope=True)}
        top.markdown(
            "**Most useful for this patient**\n\n"
            + "\n".join(f"1. {labels[key]}" for key in curve.ranking[:_N_TOP_FEATURES])
        )

    st.subheader("The six models", anchor=False)
    if (comparison := model.comparison) is None:
        _not_run("All six models")
        return
    widgets.chart(
        state.remember("personal-models", model, lambda: plots.estimator_comparison(comparison)),
        "personal-models",
    )
    st.caption("If you pick the best of these, its score here is optimistic: confirm it on a new recording.")


def _not_run(check: str) -> None:
    st.markdown(f"Not run. Tick *{check}* under Research settings, and train again.")


def table(frame: pd.DataFrame, *header: str) -> None:
    """A small table of text, under its own headings or those of ``header``."""
    header = header or tuple(frame.columns)
    rows = (
        header,
        ["---"] * len(header),
        *(map(widgets.plain, row) for row in frame.itertuples(index=False)),
    )
    st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))
