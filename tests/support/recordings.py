"""Cutting and joining sensor recordings."""

from dataclasses import replace

import numpy as np

_ARRAYS = ("acc_g", "gyr_dps", "valid", "labels")


def part(recording, start_s, end_s):
    rows = slice(round(start_s * recording.rate_hz), round(end_s * recording.rate_hz))
    held = {name: array for name in _ARRAYS if (array := getattr(recording, name)) is not None}
    return replace(recording, others=(), **{name: array[rows] for name, array in held.items()})


def joined(*recordings):
    held = [name for name in _ARRAYS if getattr(recordings[0], name) is not None]
    arrays = {name: np.concatenate([getattr(each, name) for each in recordings]) for name in held}
    return replace(recordings[0], others=(), **arrays)
