"""What the montage lab shows: the shipped figures, a saved comparison, or the user's own cohort."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from fogcore.eeg.cohort.cohort import Cohort
from fogcore.eeg.comparison import MontageComparison
from fogcore.eeg.design import MODALITIES, TASKS, Design
from fogcore.eeg.lab import MontageLab, compare_montages
from fogcore.eeg.models.bundled import FOUR_CENTRES_FIGURES, MONTAGE_LAB
from fogcore.eeg.models.kinds import BAND_POWER, installed_models, model_labels
from fogcore.eeg.study import Study
from fogcore.learning.model_files import (
    MAX_NAME_LENGTH,
    SUFFIX,
    bundled_model,
    keep_model,
    kept_models,
    model_from_bytes,
)
from pages.parts.eeg_design import COHORT, available_tasks, pick
from pages.shared import frame, kept_files, state, uploads, widgets

_REAL, _SIMULATED, _OWN = "montage-lab-real", "montage-lab-simulated", "montage-lab-own"
_CHOICE, _OFFERED = "montage-lab-choice", "montage-lab-offered"


class Shown(NamedTuple):
    """The figures in view, and the session key of their lab if the people behind them are loaded."""

    comparison: MontageComparison
    lab_key: str = ""


def choose() -> Shown | None:
    """Draw the list with its buttons. None while the user's own cohort has not been compared."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    listing, saving = row.container(), row.container(width="content")
    kept = [] if state.demo_mode() else kept_models(MontageComparison)
    with row:
        opened = _opened()
        kept_files.manage(kept, "montage-lab", "comparison")
    saved = {each.card.identity: each for each in (*opened, *kept)}
    cohort: Cohort | None = None if state.demo_mode() else st.session_state.get(COHORT)
    cohort = cohort if cohort is not None and cohort.power is not None else None
    names = {_OWN: f"Your cohort: {cohort.name}"} if cohort else {}
    names[_REAL] = "Four centres: PD against control, not freezing"
    names |= {key: f"{each.card.name} · {each.card.trained_on}" for key, each in saved.items()}
    names[_SIMULATED] = "Simulated freezers (demonstration)"

    # A cohort or a file that has just come is shown once, and then the user's choice holds.
    arrivals = {_OWN: cohort} | {each.card.identity: each.card.identity for each in opened}
    for key, source in arrivals.items():
        if source and st.session_state.get(_OFFERED, {}).get(key) != source:
            st.session_state[_CHOICE] = key
    st.session_state[_OFFERED] = arrivals
    box = f"{_CHOICE}-{hash(tuple(names.values()))}"
    chosen = st.session_state[box] = (
        st.session_state[_CHOICE] if st.session_state.get(_CHOICE) in names else _REAL
    )
    listing.selectbox(
        "Comparison",
        list(names),
        format_func=names.__getitem__,
        key=box,
        on_change=lambda: st.session_state.update({_CHOICE: st.session_state[box]}),
        label_visibility="collapsed",
    )
    if chosen == _SIMULATED and _SIMULATED not in st.session_state:
        st.session_state[_SIMULATED] = bundled_model(MONTAGE_LAB, MontageLab)
    if cohort and chosen == _OWN and not _compared(cohort):
        return None
    if chosen in (_OWN, _SIMULATED):
        shown = Shown(st.session_state[chosen].comparison, chosen)
    else:
        shown = Shown(saved.get(chosen) or bundled_model(FOUR_CENTRES_FIGURES, MontageComparison))
    with saving:
        _save(shown.comparison)
    return shown


def invite() -> None:
    """A link to where a cohort is read, unless there is one."""
    if COHORT not in st.session_state and not state.demo_mode():
        label = "Bring your own cohort to compare montages on it"
        st.page_link(frame.script("eeg_training"), label=label, icon=":material/model_training:")


def _opened() -> list[MontageComparison]:
    if state.demo_mode():
        return []
    with st.popover("Open a file", icon=":material/folder_open:"):
        files = uploads.upload(f"A saved comparison ({SUFFIX})", "montage-comparison", for_patient=False)
        for file in files:
            with widgets.guarded():
                load = partial(model_from_bytes, file.data, file.name, MontageComparison)
                return [state.remember("montage-comparison-file", file.sha256, load)]
    return []


def _save(comparison: MontageComparison) -> None:
    def svg() -> bytes:
        from fogcore.plots.printed_scalp import comparison_svg

        return comparison_svg(named).encode()

    with (
        st.popover("Save or export", icon=":material/save:"),
        widgets.guarded(),
        widgets.stamping(comparison.demonstration),
    ):
        card = comparison.card
        name = st.text_input("Name", card.name, MAX_NAME_LENGTH, f"montage-name-{card.identity}-{card.name}")
        named = comparison.named(name)
        if not state.demo_mode() and st.button("Save on this computer", type="primary"):
            keep_model(named)
            st.toast("Saved. It is in the list of comparisons.")
            st.rerun()
        widgets.download("Figure as SVG", svg, "montage-comparison.svg", "image/svg+xml")
        scores, channels = state.remember(
            "montage-tables", (comparison, name), lambda: (named.whole_table(), named.channel_table())
        )
        widgets.download_table(scores, "montage-scores.csv", "Scores as CSV")
        widgets.download_table(channels, "montage-channels.csv", "Channels as CSV")
        widgets.download_model(named, "montage-comparison", "File to open elsewhere")
        st.caption("None of these holds a person's row or a model.")


def _compared(cohort: Cohort) -> bool:
    """Draw the settings, and say whether the cohort has been compared with them."""
    places = st.columns(4, vertical_alignment="bottom")
    model = pick(places[0], "Model", model_labels(), installed_models(BAND_POWER), "lab")
    modality = pick(places[1], "Reads", MODALITIES, ["eeg", "both"] if cohort.descriptors else ["eeg"], "lab")
    task = pick(places[2], "Question", TASKS, available_tasks(cohort), "lab")
    own_reference = places[3].toggle(
        "Own reference",
        key="montage-lab-reference",
        persist_state="session",
        disabled=cohort.covariance is None,
        help="Reference each montage to its own average, as if only those electrodes were worn. Otherwise "
        "all keep the whole cap's average.",
    )
    design = Design(model, modality, own_reference=own_reference)
    asked = st.session_state.get(f"{_OWN}-asked")
    if asked is not None and asked[0] is cohort and asked[1:] == (design, task):
        return True
    if st.button("Compare montages", type="primary"):
        with widgets.progress("Comparing montages") as progress:
            st.session_state[_OWN] = compare_montages(Study(cohort, task), design, progress)
        st.session_state[f"{_OWN}-asked"] = (cohort, design, task)
        st.rerun()
    st.caption("Each montage is trained and validated on the same folds. It takes a minute or two.")
    return False
