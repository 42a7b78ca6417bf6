"""Controls with which the user corrects how an EEG file is read."""

import dataclasses
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from fogcore.eeg.channels import all_sites, front_to_back
from fogcore.eeg.read import ReadOptions
from fogcore.eeg.read.caps import CAPS
from fogcore.eeg.read.options import DEFAULT_STRETCH_S, names_in
from fogcore.eeg.read.units import UNITS
from fogcore.eeg.recording import Understood
from pages.shared import state
from pages.shared.uploads import Uploads

_AS_IN_FILE = "As in the file"


def _key(files: Uploads, name: str) -> str:
    """Corrections belong to one recording, which its largest file stands for."""
    return state.key(f"eeg-{name}-{max(files, key=lambda file: len(file.data)).sha256[:16]}")


def current(files: Uploads) -> tuple[ReadOptions, bool]:
    """The corrections in force, and whether to remove eye activity."""
    options, ica = st.session_state.get(_key(files, "corrections"), (ReadOptions(), True))
    return options, ica


def made(files: Uploads) -> bool:
    """Whether the user has changed anything."""
    return current(files) != (ReadOptions(), True)


def _apply(files: Uploads, options: ReadOptions, ica: bool) -> None:
    st.session_state[_key(files, "corrections")] = (options, ica)
    # New keys make the controls start from the corrections in force.
    st.session_state[_key(files, "turn")] = st.session_state.get(_key(files, "turn"), 0) + 1
    st.rerun()


def choose_member(files: Uploads, names: Sequence[str]) -> None:
    """Ask which of several recordings is meant."""
    if name := st.selectbox("Recording", names, index=None, key=_key(files, "member")):
        st.session_state.pop(_key(files, "member"))
        _apply(files, ReadOptions(member=name), True)


def choose_sheet(files: Uploads, names: Sequence[str]) -> None:
    """Offer a workbook's sheets. Corrections to one do not carry over to another."""
    options, ica = current(files)
    index = names.index(options.sheet) if options.sheet in names else None
    key = _key(files, f"sheet-{st.session_state.get(_key(files, 'turn'), 0)}")
    sheet = st.selectbox("Sheet", names, index, key=key, placeholder="The one with electrodes", width=300)
    if sheet and sheet != options.sheet:
        _apply(files, ReadOptions(member=options.member, sheet=sheet), ica)


def form(files: Uploads, understood: Understood) -> None:
    """Every correction, applied together."""
    options, ica = current(files)
    turn = st.session_state.get(_key(files, "turn"), 0)

    def key(name: str) -> str:
        return _key(files, f"{name}-{turn}")

    def choice(label: str, values: Sequence[str], value: str | None, help: str) -> str | None:
        index = values.index(value) if value in values else None
        return st.selectbox(label, values, index, key=key(label), help=help, placeholder=_AS_IN_FILE)

    def electrodes(label: str, chosen: tuple[str, ...]) -> tuple[str, ...]:
        placed = front_to_back({use.site for use in understood.channels if use.site}.union(chosen))
        return tuple(st.multiselect(label, placed, chosen, key=key(label), placeholder="No electrode"))

    # Short names come first, so that typing Cz offers Cz before FCz.
    sites = sorted(all_sites(), key=lambda site: (len(site), site))
    if len(understood.sheets) > 1:
        choose_sheet(files, understood.sheets)
    with st.form(key("form"), border=False):
        left, middle, right = st.columns([1, 1, 1.5], gap="medium")
        with left:
            cap = choice("Cap", CAPS, options.cap, "Needed if the channels are numbered rather than named.")
            units = choice("Unit", tuple(UNITS), options.units, "The unit of the numbers in the file.")
            rate_hz = st.number_input(
                "Sampling rate (Hz)",
                1.0,
                value=options.rate_hz,
                step=1.0,
                key=key("rate"),
                placeholder=_AS_IN_FILE,
            )
            reference = choice(
                "Reference electrode",
                sites,
                options.reference,
                "It is restored if the file does not store it.",
            )
        with middle:
            start_s = st.number_input("Start (s)", 0.0, value=options.start_s, step=10.0, key=key("start"))
            length_s = st.number_input(
                "Length (s)",
                2.0,
                value=options.duration_s,
                step=10.0,
                key=key("length"),
                placeholder=f"Up to {DEFAULT_STRETCH_S:g}",
            )
            bad = electrodes("Also interpolate", options.bad)
            keep = electrodes("Keep as recorded, though noisy", options.keep)
        with right:
            mapping = _mapping_editor(understood, options, sites, key("mapping"))
            in_order = st.text_input(
                "Or list the electrodes in order",
                ", ".join(names_in(options.channels)),
                key=key("channels"),
                placeholder="Fp1, Fp2, -, Cz",
                help="One for each of the first channels above, with - for one to leave out.",
            )
            ica = st.checkbox("Remove blinks and eye movements", ica, key=key("ica"))
            with st.container(horizontal=True, vertical_alignment="center"):
                applied = st.form_submit_button("Apply", type="primary")
                undone = st.form_submit_button(
                    "Undo all corrections", type="tertiary", disabled=not made(files)
                )
    if undone:
        _apply(files, ReadOptions(), True)
    if applied:
        corrected = dataclasses.replace(
            options,
            units=units,
            rate_hz=rate_hz,
            cap=cap,
            mapping=mapping,
            channels=tuple(names_in(in_order)),
            reference=reference,
            bad=bad,
            keep=keep,
            start_s=start_s,
            duration_s=length_s,
        )
        _apply(files, corrected, ica)


def channel_table(understood: Understood) -> pd.DataFrame:
    """What became of each channel in the file."""
    rows = [(use.label, use.site, use.reason) for use in understood.channels]
    return pd.DataFrame(rows, columns=["In the file", "Electrode", "Left out because"])


def _mapping_editor(
    understood: Understood, options: ReadOptions, sites: list[str], key: str
) -> dict[str, str]:
    table = channel_table(understood)
    before = [options.mapping.get(use.label, use.site or "") for use in understood.channels]
    table["Electrode"] = pd.Series([site or None for site in before], dtype="str")
    edited = st.data_editor(
        table,
        key=key,
        height=230,
        hide_index=True,
        disabled=["In the file", "Left out because"],
        placeholder="–",
        column_config={
            "Electrode": st.column_config.SelectboxColumn(
                options=sites, help="Double-click to change it, or clear it to leave the channel out."
            )
        },
    )
    changes = zip(table["In the file"], before, edited["Electrode"].fillna(""), strict=True)
    return options.mapping | {label: new for label, old, new in changes if new != old}
