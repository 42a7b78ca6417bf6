"""The scalp map of the channels that an EEG classifier relies on, the same wherever it is shown."""

from collections.abc import Mapping

import streamlit as st

from fogcore.core.cards import ModelCard
from fogcore.eeg.models.importance import IMPORTANCE_UNIT
from fogcore.plots.scalp import scalp_map
from pages.shared import state, widgets

_N_NAMED = 4


def draw(values: Mapping[str, float], card: ModelCard, name: str, lead: str = "") -> None:
    """The map, and beside it ``lead`` (Markdown) and what the map means."""
    top = [
        site for site in sorted(values, key=values.__getitem__, reverse=True)[:_N_NAMED] if values[site] > 0
    ]
    title = "Demonstration" if card.demonstration else ""
    figure = state.remember(
        f"{name}-{card.identity}",
        dict(values),
        lambda: scalp_map(
            values, unit=IMPORTANCE_UNIT, title=title, diverging=True, highlight=top, height=350
        ),
    )
    head, text = st.columns([3, 2], vertical_alignment="center")
    with head, widgets.stamping(card.demonstration):
        widgets.chart(figure, name)
    named = widgets.plain(", ".join(top))
    relies = f"relies most on **{named}**" if top else "gains nothing from any one electrode"
    text.markdown(
        f"{lead}\n\nThe classifier {relies}. This describes the model and the people it learnt from, "
        "not this patient."
    )
    text.caption(
        "Orange electrodes help: the model does worse when their values are swapped for another person's."
        + " It is not clearly better than its baseline, so much of this map may be chance."
        * bool(card.caution and not card.demonstration)
    )
