"""Whether a recording is physically possible and what its fields say, however it was made."""

from collections.abc import Mapping

import numpy as np

from fogcore.core.wording import listed
from fogcore.eeg.checks import doubts_of_hum
from fogcore.errors import FogError, NeedsInput
from fogcore.multimodal.recording import RATE_HZ, MultimodalRecording
from fogcore.signal.trends import only_counts

_GRAVITY_G = (0.5, 2.0)
_EEG_STEP_UV = (0.2, 2000.0)
"""How far scalp EEG can typically move in ``_EEG_STEP_S``. Millivolts give less, and nanovolts more."""
_EEG_STEP_S = 0.05
_ONE_FREEZE_SHARE, _ONE_FREEZE_S = 0.95, 10.0
_REMEDIES = {
    "acc_g": "Give acc_g in g, with gravity: divide m/s² by 9.80665, and mg by 1000.",
    "eeg_uv": "Give eeg_uv in µV: multiply volts, as MNE gives them, by 1e6.",
}


def check_recording(recording: MultimodalRecording) -> None:
    """Refuse arrays of the wrong shape or unit, values that are not finite, and unknown labels."""
    if not isinstance(recording, MultimodalRecording):
        raise FogError(
            f"A {type(recording).__name__} is not a multimodal recording.",
            "Read it with read_multimodal or read_separate first.",
        )
    try:
        _check_arrays(recording)
        for name in ("eeg_uv", "emg", "acc_g"):
            rows = getattr(recording, name)
            if rows is not None:
                require_waves({f"row {at} of {name}": row[recording.valid] for at, row in enumerate(rows)})
        for signal, doubt in unit_doubts(recording).items():
            if signal not in recording.doubtful:
                raise FogError(doubt, _REMEDIES[signal])
    except FogError as error:
        error.file = recording.name
        raise


def require_waves(signals: Mapping[str, np.ndarray], muscles: bool = False) -> None:
    """Refuse signals, given by name, that only rise or count. Of ``muscles`` the user can leave one out."""
    if not (counting := [name for name, values in signals.items() if only_counts(values)]):
        return
    cause = f"These signals only rise or count, as a time or a sample number does: {listed(counting)}."
    if muscles:
        remedy = f"If so, mark them as unused (--column {counting[0]}=unused)."
        raise NeedsInput(cause, remedy, "roles", counting)
    raise FogError(cause, "Check that the names stand above the right columns, and that none is missing.")


def hum_doubts(
    signals: Mapping[str, np.ndarray], valid: np.ndarray, rate_hz: float, settled: bool
) -> list[str]:
    """What the mains hum in the EEG, or else the EMG, says against a file's rate."""
    data = signals.get("eeg_uv", signals.get("emg"))
    runs = np.flatnonzero(np.diff(valid, prepend=False, append=False)).reshape(-1, 2)
    if data is None or not len(runs):
        return []
    return doubts_of_hum(data[:, slice(*runs[np.diff(runs).argmax()])], rate_hz, settled)


def label_doubts(recording: MultimodalRecording) -> tuple[str, ...]:
    """A warning if one freeze fills the recording. It is no refusal, since a patient may freeze so long."""
    if recording.labels is None:
        return ()
    frozen = recording.labels[recording.valid & (recording.labels >= 0)] == 1
    longest = np.diff(np.flatnonzero(np.diff(frozen, prepend=False, append=False)))[::2].max(initial=0)
    if longest < max(_ONE_FREEZE_SHARE * len(frozen), _ONE_FREEZE_S * RATE_HZ):
        return ()
    return (
        f"One labelled freeze of {longest / RATE_HZ:.0f} s fills the recording. Check that the labels mark "
        "freezing, and not the task or the patient.",
    )


def unit_doubts(recording: MultimodalRecording) -> dict[str, str]:
    """For each signal whose size does not fit its unit, a sentence that says so."""
    doubts, seen = {}, np.flatnonzero(recording.valid)
    second = round(RATE_HZ)
    if len(seen) < second:
        return {}
    if recording.acc_g is not None:
        seconds = recording.acc_g[:, seen[: len(seen) // second * second].reshape(-1, second)]
        gravity_g = np.median(np.linalg.norm(seconds.mean(axis=2, dtype=float), axis=0))
        if not _GRAVITY_G[0] < gravity_g < _GRAVITY_G[1]:
            doubts["acc_g"] = f"Gravity measures {gravity_g:.2g} g, so the acceleration's unit may be wrong."
    if recording.eeg_uv is not None:
        steps = np.abs(np.diff(recording.eeg_uv[:, seen[:: round(_EEG_STEP_S * RATE_HZ)]].astype(float)))
        step_uv = np.median(steps[steps > 0]) if steps.any() else 0.0
        if not _EEG_STEP_UV[0] < step_uv < _EEG_STEP_UV[1]:
            doubts["eeg_uv"] = (
                f"The EEG typically swings by {step_uv:.3g} µV, whereas scalp EEG is about 5 to 100 µV, "
                "so its unit may be wrong."
            )
    return doubts


def _check_arrays(recording: MultimodalRecording) -> None:
    valid = recording.valid
    if not isinstance(valid, np.ndarray) or valid.ndim != 1 or valid.dtype != bool:
        raise FogError("valid is not an array of booleans.", "Give one per sample, such as np.ones(n, bool).")
    if recording.eeg_uv is None and recording.emg is None and recording.acc_g is None:
        raise FogError("It holds no EEG, EMG or acceleration.", "Give eeg_uv, emg or acc_g.")
    n, eyes = len(valid), recording.eog_uv
    shapes = {
        "eeg_uv": ((len(set(recording.channels)), n), "a row for each different name in channels"),
        "emg": ((len(set(recording.muscles)), n), "a row for each different name in muscles"),
        "acc_g": ((3, n), "a row for each axis"),
        "eog_uv": (
            (len(eyes) if eyes is not None and np.ndim(eyes) == 2 else 1, n),
            "a row for each eye channel",
        ),
        "skin": ((n,), "one dimension"),
        "labels": ((n,), "one dimension"),
    }
    for name, (shape, rows) in shapes.items():
        if (values := getattr(recording, name)) is None:
            continue
        if not isinstance(values, np.ndarray) or values.dtype.kind not in "fiub":
            raise FogError(f"{name} is not an array of numbers.", "Give it as a NumPy array.")
        if values.shape != shape or not len(values):
            raise FogError(
                f"{name} has the shape {values.shape}, where {shape} is expected.",
                f"Give it {rows}, and as many samples as valid has.",
            )
        if name == "labels" and not np.isin(values, (-1, 0, 1)).all():
            raise FogError(
                "labels holds other values than 1, 0 and -1.",
                "Give 1 for a freeze, 0 for none, and -1 where nobody looked.",
            )
        if not np.isfinite(values).all():
            raise FogError(
                f"{name} holds values that are NaN or infinite.",
                "Fill them in and make valid false there, or give the table to read_multimodal, which does.",
            )
