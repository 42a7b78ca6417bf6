"""A replay's answer, its timeline, and the explanation of any one decision."""

import dataclasses
from typing import Any

import streamlit as st

from fogcore.core.cards import Score
from fogcore.imu.personal import wording
from fogcore.imu.personal.alerts import Experience
from fogcore.imu.personal.labels import SOON_S
from fogcore.imu.personal.model import PersonalModel
from fogcore.imu.personal.result import HELD_OUT, Replay
from fogcore.imu.personal.scores import option_table, options_of
from fogcore.imu.personal.trade_off import ALLOWANCES, nearest
from fogcore.learning.model_files import keep_model
from fogcore.plots import warning as plots
from pages.parts import early_warning_validation
from pages.shared import state, widgets


def draw(played: Replay) -> None:
    """What to expect and the figures first, then tabs for the replay, accuracy, reasons and research."""
    patient, model = state.patient(), played.personal
    # The patient's code may have been given or changed since the replay.
    doubt = model.ownership_doubt(patient.code) if model and patient.code and model.patient else ""
    outdated = state.remember("personal-outdated", (played, patient.trials), patient.outdated_warning)
    with st.container(gap="xsmall"):
        if played.outlook:
            st.info(f"**{widgets.plain(played.outlook)}**", icon=":material/info:")
        widgets.warnings(played.warnings[: played.no_test])
        _figures(played)
    with st.container():
        others = played.warnings[played.no_test :]
        widgets.warnings(filter(None, (outdated, doubt or played.ownership_doubt, *others)))
    _allowance(played)
    views = {"Replay": _replay, "Accuracy": early_warning_validation.accuracy, "Why": _why}
    if model:
        views["Features and models"] = lambda played: early_warning_validation.features_and_models(model)
    widgets.views(views, "personal-tabs", played)
    of_model = model.notes if model else ()
    widgets.notes([*played.notes, *(note for note in of_model if not note.startswith(f"{played.name}: "))])
    if model and not state.demo_mode() and not model.demonstration:
        _saving(model)


def _figures(played: Replay) -> None:
    felt, (answer, uncertainty, facts) = played.experience, played.digest()
    if felt is None:
        warnings, per_hour, *_ = st.columns(4)
        warnings.metric("Warnings", len(played.warning_s))
        per_hour.metric("Warnings per hour", facts["Warnings per hour"])
    else:
        figures = _judged(felt)
        for place, figure in zip(st.columns(len(figures)), figures, strict=True):
            _metric(place, *figure)
    if played.demonstration:
        uncertainty = played.finding().uncertainty
    st.markdown(f"**{answer}** ({widgets.plain(played.name)}). {uncertainty}")
    widgets.model_summary(played.model.card)


def _judged(felt: Experience) -> list[tuple[str, str, str, str]]:
    """Each figure's label, value, the line below it, and its help."""
    n = felt.n_freezes

    def of_freezes(share: Score) -> tuple[str, str]:
        chance = None if share.baseline is None else share.baseline * n
        return f"{share.value * n:.0f} of {n}" if n else "No freezes", _chance(chance, f"{{:.1f}} of {n}")

    figures = [
        (
            "Freezes warned in time",
            *of_freezes(felt.share_warned),
            "A warning sounded in the 5 s before it began.",
        ),
        (
            "Median lead time",
            wording.figure(felt.median_lead_s.value, "{:.1f} s"),
            _chance(felt.median_lead_s.baseline, "{:.1f} s"),
            "From the warning to the start of the freeze.",
        ),
    ]
    if n and felt.share_cued and felt.share_called and felt.median_delay_s:
        figures += [
            (
                f"Cued within {SOON_S:g} s",
                *of_freezes(felt.share_cued),
                f"A warning sounded in time, or at most {SOON_S:g} s after the freeze began.",
            ),
            (
                "Recognised after",
                wording.figure(felt.median_delay_s.value, "{:.1f} s"),
                f"In {of_freezes(felt.share_called)[0]}",
                "The median time from a freeze's start to its being called freezing, in those that were.",
            ),
        ]
    false = felt.false_per_hour
    help = "Warnings with no freeze under way, and none in the next 5 s."
    return [
        *figures,
        ("False warnings per hour", f"{false.value:.0f}", _chance(false.baseline, "{:.0f}"), help),
    ]


