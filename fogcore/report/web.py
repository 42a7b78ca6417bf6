"""The report as one HTML file that needs no network."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

import jinja2
import plotly.graph_objects as go
import plotly.offline

from fogcore.plots.eeg import band_maps
from fogcore.plots.gait import timeline
from fogcore.plots.style import LOWERS, RAISES, TOOLBAR
from fogcore.record.letter import Letter
from fogcore.report.content import content_of
from fogcore.report.first_page import compared_svgs, timeline_review


def html_report(letter: Letter, cautions: Sequence[str]) -> str:
    """The whole page, with Plotly's script inside it."""
    patient, content = letter.patient, content_of(letter, cautions)
    figures = {}
    if drawn := timeline_review(letter):
        figures["timeline"] = _embedded(timeline(drawn[0], pre_fog=patient.pre_fog_of(drawn[0])), "timeline")
    if patient.eeg is not None:
        figures["maps"] = _embedded(band_maps(patient.eeg), "maps")
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return templates.get_template("report.html").render(
        **content,
        figures=figures,
        plotly=plotly.offline.get_plotlyjs() if figures else "",
        raises=RAISES,
        lowers=LOWERS,
        pictures={name: b64encode(svg.encode()).decode() for name, svg in compared_svgs(letter).items()},
    )


def _embedded(figure: go.Figure, name: str) -> str:
    return str(figure.to_html(full_html=False, include_plotlyjs=False, div_id=name, config=TOOLBAR))
