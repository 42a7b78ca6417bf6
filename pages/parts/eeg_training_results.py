"""The evidence for a trained EEG model: both protocols, curves, channels and modalities."""

import streamlit as st

from fogcore.eeg.models.modalities import ANOVA_CAUTION, ModalityComparison
from fogcore.eeg.training import BASELINE_NAME, Training
from fogcore.plots.validation import calibration_curves, confusion_matrix, roc_curves
from pages.parts import eeg_importance
from pages.shared import state, widgets

_DOWNLOADS = {"strict": "eeg-modality.csv", "differences": "eeg-comparison.csv", "anova": "eeg-anova.csv"}


def draw(training: Training) -> None:
    """The card's line, and a tab for each kind of evidence that the model has."""
    widgets.model_summary(training.model.card, whole=True)
    widgets.warnings(training.finding().warnings)
    cohort = training.study.cohort
    views = {"Scores": _scores, "Curves": _curves}
    if training.model.channel_importance:
        views["Channels"] = _channels
    if training.can_compare_modalities:
        views["EEG against descriptors"] = _modalities
    widgets.views(views, f"eeg-training-view-{len(views)}", training)
    widgets.notes([note for note in training.notes if note not in cohort.notes], "Notes on this model")


def _scores(training: Training) -> None:
    table = training.table()
    st.table(table, hide_index=True)
    lines = [
        f"**Strict** has {training.strict.method}, and makes every choice inside the fold. Quote this one."
    ]
    if training.published is not None:
        lines.append(f"**Published** is the paper's protocol: {training.published_note}")
    if training.rival is not None and (lead := training.lead) is not None:
        lines.append(f"**The baseline** is {BASELINE_NAME}. The model's lead in AUROC is {lead.text()}.")
    st.caption("  \n".join(lines))
    widgets.download_table(table.assign(model=training.model.card.summary), "eeg-validation.csv")
    if training.strict.centre:
        centres = training.centre_table()
        widgets.table(centres)
        widgets.download_table(
            centres.assign(model=training.model.card.summary), "eeg-centres.csv", "Download the centres"
        )


def _curves(training: Training) -> None:
    strict, positive = training.strict, len(training.strict.classes) - 1
    shown = {"Strict": strict, "Published": training.published, "Baseline": training.rival}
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
    table = training.channel_table()
    with st.expander("Each channel's p value and stability"):
        st.dataframe(table, hide_index=True)
        st.caption("Stability is the share of folds in which the channel helped.")
        widgets.download_table(table.assign(model=training.model.card.summary), "eeg-channels.csv")


def _modalities(training: Training) -> None:
    key = f"eeg-modalities-{training.model.card.identity}"
    if key not in st.session_state:
        if not st.button("Compare EEG, descriptors and both"):
            return
        with widgets.progress("Training each modality") as progress:
            st.session_state[key] = training.with_modalities(progress).modalities
    comparison: ModalityComparison = st.session_state[key]
    numbers = comparison.tables()
    for name, (title, table) in comparison.readable_tables().items():
        st.markdown(f"**{title}**")
        st.table(table, hide_index=True)
        if name == "anova":
            st.caption(ANOVA_CAUTION)
        widgets.download_table(numbers[name].assign(model=training.model.card.summary), _DOWNLOADS[name])
