"""The patient's recordings, and choosing or training a model to replay them through."""

from __future__ import annotations

import dataclasses
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import streamlit as st

from fogcore.core import files
from fogcore.core.wording import listed
from fogcore.errors import FogError
from fogcore.imu.personal.design import ADAPTED, MAX_TRIALS, MODELS, STEP_PERCENTS, PersonalSettings
from fogcore.imu.recording import FREEZE, Recording
from fogcore.record import stale
from pages.shared import model_picker, sensor_form, state, uploads, widgets

if TYPE_CHECKING:
    from fogcore.imu.causal.model import CausalModel
    from fogcore.imu.personal.model import PersonalModel
    from fogcore.imu.personal.result import Replay

_UPLOADS = "personal-recordings"
_DIGESTS = "personal-digests"
_MET = "personal-last-added"
_MOST_LISTED = 4


def has_recordings() -> bool:
    """Whether there is anything to train on or replay."""
    return state.patient().gait is not None or bool(st.session_state.get(state.key(_DIGESTS)))


def draw() -> None:
    """List the recordings, and offer to train a model, replay another recording, or use a saved model."""
    with st.container(border=True, gap="xsmall"):
        st.subheader("This patient's recordings", anchor=False)
        recordings, added = _recordings()
    if not recordings:
        return
    played = state.patient().warning
    left, right = st.columns(2, border=True)
    with left:
        _replaying(recordings, played, added)
    with right:
        _training(recordings)


def _recordings() -> tuple[dict[str, Recording], Recording | None]:
    """All the recordings by name, and the one last added here."""
    listing = st.container(gap="xsmall")
    held = uploads.upload(
        "Add recordings of the same patient, from the same sensor site",
        _UPLOADS,
        multiple=True,
        on_remove=lambda: stale.forget_warning_files(state.patient(), st.session_state[state.key(_DIGESTS)]),
    )
    st.session_state[state.key(_DIGESTS)] = {upload.sha256 for upload in held}
    settings = sensor_form.settings(_UPLOADS)
    outcomes: list[Recording | FogError] = []
    with listing:
        recordings = _of_trials()
        sources = {recording.source for recording in recordings.values()}
        for upload in held:
            try:
                recording = state.remember(
                    f"personal-read-{upload.name}",
                    (upload.sha256, settings),
                    partial(_read, upload, settings),
                )
            except FogError as error:
                widgets.show_error(error)
                outcomes.append(error)
                continue
            outcomes.append(recording)
            if recording.source not in sources:
                recordings[upload.name + " (added)" * (upload.name in recordings)] = recording
        if any(isinstance(outcome, FogError) for outcome in outcomes):
            uploads.offer_elsewhere(_UPLOADS, held, "sensor")
        if recordings:
            many = len(recordings) > _MOST_LISTED
            (st.expander(f"{len(recordings)} recordings") if many else listing).markdown(
                state.remember("personal-listing", recordings, lambda: _listing(recordings))
            )
    if held:
        with st.expander("Correct how the added files are read"):
            sensor_form.draw(_UPLOADS, outcomes)
    return recordings, next((each for each in reversed(outcomes) if isinstance(each, Recording)), None)


def _of_trials() -> dict[str, Recording]:
    """The visit's recordings, with the labels that people gave them."""
    from fogcore.record.labelled import recordings_of

    trials, prefer_file = state.patient().trials, False
    if any(trial.labels and trial.review.status != "unreviewed" for trial in trials):
        options = ("Your corrected episodes", "The file's labels")
        chosen = st.radio(
            "Where a trial has both", options, horizontal=True, key=state.key("personal-labels")
        )
        prefer_file = chosen == options[1]
    found = state.remember(
        "personal-trials", (trials, prefer_file), lambda: recordings_of(trials, prefer_file)
    )
    if bare := [name for name, recording in found.items() if recording.labels is None]:
        st.info(
            f"No labels yet in {widgets.plain(listed(bare, 3))}. To train on a trial, accept or correct its "
            "episodes on the Gait timeline page, or load a rater's labels there."
        )
    return dict(found)


def _read(upload: files.Upload, settings: sensor_form.Settings) -> Recording:
    with widgets.progress("Reading the file") as report:
        return sensor_form.read(upload, settings | {"others": False}, report)


def _listing(recordings: dict[str, Recording]) -> str:
    from fogcore.imu.personal.wording import recording_line

    return "\n".join(
        f"- **{widgets.plain(name)}**: {recording_line(each)}" for name, each in recordings.items()
    )


