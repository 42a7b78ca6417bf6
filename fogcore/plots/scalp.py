"""Maps of the head seen from above: nose up, left ear on the left."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fogcore.eeg.channels import positions_2d
from fogcore.plots.head import (
    MUTED_OPACITY,
    SIDES,
    colour_limits,
    covers_head,
    finite,
    head_outline,
    named,
    scalp_grid,
)
from fogcore.plots.style import DIVERGING, NEUTRAL, PRIMARY, SEQUENTIAL, safe, styled

_INK = "#1C2530"
_HALO = ", ".join(f"{x}px {y}px 1px white" for x in (-1, 0, 1) for y in (-1, 0, 1))
_SMALL_MAP_COLUMNS = 3


def scalp_map(
    values: Mapping[str, float],
    *,
    unit: str,
    title: str = "",
    diverging: bool = False,
    limits: tuple[float, float] | None = None,
    highlight: Collection[str] = (),
    height: int = 380,
    muted: str = "",
) -> go.Figure:
    """One map with its electrodes' names. Those in ``highlight`` are ringed.

    Electrodes that do not cover the head are drawn as discs, with no surface between them.

    Args:
        values: By electrode name.
        unit: Titles the colour bar.
        title: Stands above the head.
        diverging: Centre the colours on zero, for a difference.
        limits: The lowest and highest value of the colour scale; by default those of the values.
        height: In pixels.
        muted: Why the map may be noise. It is then faded, with these words under it.
    """
    return scalp_maps(
        {title: values},
        unit=unit,
        diverging=diverging,
        limits=limits,
        highlight={title: highlight},
        height=height,
        muted={title: muted},
    )


def scalp_maps(
    maps: Mapping[str, Mapping[str, float]],
    *,
    unit: str,
    diverging: bool = False,
    shared_scale: bool = True,
    limits: tuple[float, float] | None = None,
    highlight: Mapping[str, Collection[str]] | None = None,
    columns: int = 4,
    height: int | None = None,
    muted: Mapping[str, str] | None = None,
) -> go.Figure:
    """Maps side by side under their titles, on one colour scale unless ``shared_scale`` is false.

    Args:
        maps: By title, the values by electrode name.
        columns: How many maps stand in a row.
        unit, diverging, limits, height: As in :func:`scalp_map`.
        highlight, muted: As in :func:`scalp_map`, by title.
    """
    maps = {title: finite(values) for title, values in maps.items()}
    columns = max(1, min(columns, len(maps)))
    rows = max(1, math.ceil(len(maps) / columns))
    height = height or rows * ((300 - 10 * columns) if shared_scale else 310) + 40
    everything = [value for values in maps.values() for value in values.values()]
    traces: list[Any] = []
    layout: dict[str, Any] = {"annotations": []}
    for index, (title, values) in enumerate(maps.items()):
        row, column = divmod(index, columns)
        suffix = str(index + 1) if index else ""
        x_domain = ((column + 0.02) / columns, (column + 0.98) / columns)
        top = 1 - row / rows
        y_domain = (
            top - 1 / rows + (30 if shared_scale else 70) * (rows > 1 or not shared_scale) / height,
            top,
        )
        layout |= _axes(suffix, x_domain, y_domain)
        on_axes = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        colour_axis = "coloraxis" if shared_scale else f"coloraxis{suffix}"
        bar: dict[str, Any] = {"title": {"text": safe(unit), "side": "right"}, "len": min(0.8, 260 / height)}
        if not shared_scale:
            bar = {"title": {"text": safe(unit), "side": "top"}, "len": 0.7 / columns, "orientation": "h"}
            bar |= {"x": sum(x_domain) / 2, "y": y_domain[0], "yanchor": "top", "nticks": 4, "tickangle": 0}
        low, high = limits or colour_limits(everything if shared_scale else list(values.values()), diverging)
        layout[colour_axis] = {
            "colorscale": DIVERGING if diverging else SEQUENTIAL,
            "cmin": low,
            "cmax": high,
            "colorbar": bar | {"thickness": 12, "outlinewidth": 0, "exponentformat": "none"},
        }
        doubt, marked = (muted or {}).get(title, ""), (highlight or {}).get(title, ())
        if values:
            colours = _colours(values, colour_axis, 30 if columns < _SMALL_MAP_COLUMNS else 19)
            traces.append(colours.update(name=safe(title), opacity=MUTED_OPACITY if doubt else 1, **on_axes))
        small = columns >= _SMALL_MAP_COLUMNS
        drawn = (_outline(), *_electrodes(values, unit, marked), _names(values, marked, small))
        traces += [trace.update(on_axes) for trace in drawn if len(trace.x)]
        on_head = {"xref": f"x{suffix}", "yref": f"y{suffix}", "showarrow": False}
        layout["annotations"] += [on_head | note for note in _lettering(title, doubt, columns)]
    return _head_figure(traces, layout, height)


def clickable_head(channels: Sequence[str], selected: Collection[str], height: int = 480) -> go.Figure:
    """Named electrodes to choose from. Each point carries its name in ``customdata``."""
    x, y = positions_2d(channels).T
    chosen = [name in selected for name in channels]
    electrodes = go.Scatter(
        x=x.tolist(),
        y=y.tolist(),
        mode="markers+text",
        text=list(channels),
        customdata=list(channels),
        textfont={"size": 10, "color": ["white" if on else _INK for on in chosen]},
        marker={"size": height / 17, "color": [PRIMARY if on else "#DDE2E8" for on in chosen], "opacity": 1},
        unselected={"marker": {"opacity": 1}},
        hovertemplate="%{customdata}<extra></extra>",
    )
    layout = _axes("", (0, 1), (0, 1)) | {"clickmode": "event+select"}
    return _head_figure([_outline(), electrodes, _names([], (), False)], layout, height)


def _colours(values: Mapping[str, float], colour_axis: str, disc_size: int) -> Any:
    if covers_head(values):
        axis, grid = scalp_grid(values)
        surface = {"x": axis, "y": axis, "z": grid.astype(np.float32)}
        return go.Heatmap(**surface, coloraxis=colour_axis, zsmooth="fast", hoverinfo="skip")
    x, y = positions_2d(values).T
    marker = {"color": list(values.values()), "coloraxis": colour_axis, "size": disc_size}
    marker["line"] = {"color": NEUTRAL, "width": 1}
    return go.Scatter(x=x.tolist(), y=y.tolist(), mode="markers", marker=marker, hoverinfo="skip")


def _lettering(title: str, doubt: str, columns: int) -> list[dict[str, Any]]:
    grey = {"size": 13, "color": NEUTRAL}
    notes: list[dict[str, Any]] = []
    if title:
        font = {"size": 15 if columns < _SMALL_MAP_COLUMNS else 18 - columns}
        notes.append({"text": safe(title), "x": 0, "y": 1.17, "yanchor": "bottom", "font": font})
    if doubt:
        notes.append({"text": f"<i>{safe(doubt)}</i>", "x": 0, "y": -1.02, "yanchor": "top", "font": grey})
    return notes


def _axes(suffix: str, x_domain: tuple[float, float], y_domain: tuple[float, float]) -> dict[str, Any]:
    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    return {
        f"xaxis{suffix}": hidden | {"range": (-1.14, 1.14), "domain": x_domain, "anchor": f"y{suffix}"},
        f"yaxis{suffix}": hidden
        | {"range": (-1.2, 1.2), "domain": y_domain, "anchor": f"x{suffix}", "scaleanchor": f"x{suffix}"},
    }


def _outline() -> go.Scatter:
    x, y = np.concatenate([np.vstack([line, [np.nan, np.nan]]) for line in head_outline()]).T
    line = {"color": NEUTRAL, "width": 3.5}
    return go.Scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", name="Head")


def _electrodes(values: Mapping[str, float], unit: str, highlight: Collection[str]) -> Iterator[go.Scatter]:
    """The dots, and the rings. A trace whose points are alike is much quicker to draw."""
    for ringed, size, width in ((False, 3.5, 0.7), (True, 8, 2)):
        own = [name for name in values if (name in highlight) == ringed]
        x, y = positions_2d(own).T
        yield go.Scatter(
            x=x.tolist(),
            y=y.tolist(),
            mode="markers",
            name="Electrodes",
            customdata=own,
            hovertext=[f"<b>{name}</b>: {_figure(values[name])} {safe(unit)}" for name in own],
            hoverinfo="text",
            marker={"size": size, "color": "white", "line": {"color": _INK, "width": width}},
        )


def _names(channels: Collection[str], highlight: Collection[str], small: bool) -> go.Scatter:
    """The names for which there is room, and the letters for left and right."""
    shown = sorted(named(channels, highlight, 0 if small else 35))
    marked = [name in highlight for name in shown]
    above = positions_2d(shown) + [(0, (0.045 + 0.02 * on) * (1 + small)) for on in marked] if shown else []
    x, y = np.array([*above, *SIDES.values()]).T
    return go.Scatter(
        x=x.tolist(),
        y=y.tolist(),
        mode="text",
        text=[*shown, *SIDES],
        hoverinfo="skip",
        textfont={
            "size": [(9 if small else 11) + 2 * on * (sum(marked) <= 10) for on in marked] + [13, 13],
            "weight": [700 if on else 400 for on in marked] + [400, 400],
            "color": [_INK] * len(shown) + [NEUTRAL] * 2,
            "shadow": [_HALO] * len(shown) + ["none"] * 2,
        },
    )


def _figure(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _head_figure(traces: list[Any], layout: dict[str, Any], height: int) -> go.Figure:
    common = {"showlegend": False, "dragmode": False, "hovermode": "closest"}
    return styled(go.Figure(traces, layout | common | {"margin": {"l": 0, "r": 0, "t": 26, "b": 5}}), height)
