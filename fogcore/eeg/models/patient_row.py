"""One patient's EEG as a model's columns, and reasons to doubt what the model makes of them."""

from collections.abc import Sequence

import numpy as np

from fogcore.core.wording import listed
from fogcore.eeg.analysis import EegAnalysis
from fogcore.eeg.cohort.cohort import DESCRIPTORS
from fogcore.eeg.features import BANDS
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.inputs import FEWEST_EPOCHS
from fogcore.eeg.montages import MONTAGES, rereferenced_beta, rereferenced_power
from fogcore.errors import FogError

_SAME_REFERENCE = 0.8
_MANY_UNUSUAL = 0.1
_KEY_CHANNELS = 4


def missing_channels(model: EegModel, channels: Sequence[str]) -> list[str]:
    """The channels that the model reads and a cap lacks."""
    return [name for name in model.inputs.channels if name not in channels]


def can_read(model: EegModel, analysis: EegAnalysis | None) -> bool:
    """Whether the recording, if the model needs one, has what the model reads."""
    try:
        eeg_columns(model, analysis)
    except FogError:
        return False
    return True


def eeg_columns(model: EegModel, analysis: EegAnalysis | None) -> tuple[np.ndarray, list[str], list[str]]:
    """The EEG part of a row, against the average that the model was trained on; notes; warnings."""
    inputs = model.inputs
    if not inputs.channels:
        return np.empty(0), [], []
    if analysis is None:
        raise FogError("This model needs a resting EEG.", "Add one, or choose a model of descriptors alone.")
    _require_fit(model, analysis)
    cap, covariance = analysis.channels, analysis.band_covariance_uv2
    notes, warnings = list(analysis.notes), list(analysis.quality.warnings)
    reference = [name for name in inputs.reference if name in cap] or list(cap)
    if not inputs.reference:
        warnings.append(
            "The model learnt from a table of powers, which may have been measured in another way."
        )
    elif len(reference) < _SAME_REFERENCE * len(inputs.reference):
        warnings.append(
            f"The model learnt power against the average of {len(inputs.reference)} channels, and this has "
            f"{len(reference)} of them. Power depends on that average, so the answer may be off."
        )
    elif len(reference) < max(len(cap), len(inputs.reference)):
        notes.append(
            f"Power was taken against the average of the {len(reference)} channels that the model knows."
        )
    key = sorted(inputs.channels, key=lambda name: -model.channel_importance[name])[:_KEY_CHANNELS]
    if repaired := [name for name in key if name in analysis.quality.interpolated]:
        warnings.append(f"The model leans on {', '.join(repaired)}, which had to be interpolated.")
    if model.ica and analysis.quality.ocular_components is None:
        warnings.append("The model learnt from EEG with eye artefacts removed; here they were left in.")
    if not inputs.beta_site:
        power = rereferenced_power(covariance, cap, inputs.channels, reference)
        return power[:, [list(BANDS).index(band) for band in inputs.bands]].ravel(), notes, warnings

    series = analysis.roy_beta_uv2.get(inputs.beta_site, np.empty(0))[: inputs.n_epochs]
    if len(series) < FEWEST_EPOCHS:
        raise FogError(
            f"The recording has {len(series)} usable 3 s epochs, and this model needs {FEWEST_EPOCHS}.",
            "Use a longer recording, or a model of band power.",
        )
    if len(series) < inputs.n_epochs:
        notes.append(f"The model read {len(series)} epochs of 3 s; it learnt from {inputs.n_epochs}.")
    series = rereferenced_beta(series, covariance, cap, inputs.beta_site, reference)
    return np.concatenate([series, np.full(inputs.n_epochs - len(series), np.nan)]), notes, warnings


def _require_fit(model: EegModel, analysis: EegAnalysis) -> None:
    inputs = model.inputs
    if inputs.unit != "µV²" or not set(inputs.bands) <= set(BANDS):
        raise FogError(
            f"This model learnt from a table of {', '.join(inputs.bands)} power ({inputs.unit}), which "
            "fogcore does not measure in a recording.",
            f"Train on the recordings, or on a table of {', '.join(BANDS)} power in µV².",
        )
    if missing := missing_channels(model, analysis.channels):
        shared = [name for name in inputs.reference or inputs.channels if name in analysis.channels]
        fitting = (key for key, montage in MONTAGES.items() if set(montage.channels) <= set(shared))
        montage = next((key for key in fitting if MONTAGES[key].worn_alone), ",".join(shared))
        raise FogError(
            f"The recording lacks channels that this model needs: {listed(missing)}.",
            f"Use a model of a montage that it has: train one with --montage {montage} --own-reference."
            if shared
            else "Use a model that was trained on this cap.",
        )


def was_trained_on(model: EegModel, analysis: EegAnalysis | None) -> bool:
    """Whether this recording, or another of its person, was in the model's cohort, as a file or a row."""
    digests = model.digests
    if digests is None or analysis is None:
        return False
    if not (set(digests.channels) <= set(analysis.channels) and set(digests.bands) <= set(BANDS)):
        return False
    bands = [list(BANDS).index(band) for band in digests.bands]
    # Recordings are measured against the channels that all share, and a table most likely against the cap.
    return any(
        digests.knows(
            rereferenced_power(analysis.band_covariance_uv2, analysis.channels, digests.channels, reference)[
                :, bands
            ]
        )
        for reference in {digests.channels, analysis.channels}
    )


def doubts(model: EegModel, row: np.ndarray) -> list[str]:
    """Warnings about inputs far from the training people's.

    Far is half as far again as the span from their 5th to their 95th percentile, on either side.
    """
    inputs = model.inputs
    quantiles = model.summary.quantiles[[0, -1]]
    (low, high), value = inputs.encode(quantiles), inputs.encode(row[None])[0]
    excess = np.maximum(low - value, value - high) / np.maximum(high - low, 1e-9)
    eeg = excess[: inputs.n_power][np.isfinite(row[: inputs.n_power])]
    warnings = []
    if len(eeg) and (np.mean(eeg > 0.5) > _MANY_UNUSUAL or eeg.max() > 2):
        warnings.append(
            f"This EEG is unlike those that the model learnt from: {np.sum(eeg > 0.5)} of {len(eeg)} "
            "powers lie far outside their range. The probability may be wrong."
        )
    for column, name in enumerate(inputs.descriptors, inputs.n_power):
        if excess[column] > 0.5:
            warnings.append(
                f"{DESCRIPTORS[name]} of {row[column]:g} years is far from the training people's, mostly "
                f"{low[column]:.0f} to {high[column]:.0f}. The probability may be wrong."
            )
    return warnings
