"""Scalp maps and a whole montage comparison as SVG, for paper."""

import io
import textwrap
from collections.abc import Collection, Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from fogcore.eeg.channels import positions_2d
from fogcore.eeg.comparison import MontageComparison
from fogcore.eeg.models.importance import IMPORTANCE_UNIT
from fogcore.plots import head
from fogcore.plots.montage import (
    CURVE_NAME,
    MAP_COLUMNS,
    chance_marks,
    count_axis,
    map_title,
    mapped_montages,
    references,
)
from fogcore.plots.style import DIVERGING, NEUTRAL, PALETTE, PRIMARY

_INK = "#1C2530"


def draw_map(
    axes: Axes,
    values: Mapping[str, float],
    scale: ScalarMappable,
    marked: Collection[str] = (),
    muted: str = "",
) -> None:
    """One map on the colours of ``scale``, as ``scalp_map`` draws it."""
    x, y = positions_2d(values).T
    colours: dict[str, Any] = {
        "cmap": scale.cmap,
        "norm": scale.norm,
        "alpha": head.MUTED_OPACITY if muted else 1,
    }
    surface = head.covers_head(values)
    if surface:
        axis, grid = head.scalp_grid(values, 161, radius=np.inf)
        extent = (axis[0], axis[-1], axis[0], axis[-1])
        image = axes.imshow(grid, origin="lower", extent=extent, interpolation="bilinear", **colours)
        image.set_clip_path(Circle((0, 0), 1, transform=axes.transData))
    else:
        axes.scatter(x, y, s=170, c=list(values.values()), edgecolor=NEUTRAL, linewidth=0.5, **colours)
    for line in head.head_outline():
        axes.plot(*line.T, color=NEUTRAL, linewidth=1.5)
    on = np.array([name in marked for name in values])
    axes.scatter(
        x, y, s=np.where(on, 20, 4), color="white", edgecolor=_INK, linewidth=np.where(on, 1.1, 0.3), zorder=3
    )
    shown = head.named(values, marked, 0)
    for name, across, up in zip(values, x, y, strict=True):
        if name in shown:
            dark = surface and not muted and np.dot(scale.to_rgba(values[name])[:3], (0.3, 0.6, 0.1)) < 0.45
            weight, ink = "bold" if name in marked else "normal", "white" if dark else _INK
            axes.text(across, up + 0.05, name, ha="center", va="bottom", size=6, weight=weight, color=ink)
    for side, place in head.SIDES.items():
        axes.text(*place, side, ha="center", va="center", size=9, color=NEUTRAL)
    if muted:
        axes.text(0, -1.06, muted, ha="center", va="top", size=8, style="italic", color=NEUTRAL)
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.1, 1.2), aspect="equal")
    axes.set_axis_off()


def comparison_svg(comparison: MontageComparison) -> str:
    """Its importance maps on one scale, its score against the number of channels, and a caption.

    Args:
        comparison: A lab's ``comparison``, or a saved one.
    """
    shown, limits = mapped_montages(comparison)
    rows = -(-len(shown) // MAP_COLUMNS)
    figure = Figure(figsize=(11, 2.3 * rows + 4.6), layout="constrained")
    maps, curve, caption = figure.subfigures(3, height_ratios=(2.3 * rows, 3.2, 1.1))
    scale = ScalarMappable(Normalize(*limits), LinearSegmentedColormap.from_list("diverging", DIVERGING))
    grid = maps.subplots(rows, MAP_COLUMNS, squeeze=False)
    for axes in grid.flat:
        axes.set_axis_off()
    for axes, figures in zip(grid.flat, shown, strict=False):
        draw_map(axes, figures.mapped, scale, *chance_marks(figures.channels_beyond_chance))
        axes.set_title(map_title(figures), size=9)
    maps.colorbar(
        scale, ax=grid, label=f"Importance: {IMPORTANCE_UNIT}", shrink=min(0.8, 1.5 / rows), extend="both"
    )
    _draw_curve(curve.subplots(), comparison)
    words = (
        f"Each map's number is its AUROC with {comparison.card.validation}. Ringed channels are beyond "
        f"chance (permutation tests, corrected for their number, p ≤ 0.05). {comparison.card.summary} "
        f"{' '.join(comparison.card.limits)} {comparison.footnote}"
    )
    caption.text(0.01, 0.95, textwrap.fill(_printable(words), 180), va="top", size=8, parse_math=False)
    title = ". ".join(
        filter(None, ("Demonstration" * comparison.demonstration, comparison.card.name, comparison.caveat))
    )
    figure.suptitle(_printable(title), size=13, parse_math=False)
    text = io.StringIO()
    # Letters stay text, which a journal's editor can restyle.
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(text, format="svg", dpi=200)
    return text.getvalue()


def _draw_curve(axes: Axes, comparison: MontageComparison) -> None:
    counts, scores, fixed = count_axis(comparison)
    low, high = [score.low for score in scores], [score.high for score in scores]
    axes.fill_between(counts, low, high, color=PRIMARY, alpha=0.15, linewidth=0)
    axes.plot(counts, [score.value for score in scores], "o-", color=PRIMARY, label=CURVE_NAME)
    for number, figures in enumerate(fixed):
        look: dict[str, Any] = {"marker": "Ds^vP"[number % 5], "color": PALETTE[1 + number % 7], "zorder": 3}
        axes.scatter(figures.n_channels, figures.scores["auroc"].value, label=figures.label, **look)
    for (name, value), dashes in zip(references(comparison).items(), (":", "--"), strict=True):
        axes.axhline(value, color=NEUTRAL, linestyle=dashes, linewidth=1, label=name)
    axes.set(xscale="log", xlabel="Channels", ylabel="AUROC, 95% interval")
    axes.set_xticks(counts, list(map(str, counts)))
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
