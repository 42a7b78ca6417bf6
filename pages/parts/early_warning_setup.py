"""The patient's recordings, and training or loading a personal model to replay them through."""

from __future__ import annotations

import dataclasses
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import streamlit as st

from fogcore.core import files, limits
from fogcore.imu.personal.design import ESTIMATORS, MAX_TRIALS, STEP_PERCENTS, PersonalSettings
from fogcore.imu.recording import FREEZE, SITE_NAMES, Recording
from pages.parts.gait_file import forget_replay_of
from pages.shared import state, uploads, widgets

if TYPE_CHECKING:
    from fogcore.imu.personal.model import PersonalModel
    from fogcore.imu.personal.result import Replay

_UPLOADS = "personal-recordings"
_DIGESTS = "personal-digests"
_AUTOMATIC = "Automatic"
_NAMED = {
    "columns": "Columns: x, y, z",
    "time_column": "Time column",
    "label_column": "Label column",
    "sensor": "Which sensor",
    "sheet": "Sheet",
}


def has_recordings() -> bool:
    """Whether there is anything to train on or replay."""
    return state.patient().gait is not None or bool(st.session_state.get(state.key(_DIGESTS)))


def draw() -> None:
    """List the recordings, and offer to train a model, replay another recording, or use a saved model."""
    with st.container(border=True, gap="xsmall"):
        st.subheader("This patient's recordings", anchor=False)
        recordings = _recordings()
    if not recordings:
        return
    played = state.patient().warning
    left, right = st.columns(2, border=True)
    with left:
        _training(recordings)
    with right:
        _replaying(recordings, played)


def _recordings() -> dict[str, Recording]:
    listing = st.container(gap="xsmall")
    held = uploads.upload(
        "Add recordings of the same patient, from the same sensor site",
        _UPLOADS,
        multiple=True,
        on_remove=lambda: forget_replay_of(st.session_state[state.key(_DIGESTS)]),
    )
    st.session_state[state.key(_DIGESTS)] = {upload.sha256 for upload in held}
    settings = _reading_settings() if held else {}
    recordings = {}
    with listing:
        if (current := _current_recording()) is not None:
            recordings[current.name] = current
        for upload in held:
            with widgets.guarded():
                recording = state.remember(
                    f"personal-read-{upload.name}",
                    (upload.sha256, settings),
                    partial(_read, upload, settings),
                )
                if current is None or recording.source != current.source:
                    recordings[upload.name + " (added)" * (upload.name in recordings)] = recording
        if recordings:
            st.markdown(state.remember("personal-listing", recordings, lambda: _listing(recordings)))
    return recordings


def _current_recording() -> Recording | None:
    review = state.patient().gait
    if review is None:
        return None
    from fogcore.imu.personal.reviewed import labelled_versions

    versions = state.remember("personal-versions", review, lambda: labelled_versions(review))
    if not versions:
        st.info(
            f"{widgets.plain(review.recording.name)} has no labels yet. To train on it, accept or correct "
            "its episodes on the Gait timeline page, or load a rater's labels there."
        )
        return review.recording
    name = next(iter(versions))
    if len(versions) > 1:
        label = f"Labels for {widgets.plain(review.recording.name)}"
        name = st.radio(
            label,
            list(versions),
            format_func=widgets.plain,
            horizontal=True,
            key=state.key("personal-labels"),
        )
    return versions[name]


def _read(upload: files.Upload, settings: dict[str, Any]) -> Recording:
    with widgets.progress("Reading the file") as report, files.staged([upload]) as (path,):
        from fogcore.imu.read import read_recording

        return read_recording(
            path, **settings, max_samples=limits.MAX_BROWSER_SENSOR_SAMPLES, progress=report
        )


def _reading_settings() -> dict[str, Any]:
    with st.expander("Correct how the added files are read"):
        site, rate, units = st.columns(3)
        kept: dict[str, Any] = {"placeholder": _AUTOMATIC, "persist_state": "session"}
        named: dict[str, Any] = {
            setting: place.text_input(label, key=state.key(f"personal-{setting}"), **kept).strip() or None
            for place, (setting, label) in zip(st.columns(len(_NAMED)), _NAMED.items(), strict=True)
        }
        if named["columns"]:
            named["columns"] = [name.strip() for name in named["columns"].split(",")]
        return named | {
            "site": site.selectbox(
                "Sensor site",
                list(SITE_NAMES),
                None,
                lambda name: SITE_NAMES[name].capitalize(),
                key=state.key("personal-site"),
                **kept,
            ),
            "rate_hz": rate.number_input(
                "Sampling rate (Hz)",
                value=None,
                step=1.0,
                format="%g",
                key=state.key("personal-rate"),
                **kept,
            ),
            "units": units.selectbox(
                "Unit of acceleration", ("g", "mg", "m/s2"), None, key=state.key("personal-units"), **kept
            ),
        }


def _listing(recordings: dict[str, Recording]) -> str:
    from fogcore.imu.personal.wording import recording_line

    return "\n".join(
        f"- **{widgets.plain(name)}**: {recording_line(each)}" for name, each in recordings.items()
    )


