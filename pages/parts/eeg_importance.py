"""The scalp map of the channels that an EEG classifier relies on, the same wherever it is shown."""

from collections.abc import Mapping

import streamlit as st

from fogcore.core.cards import ModelCard
from fogcore.eeg.chance import verdict
from fogcore.eeg.models.importance import IMPORTANCE_UNIT
from fogcore.plots.montage import chance_marks
from fogcore.plots.scalp import scalp_map
from pages.shared import state, widgets


def draw(values: Mapping[str, float], card: ModelCard, name: str, lead: str = "") -> None:
    """The map, and beside it ``lead`` (Markdown) and what the map means."""
    beyond = card.details.get("channels_beyond_chance")
    ringed, doubt = chance_marks(beyond)
    title = "Demonstration" if card.demonstration else card.details.get("caveat", "")
    figure = state.remember(
        f"{name}-{card.identity}",
        dict(values),
        lambda: scalp_map(
            values,
            unit=IMPORTANCE_UNIT,
            title=title,
            diverging=True,
            highlight=ringed,
            height=350,
            muted=doubt,
        ),
    )
    head, text = st.columns([3, 2], vertical_alignment="center")
    with head, widgets.stamping(card.demonstration):
        widgets.chart(figure, name)
    text.markdown(
        f"{lead}\n\n**{widgets.plain(verdict(beyond))}** This describes the model and the people it learnt "
        "from, not this patient."
    )
    text.caption(
        "Orange electrodes help: the model does worse when their values are swapped for another person's."
        + " Ringed ones help more than they would with shuffled labels." * bool(ringed)
    )
