"""Colours and layout shared by every figure.

The hues are those of Okabe and Ito's palette for colour-blind readers. Backgrounds are transparent and
text takes the colour of the page, so one figure serves a light page, a dark page and a report.
"""

import html

import plotly.graph_objects as go

STATE_COLOURS = {"rest": "#9AA3AD", "walking": "#56B4E9", "pre_fog": "#F0C020", "fog": "#D55E00"}
STATE_NAMES = {"rest": "Rest", "walking": "Walking", "pre_fog": "Pre-FOG", "fog": "Freezing"}

PRIMARY = "#1F83BF"
NEUTRAL = "#7F8A96"
GRID = "rgba(127, 138, 150, 0.22)"
RAISES, LOWERS = STATE_COLOURS["fog"], PRIMARY
"""Colours of what pushes an answer towards and away from freezing; also freezers and non-freezers."""

RATED = "#009E73"
"""The colour of what a person reported or labelled, beside what a model found."""

PALETTE = (PRIMARY, RATED, "#CC79A7", "#E69F00", NEUTRAL, "#8C6BD1", "#56B4E9", "#D55E00")
MOMENT = PALETTE[5]
"""The colour of the line that marks the chosen moment on a timeline."""

SEQUENTIAL = "Viridis"
DIVERGING = ((0.0, "#0B5C94"), (0.25, "#7DB7DD"), (0.5, "#F4F4F2"), (0.75, "#EDA571"), (1.0, "#B04700"))

CLICKABLE = {"opacity": 0, "maxdisplayed": 1}
"""The marker of a line that takes clicks. Plotly asks for markers there, but need not draw them."""

STAMP = "DEMONSTRATION"

TOOLBAR = {"displaylogo": False, "showSendToCloud": False}
"""Plotly's toolbar without its links to the web, one of which uploads the figure."""


def styled(figure: go.Figure, height: int = 360) -> go.Figure:
    """Give a figure the common look. Margins, legend and axes set before or after are kept."""
    axis = {"gridcolor": GRID, "zerolinecolor": GRID, "linecolor": GRID, "automargin": True}
    common = {
        "paper_bgcolor": "rgba(0, 0, 0, 0)",
        "plot_bgcolor": "rgba(0, 0, 0, 0)",
        "colorway": PALETTE,
        "font": {"size": 14},
        "margin": {"l": 10, "r": 10, "t": 40, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "title": {"x": 0, "xref": "paper", "font": {"size": 16}},
        "xaxis": axis,
        "yaxis": axis,
        "polar": {
            "bgcolor": "rgba(0, 0, 0, 0)",
            "angularaxis": {"gridcolor": GRID},
            "radialaxis": {"gridcolor": GRID},
        },
    }
    figure.layout.template = {"layout": common}
    figure.layout.height = height
    return figure


def stamped(figure: go.Figure) -> go.Figure:
    """Write :data:`STAMP` across a figure, once, so that a saved copy cannot pass for a finding."""
    if all(note.text != STAMP for note in figure.layout.annotations):
        font = {"size": 40, "color": translucent(PALETTE[5], 0.45)}
        figure.add_annotation(
            text=STAMP, x=0.5, y=0.5, xref="paper", yref="paper", showarrow=False, font=font
        )
    return figure


def translucent(colour: str, opacity: float) -> str:
    """A ``#RRGGBB`` colour with the given opacity."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity})"


def safe(text: object) -> str:
    """A user's text as a Plotly label, where tags, ``%{...}`` and ``$`` would otherwise be acted on."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