def _training(recordings: dict[str, Recording]) -> None:
    patient = state.patient()
    st.subheader("Train a model", anchor=False)
    labelled = [name for name, recording in recordings.items() if recording.labels is not None]
    if not labelled:
        st.markdown("None of these recordings has its freezes marked yet.")
        return
    chosen = labelled
    if len(labelled) > 1:
        hint = "Leave one out to replay it afterwards as a test on a new recording."
        chosen = st.multiselect(
            "Train on", labelled, labelled, help=hint, key=state.key(f"personal-train-{labelled}")
        )
    settings, checks = _settings()
    if not st.button(
        "Train personal model",
        type="secondary" if patient.warning else "primary",
        icon=":material/model_training:",
    ):
        return
    with widgets.guarded():
        with widgets.progress("Starting") as report:
            from fogcore.imu.personal.training import personalize

            model = personalize(
                [recordings[name] for name in chosen],
                settings,
                patient=patient.code,
                progress=report,
                **checks,
            )
        with_freezes = sorted(chosen, key=lambda name: not np.any(recordings[name].labels == FREEZE))
        _replay(recordings[with_freezes[0]], model)


def _settings() -> tuple[PersonalSettings, dict[str, bool]]:
    def kept(name: str) -> dict[str, Any]:
        return {"key": state.key(f"personal-setting-{name}"), "persist_state": "session"}

    with st.expander("Research settings"):
        left, right = st.columns(2)
        settings = PersonalSettings(
            estimator=left.selectbox(
                "Model",
                list(ESTIMATORS),
                format_func=lambda name: ESTIMATORS[name].label,
                **kept("estimator"),
            ),
            step_percent=right.selectbox(
                "Window step", STEP_PERCENTS, format_func="{}% of 5 s".format, **kept("step")
            ),
            n_features=left.number_input(
                "Features kept", 1, 160, None, 10, placeholder="All", **kept("features")
            ),
            trials=right.number_input(
                "Tuning trials",
                0,
                MAX_TRIALS,
                0,
                5,
                help="Optuna, inside each fold. Each trial adds about one more training time.",
                **kept("trials"),
            ),
            smote=st.checkbox("Balance the states with SMOTE", True, **kept("smote")),
            gyroscope=st.checkbox("Use the gyroscope, if there is one", True, **kept("gyroscope")),
        )
        st.caption("Further checks. Each makes training several times longer.")
        return settings, {
            "control": st.checkbox("Freezes placed at random", **kept("control")),
            "feature_curve": st.checkbox("Accuracy against the number of features", **kept("curve")),
            "compare": st.checkbox("All six models", **kept("compare")),
        }


def _replaying(recordings: dict[str, Recording], played: Replay | None) -> None:
    code, in_use = state.patient().code, played.model if played else None
    st.subheader("Replay a recording" if in_use else "Or use a saved model", anchor=False)
    choices = st.container()
    models = {"The model shown above": in_use} if in_use else {}
    models |= _saved_models(code)
    if not models:
        return
    with choices:
        key = state.key(f"personal-model-{list(models)}")
        name = st.selectbox("Personal model", list(models), len(models) - 1, key=key)
        model = models[name]
        recording = recordings[
            st.selectbox("Recording", list(recordings), key=state.key("personal-replayed"))
        ]
        doubt = played.ownership_doubt if played and model is in_use else model.ownership_doubt(code)
        allowed = True
        if doubt and model is not in_use:
            widgets.warnings([doubt])
            consent = "Use it as a demonstration" if model.card.demonstration else "This is the same patient"
            allowed = st.checkbox(consent, key=state.key(f"personal-consent-{model.card.identity}"))
        if st.button("Replay", disabled=not allowed, icon=":material/play_arrow:"):
            with widgets.guarded():
                _replay(recording, model, doubt)


def _saved_models(code: str) -> dict[str, PersonalModel]:
    """The models kept under this patient's code, oldest first, and then one from a file."""
    held = uploads.upload("A personal model file", "personal-model")
    patient = state.patient()
    if not patient.code:
        hint = "Only the models kept under this code are offered."
        field = state.key("personal-code")
        st.text_input(
            "Or the patient's code, to find a kept model",
            max_chars=80,
            help=hint,
            key=field,
            on_change=lambda: setattr(patient, "code", st.session_state[field].strip()),
        )
    if not (held or code):
        return {}
    from fogcore.imu.personal.model import PersonalModel
    from fogcore.learning.model_files import kept_models, model_from_bytes

    own = [model for model in reversed(kept_models(PersonalModel)) if model.belongs_to(code)]
    models = {f"Kept: {model.card.trained_on} ({model.card.identity})": model for model in own}
    if not (own or held or patient.warning):
        st.caption(f"No model is kept for patient {widgets.plain(code)}.")
    for file in held:
        with widgets.guarded():
            load = partial(model_from_bytes, file.data, file.name, PersonalModel)
            models[file.name] = state.remember("personal-model", file.sha256, load)
    return models


def _replay(recording: Recording, model: PersonalModel, doubt: str = "") -> None:
    """Put a replay in the patient's slot. A doubt about whose model it is stays on the result."""
    from fogcore.imu.personal.result import replay

    with st.spinner("Replaying the recording"):
        played = replay(recording, model)
    state.patient().warning = dataclasses.replace(played, ownership_doubt=doubt)
    st.rerun()