def _allowance(played: Replay) -> None:
    """Let the user choose the false warnings, beside what that number bought in testing."""
    allowed, tested = played.allowed_per_hour, options_of(played.model, played.site)
    if allowed is None:
        return
    key = state.key(f"personal-allowance-{allowed}")

    def changed() -> None:
        state.patient().warning = played.allowing(st.session_state.pop(key))

    choice, bought = st.columns([2, 5], gap="medium")
    choice.segmented_control(
        "False warnings to allow an hour",
        sorted({*ALLOWANCES, allowed}),
        default=allowed,
        required=True,
        format_func="{:g}".format,
        key=key,
        on_change=changed,
        help="More of them catch more freezes. It is an aim: patients and tasks differ widely.",
    )
    choice.caption(
        f"Beside it: what that gave {'with time held out' if played.personal else 'at new hospitals'}."
    )
    with bought:
        chosen = option_table({name: [nearest(options, allowed)] for name, options in tested.items()})
        early_warning_validation.table(chosen.drop(columns="Allowed an hour"))


def _chance(baseline: float | None, form: str) -> str:
    return f"By chance: {wording.figure(baseline, form)}"


def _metric(place: Any, label: str, value: str, below: str, help: str) -> None:
    place.metric(label, value, below, delta_color="off", delta_arrow="off", help=help)


def _chosen(played: Replay) -> dict[str, float]:
    """Holds ``at_s``, the time of the decision in view, until the replay changes."""
    return state.remember("personal-moment", played, lambda: {"at_s": played.telling_moment_s()})


def _choose(played: Replay, at_s: float) -> None:
    _chosen(played)["at_s"] = played.nearest_decision_s(at_s)


def _moment_picker(played: Replay) -> float:
    """Offer the warnings, the missed freezes and the moment last clicked; return the one in view."""
    at_s = _chosen(played)["at_s"]
    events = state.remember("personal-events", played, played.events)
    options = dict(sorted(({at_s: f"The decision at {at_s:.1f} s"} | events).items()))
    key = state.key(f"personal-event-{at_s}-{id(played)}")
    st.selectbox(
        "Look at",
        list(options),
        list(options).index(at_s),
        options.__getitem__,
        key=key,
        on_change=lambda: _choose(played, st.session_state[key]),
        width=420,
    )
    return at_s


def _replay(played: Replay) -> None:
    def clicked() -> None:
        if points := st.session_state[state.key("personal-timeline")].selection.points:
            _choose(played, points[0]["x"])

    at_s = _chosen(played)["at_s"]
    figure = state.remember("personal-timeline", (played, at_s), lambda: plots.replay_timeline(played, at_s))
    widgets.chart(figure, "personal-timeline", on_select=clicked, selection_mode="points")
    latency = wording.figure(played.latency_s * 1000, "{:.1f} ms", "no measurable time")
    st.caption(
        f"It decides every 0.5 s from earlier samples only, in {latency} on this computer. Click a "
        "warning or a curve to look at that moment. " + HELD_OUT * (played.stretch is not None)
    )
    _moment_picker(played)
    close_up = state.remember(
        "personal-close-up", (played, at_s), lambda: plots.replay_close_up(played, at_s)
    )
    widgets.chart(close_up, "personal-close-up", config={"displayModeBar": False})
    if played.alerts:
        stamp = {
            "file": played.name,
            "model": played.model.card.summary,
            "demonstration": played.demonstration,
        }
        widgets.download_table(played.table().assign(**stamp), "warnings.csv", "Download the warnings")


def _why(played: Replay) -> None:
    from fogcore.imu.personal.explanation import explain_replay
    from pages.shared.explanation import panel

    at_s = _moment_picker(played)
    subject = state.remember("personal-subject", (played, at_s), lambda: explain_replay(played, at_s))
    panel(subject, "personal-why", at_s=at_s, on_moment=lambda at_s: _choose(played, at_s), show_card=False)


def _saving(model: PersonalModel) -> None:
    patient = state.patient()
    with st.container(horizontal=True, vertical_alignment="center"):
        with (
            st.popover("Keep this model", icon=":material/save:"),
            st.form(state.key("personal-keep"), border=False),
        ):
            code = model.patient or patient.code
            hint = "It is offered again only for a patient with this code."
            code = st.text_input("Patient code", code, max_chars=80, disabled=bool(code), help=hint).strip()
            keep = st.form_submit_button("Keep on this computer", type="primary")
        owned = dataclasses.replace(model, patient=code)
        widgets.download_model(owned, "personal", "Download this model")
    if keep and not code:
        st.error("A personal model is kept under its patient's code. Enter one.")
    elif keep:
        with widgets.guarded():
            keep_model(owned)
            patient.code = patient.code or code
            st.success(f"Kept for patient {widgets.plain(code)}.")
