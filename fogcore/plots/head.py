"""The head seen from above, nose up and left ear on the left, and a smooth surface of values over it."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from fogcore.eeg.channels import CLINICAL_19, positions_2d

GRID_POINTS = 121
SIDES = {"L": (-1.0, 0.62), "R": (1.0, 0.62)}
"""Where the letters for left and right stand."""
MUTED_OPACITY = 0.22

_RIM, _BORDER = 1.02, 1.3
_CAP_RADIUS, _WIDEST_GAP = 0.8, 0.41
_ALWAYS_NAMED = 21


def head_outline() -> list[np.ndarray]:
    """The head, nose and ears as lines of ``(n, 2)`` points."""
    turn = np.linspace(0, 2 * np.pi, 97)
    half = np.linspace(-np.pi / 2, np.pi / 2, 17)
    ear = np.column_stack([0.986 + 0.1 * np.cos(half) ** 0.7, 0.17 * np.sin(half)])
    nose = np.array([[-0.13, 0.992], [0, 1.15], [0.13, 0.992]])
    return [np.column_stack([np.cos(turn), np.sin(turn)]), nose, ear, ear * [-1, 1]]


def finite(values: Mapping[str, float]) -> dict[str, float]:
    """The electrodes that have a value."""
    return {name: float(value) for name, value in values.items() if math.isfinite(value)}


def covers_head(channels: Collection[str]) -> bool:
    """Whether these are spread evenly enough for a surface. Between fewer, its colours would be invented."""
    pixels = _pixels(np.linspace(-1, 1, 21))
    inside = pixels[np.hypot(*pixels.T) <= _CAP_RADIUS]
    return bool(channels) and _distances(inside, positions_2d(channels)).min(axis=1).max() <= _WIDEST_GAP


def scalp_grid(
    values: Mapping[str, float], n_points: int = GRID_POINTS, radius: float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    """The axis, and the values interpolated as ``grid[y, x]``, NaN beyond ``radius``.

    The surface is Hardy's multiquadric. It passes through every electrode, and never leaves the range of
    their values. As in MNE, a border outside the head takes the mean of the electrodes near it.
    """
    axis = np.linspace(-_RIM, _RIM, n_points)
    points, known, pixels = positions_2d(values), np.array(list(values.values())), _pixels(axis)
    # A third of the usual spacing rounds each peak without ringing around it.
    rounding = np.median(np.sort(_distances(points, points), axis=1)[:, 1]) / 3
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    border = _BORDER * np.column_stack([np.cos(turn), np.sin(turn)])
    nearness = _distances(border, points) ** -4.0
    points, known = np.vstack([points, border]), np.append(known, nearness @ known / nearness.sum(axis=1))
    between, n = _distances(points, points), len(known)
    system = np.block([[np.hypot(between, rounding), np.ones((n, 1))], [np.ones((1, n)), np.zeros((1, 1))]])
    weights = np.linalg.solve(system, np.append(known, 0))
    grid = np.hypot(_distances(pixels, points), rounding) @ weights[:n] + weights[n]
    grid = np.where(np.hypot(*pixels.T) <= radius, np.clip(grid, known.min(), known.max()), np.nan)
    return axis, grid.reshape(n_points, n_points)


def named(channels: Collection[str], marked: Collection[str], room: int) -> set[str]:
    """The electrodes to name on a map with ``room`` for so many: all, or the marked and the 10-20 sites."""
    if len(channels) <= max(room, _ALWAYS_NAMED):
        return set(channels)
    chosen: list[str] = []
    for name in (*marked, *CLINICAL_19):
        # A name is wider than it is high.
        apart = np.abs(positions_2d(chosen) - positions_2d([name])) > (0.21, 0.12)
        if name in channels and apart.any(axis=1).all():
            chosen.append(name)
    return set(chosen)


def colour_limits(values: Sequence[float], diverging: bool) -> tuple[float, float]:
    """The ends of a colour scale for ``values``; about zero if it is ``diverging``."""
    low, high = min(values, default=0.0), max(values, default=0.0)
    if diverging:
        reach = max(-low, high) or 1.0
        return -reach, reach
    return (low, high) if high > low else (min(low, 0.0), max(high, 0.0) or 1.0)


def _pixels(axis: np.ndarray) -> np.ndarray:
    return np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)


def _distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.hypot(first[:, :1] - second[:, 0], first[:, 1:] - second[:, 1])
