"""Matplotlib figures as SVG, for paper and for pages."""

import io

from matplotlib.figure import Figure

_INK = (
    "<style>svg { fill: currentColor; color: #1b2733 } "
    "@media (prefers-color-scheme: dark) { svg { color: #e6ecf2 } }</style>"
)


def svg_of(figure: Figure) -> str:
    """The figure with no background, and its text as outlines so that it needs no font."""
    text = io.StringIO()
    figure.savefig(text, format="svg", dpi=150, bbox_inches="tight", pad_inches=0.05, transparent=True)
    return text.getvalue()


def themed(svg: str) -> str:
    """The same picture with ink that turns light on a dark page."""
    body = svg[svg.index("<svg") :].replace("#000000", "currentColor")
    return body.replace("</svg>", f"{_INK}</svg>")