def _training(recordings: dict[str, Recording]) -> None:
    patient = state.patient()
    st.subheader("Adapt it to this patient", anchor=False)
    labelled = [name for name, recording in recordings.items() if recording.labels is not None]
    if not labelled:
        st.markdown("None of these recordings has its freezes marked yet.")
        return
    st.caption("It takes 3 marked freezes, and does better with dozens. What does not help is not kept.")
    chosen = labelled
    if len(labelled) > 1:
        hint = "Leave one out to replay it afterwards as a test on a new recording."
        chosen = st.multiselect(
            "Train on", labelled, labelled, help=hint, key=state.key(f"personal-train-{labelled}")
        )
    settings, checks = _settings()
    if not st.button("Train personal model", icon=":material/model_training:"):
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


def _settings() -> tuple[PersonalSettings, dict[str, Any]]:
    def kept(name: str) -> dict[str, Any]:
        return {"key": state.key(f"personal-setting-{name}"), "persist_state": "session"}

    with st.expander("Research settings"):
        estimator = st.selectbox("Model", list(MODELS), format_func=MODELS.__getitem__, **kept("estimator"))
        of_paper: dict[str, Any] = {}
        if estimator != ADAPTED:
            left, right = st.columns(2)
            of_paper = {
                "step_percent": left.selectbox(
                    "Window step", STEP_PERCENTS, format_func="{}% of 5 s".format, **kept("step")
                ),
                "n_features": right.number_input(
                    "Features kept", 1, 160, None, 10, placeholder="All", **kept("features")
                ),
                "trials": left.number_input(
                    "Tuning trials",
                    0,
                    MAX_TRIALS,
                    0,
                    5,
                    help="Optuna, inside each fold. Each trial adds about one more training time.",
                    **kept("trials"),
                ),
                "smote": st.checkbox("Balance the states with SMOTE", True, **kept("smote")),
            }
        gyroscope = st.checkbox("Use the gyroscope, if there is one", True, **kept("gyroscope"))
        settings = PersonalSettings(estimator, gyroscope=gyroscope, **of_paper)
        st.caption("Further checks. Each makes training several times longer.")
        return settings, {
            "control": st.checkbox("Freezes placed at random", **kept("control")),
            "feature_curve": st.checkbox("Accuracy against the number of features", **kept("curve")),
            "compare": st.checkbox("All six models", **kept("compare")),
        }


def _replaying(recordings: dict[str, Recording], played: Replay | None, added: Recording | None) -> None:
    from fogcore.imu.causal.model import bundled_causal_model
    from fogcore.imu.personal.model import PersonalModel

    code, in_use = state.patient().code, played.personal if played else None
    st.subheader("Replay a recording", anchor=False)

    def offer(opened: list[Any], kept: list[Any]) -> list[Any]:
        own = [model for model in kept if model.belongs_to(code)]
        if code and not own:
            st.caption(f"No model is kept for patient {widgets.plain(code)}.")
        return [*opened, *filter(None, [in_use]), *own, bundled_causal_model()]

    if not code:
        _ask_for_code()
    context = in_use and in_use.card.identity
    picked = model_picker.pick(
        PersonalModel, "personal", offer, start=in_use, context=context, for_patient=True
    )
    model = picked if isinstance(picked, PersonalModel) else bundled_causal_model()
    recording = recordings[st.selectbox("Recording", list(recordings), key=state.key("personal-replayed"))]
    doubt, allowed = "", True
    if isinstance(model, PersonalModel):
        shown = played is not None and model.card.identity == context
        doubt = played.ownership_doubt if played and shown else model.ownership_doubt(code)
        if doubt and not shown:
            widgets.warnings([doubt])
            consent = "Use it as a demonstration" if model.card.demonstration else "This is the same patient"
            allowed = st.checkbox(consent, key=state.key(f"personal-consent-{model.card.identity}"))
    asked = st.button(
        "Replay",
        type="secondary" if played else "primary",
        disabled=not allowed,
        icon=":material/play_arrow:",
    )
    # A file that is added here is replayed at once, unless that would take the place of a personal model.
    if added is not None and st.session_state.get(state.key(_MET)) is not added:
        st.session_state[state.key(_MET)] = added
        if not (in_use or isinstance(model, PersonalModel)):
            asked, recording = True, added
    if asked:
        with widgets.guarded():
            _replay(recording, model, doubt)


def _ask_for_code() -> None:
    field = state.key("personal-code")
    st.text_input(
        "The patient's code, to find a kept model",
        max_chars=80,
        help="Only the models kept under this code are offered.",
        key=field,
        on_change=lambda: setattr(state.patient(), "code", st.session_state[field].strip()),
    )


def _replay(recording: Recording, model: PersonalModel | CausalModel, doubt: str = "") -> None:
    """Put a replay in the patient's slot. A doubt about whose model it is stays on the result."""
    from fogcore.imu.personal.result import replay

    with st.spinner("Replaying the recording"):
        played = replay(recording, model)
    before = state.patient().warning
    if before and before.allowed_per_hour and played.allowed_per_hour:
        played = played.allowing(before.allowed_per_hour)
    state.patient().warning = dataclasses.replace(played, ownership_doubt=doubt)
    st.rerun()
