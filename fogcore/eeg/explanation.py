"""A classification as the explanation layer takes it."""

from dataclasses import replace

import numpy as np

from fogcore.eeg.analysis import ROY_EPOCH_S
from fogcore.eeg.cohort.cohort import DESCRIPTORS
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.inputs import Inputs
from fogcore.eeg.models.kinds import MODELS
from fogcore.eeg.result import Classification
from fogcore.explain.subject import Explainable, Feature, Trees, Words
from fogcore.learning.portable import Portable

_DESCRIPTORS = "Descriptors"
_SAID = {
    "age": ("younger", "older"),
    "education": ("less education", "more education"),
    "duration": ("shorter disease", "longer disease"),
}


def explainable(classification: Classification) -> Explainable:
    """The answer of ``classification``, against a summary of the people that its model learnt from."""
    model, row, finding = classification.model, classification.row, classification.finding()
    measured = np.isfinite(row)

    def predict(rows: np.ndarray) -> np.ndarray:
        whole = np.full((len(rows), len(row)), np.nan)
        whole[:, measured] = rows
        return model.predict_proba(whole)

    names = [f"being {name}" for name in model.classes]
    if model.target.freezing:
        names[-2:] = ["not being a freezer" if len(names) == 2 else "being a non-freezer", "being a freezer"]
    return Explainable(
        features=tuple(f for f, kept in zip(features(model.inputs), measured, strict=True) if kept),
        predict=predict,
        outputs=tuple(names),
        shown=len(names) - 1,
        row=row[measured],
        background=model.summary.sample()[:, measured],
        background_note=f"a summary of the {model.card.trained_on}",
        card=model.card,
        trees=_trees(model),
        usual=model.summary.median[measured],
        usual_note="the training people's median",
        evaluations=MODELS[model.predictor.model].evaluations(len(model.inputs.channels)),
        # As in the classification's own JSON, the notes repeat the warnings.
        about=replace(finding, notes=(*finding.notes, *finding.warnings)),
        keys={"p_fog": classification.p_fog, "seen_in_training": classification.seen_in_training},
        summed_by=("Channel", "Band"),
    )


def features(inputs: Inputs) -> list[Feature]:
    """Each column in the clinician's terms, grouped by channel, band and modality."""
    if inputs.beta_site:
        place = "Cz" if inputs.beta_site == "Cz" else "the Cz cluster"
        powers = [
            (f"beta_epoch_{n + 1}", f"Beta power at {place}, usable seconds {n * ROY_EPOCH_S} to "
             f"{(n + 1) * ROY_EPOCH_S}", "Cz", "beta")
            for n in range(inputs.n_epochs)
        ]  # fmt: skip
    else:
        powers = [
            (f"{channel}_{band}", f"{band.capitalize()} power at {channel}", channel, band)
            for channel in inputs.channels
            for band in inputs.bands
        ]
    both = bool(powers and inputs.descriptors)
    eeg = [
        Feature(
            key,
            label,
            inputs.unit,
            {"Channel": channel, "Band": band.capitalize()} | ({"Modality": "EEG"} if both else {}),
            log=True,
        )
        for key, label, channel, band in powers
    ]
    modality = {"Modality": _DESCRIPTORS} if both else {}
    words = {
        name: Words(label, _SAID[name][0], _SAID[name][1], figure=True) for name, label in DESCRIPTORS.items()
    }
    return eeg + [
        Feature(f"{n}_y", DESCRIPTORS[n], "years", modality, words=words[n]) for n in inputs.descriptors
    ]


def _trees(model: EegModel) -> Trees | None:
    """The trees behind the probability, unless they read other columns: single epochs, or indicators."""
    predictor = model.predictor
    if not isinstance(predictor.estimator, Portable) or model.inputs.n_epochs or predictor.flagged.any():
        return None
    return Trees.of(predictor.estimator, model.inputs.encode)
