"""Maps of the head seen from above: nose up, left ear on the left."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fogcore.eeg.channels import positions_2d
from fogcore.plots.style import DIVERGING, NEUTRAL, PRIMARY, SEQUENTIAL, safe, styled

GRID_POINTS = 91
_REACH = 0.5
"""How far from the nearest electrode a map is coloured, in head radii."""
_RIM = 1.02
_HALO = ", ".join(f"{x}px {y}px 1px white" for x in (-1.5, 0, 1.5) for y in (-1.5, 0, 1.5))


def scalp_grid(values: Mapping[str, float], n_points: int = GRID_POINTS) -> tuple[np.ndarray, np.ndarray]:
    """The axis, and the values interpolated as ``grid[y, x]``: NaN off the head or far from any electrode.

    The surface passes through every electrode and never leaves the range of their values.
    """
    axis, grid = _surface(values, n_points)
    x, y = np.meshgrid(axis, axis)
    return axis, np.where(np.hypot(x, y) <= 0.997, grid, np.nan)


def head_outline() -> list[np.ndarray]:
    """The head, nose and ears as lines of ``(n, 2)`` points."""
    turn = np.linspace(0, 2 * np.pi, 97)
    half = np.linspace(-np.pi / 2, np.pi / 2, 17)
    ear = np.column_stack([0.986 + 0.1 * np.cos(half) ** 0.7, 0.17 * np.sin(half)])
    nose = np.array([[-0.13, 0.992], [0, 1.15], [0.13, 0.992]])
    return [np.column_stack([np.cos(turn), np.sin(turn)]), nose, ear, ear * [-1, 1]]


def scalp_map(
    values: Mapping[str, float],
    *,
    unit: str,
    title: str = "",
    diverging: bool = False,
    limits: tuple[float, float] | None = None,
    highlight: Collection[str] = (),
    height: int = 380,
) -> go.Figure:
    """One map, with electrode names on hover. Electrodes in ``highlight`` are ringed and named.

    Args:
        values: By electrode name.
        unit: Titles the colour bar.
        title: Stands above the head.
        diverging: Centre the colours on zero, for a difference.
        limits: The lowest and highest value of the colour scale; by default those of the values.
        height: In pixels.
    """
    return scalp_maps(
        {title: values},
        unit=unit,
        diverging=diverging,
        limits=limits,
        highlight={title: highlight},
        height=height,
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
) -> go.Figure:
    """Maps side by side under their titles, on one colour scale unless ``shared_scale`` is false.

    Args:
        maps: By title, the values by electrode name.
        columns: How many maps stand in a row.
        unit, diverging, limits, highlight, height: As in :func:`scalp_map`.
    """
    maps = {title: _finite(values) for title, values in maps.items()}
    columns = max(1, min(columns, len(maps)))
    rows = max(1, math.ceil(len(maps) / columns))
    height = height or rows * (270 if shared_scale else 330) + 40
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
            bar |= {"x": sum(x_domain) / 2, "y": y_domain[0], "yanchor": "top", "nticks": 5, "tickangle": 0}
        low, high = limits or _limits(everything if shared_scale else list(values.values()), diverging)
        layout[colour_axis] = {
            "colorscale": DIVERGING if diverging else SEQUENTIAL,
            "cmin": low,
            "cmax": high,
            "colorbar": bar | {"thickness": 12, "outlinewidth": 0, "exponentformat": "none"},
        }
        if values:
            axis, grid = scalp_grid(values)
            surface = {"x": axis, "y": axis, "z": grid.astype(np.float32), "coloraxis": colour_axis}
            traces.append(
                go.Heatmap(**surface, zsmooth="best", hoverinfo="skip", name=safe(title), **on_axes)
            )
        traces += [_outline(on_axes), _electrodes(values, unit, (highlight or {}).get(title, ()), on_axes)]
        if title:
            place = {"x": 0, "y": 1.17, "xref": f"x{suffix}", "yref": f"y{suffix}", "yanchor": "bottom"}
            layout["annotations"].append(
                {"text": safe(title), "showarrow": False, "font": {"size": 15}, **place}
            )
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
        textfont={"size": 10, "color": ["white" if on else "#1C2530" for on in chosen]},
        marker={"size": height / 17, "color": [PRIMARY if on else "#DDE2E8" for on in chosen], "opacity": 1},
        unselected={"marker": {"opacity": 1}},
        hovertemplate="%{customdata}<extra></extra>",
    )
    layout = _axes("", (0, 1), (0, 1)) | {"clickmode": "event+select"}
    return _head_figure([_outline({}), electrodes], layout, height)


def _finite(values: Mapping[str, float]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items() if math.isfinite(value)}


def _surface(values: Mapping[str, float], n_points: int) -> tuple[np.ndarray, np.ndarray]:
    """A radial-basis surface; the cone-shaped basis keeps a peak at its electrode without ringing."""
    values = _finite(values)
    axis = np.linspace(-_RIM, _RIM, n_points)
    if not values:
        return axis, np.full((n_points, n_points), np.nan)
    points, known = positions_2d(values), np.array(list(values.values()))
    pixels = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 1, 2)
    between = np.linalg.norm(points[:, None] - points, axis=2)
    distance = np.linalg.norm(pixels - points, axis=2)
    n, rounding = len(known), 0.02
    system = np.block([[np.hypot(between, rounding), np.ones((n, 1))], [np.ones((1, n)), np.zeros((1, 1))]])
    weights = np.linalg.solve(system, np.append(known, 0))
    grid = np.clip(np.hypot(distance, rounding) @ weights[:n] + weights[n], known.min(), known.max())
    return axis, np.where(distance.min(axis=1) <= _REACH, grid, np.nan).reshape(n_points, n_points)


def _limits(values: Sequence[float], diverging: bool) -> tuple[float, float]:
    low, high = min(values, default=0.0), max(values, default=0.0)
    if diverging:
        reach = max(-low, high) or 1.0
        return -reach, reach
    return (low, high) if high > low else (min(low, 0.0), max(high, 0.0) or 1.0)


def _axes(suffix: str, x_domain: tuple[float, float], y_domain: tuple[float, float]) -> dict[str, Any]:
    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    return {
        f"xaxis{suffix}": hidden | {"range": (-1.14, 1.14), "domain": x_domain, "anchor": f"y{suffix}"},
        f"yaxis{suffix}": hidden
        | {"range": (-1.1, 1.2), "domain": y_domain, "anchor": f"x{suffix}", "scaleanchor": f"x{suffix}"},
    }


def _outline(on_axes: Mapping[str, str]) -> go.Scatter:
    x, y = np.concatenate([np.vstack([line, [np.nan, np.nan]]) for line in head_outline()]).T
    line = {"color": NEUTRAL, "width": 3.5}
    return go.Scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", name="Head", **on_axes)


def _electrodes(
    values: Mapping[str, float], unit: str, highlight: Collection[str], on_axes: Mapping[str, str]
) -> go.Scatter:
    x, y = positions_2d(values).T
    marked = [name in highlight for name in values]
    return go.Scatter(
        x=x.tolist(),
        y=y.tolist(),
        mode="markers+text",
        name="Electrodes",
        text=[name if on and sum(marked) <= 8 else "" for name, on in zip(values, marked, strict=True)],
        textposition="top center",
        textfont={"size": 13, "weight": 700, "color": "#1C2530", "shadow": _HALO},
        customdata=list(values),
        hovertext=[f"<b>{name}</b>: {_figure(value)} {safe(unit)}" for name, value in values.items()],
        hoverinfo="text",
        marker={
            "size": [9 if on else 4 for on in marked],
            "color": "white",
            "opacity": 1,
            "line": {"color": "#1C2530", "width": [2 if on else 0.7 for on in marked]},
        },
        **on_axes,
    )


def _figure(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _head_figure(traces: list[Any], layout: dict[str, Any], height: int) -> go.Figure:
    common = {"showlegend": False, "dragmode": False, "hovermode": "closest"}
    return styled(go.Figure(traces, layout | common | {"margin": {"l": 0, "r": 0, "t": 26, "b": 5}}), height)
