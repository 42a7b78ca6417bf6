"""The evidence for a trained EEG model: both protocols, curves, channels and modalities."""

import streamlit as st

from fogcore.eeg.models.modalities import ModalityComparison, compare_modalities, in_words, side_by_side
from fogcore.eeg.training import BASELINE_NAME, Training
from fogcore.eeg.validation import METRICS
from fogcore.plots.validation import calibration_curves, confusion_matrix, roc_curves
from pages.parts import eeg_importance
from pages.shared import state, widgets


def draw(training: Training) -> None:
    """The card's line, and a tab for each kind of evidence that the model has."""
    widgets.model_summary(training.model.card)
    cohort = training.study.cohort
    views = {"Scores": _scores, "Curves": _curves}
    if training.model.channel_importance:
        views["Channels"] = _channels
    if cohort.descriptors and cohort.power is not None and training.model.design.model != "lstm":
        views["EEG against descriptors"] = _modalities
    widgets.views(views, f"eeg-training-view-{len(views)}", training)
    widgets.notes([note for note in training.notes if note not in cohort.notes], "Notes on this model")


def _scores(training: Training) -> None:
    identity, strict, baseline = training.model.card.identity, training.strict, training.baseline
    table = training.table()
    st.table(table, hide_index=True)
    lines = [f"**Strict** has {strict.method}, and makes every choice inside the fold. Quote this one."]
    if training.published is not None:
        lines.append(f"**Published** is the paper's protocol: {training.published.method}.")
    if baseline is not None and baseline is not strict:
        lead = state.remember("eeg-training-lead", identity, lambda: strict.minus(baseline))
        lines.append(f"**The baseline** is {BASELINE_NAME}. The model's lead in AUROC is {lead.text()}.")
    st.caption("  \n".join(lines))
    widgets.download_table(table.assign(model=training.model.card.summary), "eeg-validation.csv")


def _curves(training: Training) -> None:
    strict, positive = training.strict, len(training.strict.classes) - 1
    shown = {"Strict": strict, "Published": training.published}
    if training.baseline is not strict:
        shown["Baseline"] = training.baseline
    held_out = {name: result for name, result in shown.items() if result is not None}

    def figures() -> dict[str, object]:
        return {
            "Confusion matrix": confusion_matrix(strict.confusion, strict.classes, 380),
            "ROC": roc_curves({n: (r.y == positive, r.evidence[:, positive]) for n, r in held_out.items()}),
            "Calibration": calibration_curves(
                {n: (r.y == positive, r.probability[:, positive]) for n, r in held_out.items()}
            ),
        }

    drawn = state.remember("eeg-training-curves", training.model.card.identity, figures)
    for place, (title, figure) in zip(st.columns(3), drawn.items(), strict=True):
        with place:
            st.markdown(f"**{title}**")
            widgets.chart(figure, title.lower().replace(" ", "-"))
    st.caption(
        "A person is called as the class that their data favour, however common that class is. The saved "
        f"model keeps {training.model.trust:.0%} of the confidence drawn here, which is what held-out people "
        "bore out."
    )


def _channels(training: Training) -> None:
    eeg_importance.draw(training.model.channel_importance, training.model.card, "trained-importance")


def _modalities(training: Training) -> None:
    key = f"eeg-modalities-{training.model.card.identity}"
    if key not in st.session_state:
        if not st.button("Compare EEG, descriptors and both"):
            return
        with widgets.progress("Training each modality") as progress:
            st.session_state[key] = compare_modalities(training.study, training.model.design, progress)
    comparison: ModalityComparison = st.session_state[key]
    parts = (
        ("Strict scores", comparison.strict, "modality"),
        (
            "Strict differences, with paired bootstrap intervals over people",
            comparison.differences,
            "comparison",
        ),
    )
    for title, table, by in parts:
        st.markdown(f"**{title}**")
        st.table(side_by_side(table, by), hide_index=True)
        widgets.download_table(table.assign(model=training.model.card.summary), f"eeg-{by}.csv")
    st.markdown("**Published: Shapiro-Wilk, ANOVA and Tukey on BiSAM's 90 training epochs**")
    turned = comparison.anova.set_index("metric").T.rename(index=in_words, columns=METRICS)
    st.table(turned.style.format("{:.3g}", na_rep="not testable"))
    st.caption("Training epochs are not independent observations, so these p values are far too small.")
    widgets.download_table(comparison.anova, "eeg-anova.csv")
