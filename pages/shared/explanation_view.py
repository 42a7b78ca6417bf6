"""What the explanation panel is looking at, and its results kept between reruns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st

from fogcore.explain.subject import Explainable
from pages.shared import state, widgets

T = TypeVar("T")


@dataclass(frozen=True)
class ExplanationView:
    """One output of one subject, in the panel named ``key``."""

    subject: Explainable
    output: int
    key: str
    at_s: float | None
    on_moment: Callable[[float], None] | None

    def widget_key(self, name: str) -> str:
        """The key of one of the panel's widgets."""
        return state.key(f"{self.key}-{name}")

    def of_result(self, name: str, compute: Callable[[], T], settings: object = None) -> T:
        """Something that holds for this result, until it or ``settings`` change."""
        return state.remember(f"{self.key}-{name}-{self.output}", (self.subject, settings), compute)

    def of_model(self, name: str, compute: Callable[[], T], settings: object = None) -> T:
        """Something that holds for the model, and so outlasts a change of moment."""
        depends_on = self.subject.model_signature, settings
        return state.remember(f"{self.key}-{name}-{self.output}", depends_on, compute)

    def chart(
        self, name: str, draw: Callable[[], go.Figure], settings: object = None, **options: Any
    ) -> None:
        """Draw a figure of this result."""
        widgets.chart(self.of_result(f"figure-{name}", draw, settings), f"{self.key}-{name}", **options)


def on_click(chart: str, field: str, act: Callable[[float], None]) -> dict[str, Any]:
    """Options that make the chart named ``chart`` call ``act`` with that field of a clicked point."""

    def clicked() -> None:
        points = st.session_state[state.key(chart)]["selection"]["points"]
        if points and points[0].get(field) is not None:
            value = points[0][field]
            act(float(value[0] if isinstance(value, list) else value))

    return {"on_select": clicked, "selection_mode": "points"}
