"""Which columns of a table hold acceleration, angular velocity and time."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fogcore.imu.read import layouts
from fogcore.imu.read.samples import Sensor
from fogcore.imu.read.site import place_in
from fogcore.tables.names import words_of

_KINDS = (
    ("gyr", re.compile(r"gyr(?:oscope|o)?s?|ang(?:ular)? ?(?:velocity|vel|rate)|rotation ?rate")),
    (
        "acc",
        re.compile(
            r"acc?eler[a-z]*?(?=[xyz]?\b|\d)|acc(?:el|l)?(?!uracy)|g force|beschleunigung|versnelling"
        ),
    ),
)
_PREFIXED_AXIS = re.compile(r"(a|f|g|w)([xyz])")
_AXES = {axis: axis for axis in ("x", "y", "z", "e", "n", "u", "v", "ml", "ap")} | {
    **dict.fromkeys(("vertical", "up", "vert", "vt", "si", "is"), "v"),
    **dict.fromkeys(("lat", "lateral", "mediolateral"), "ml"),
    **dict.fromkeys(("fw", "fwd", "forward", "anteroposterior"), "ap"),
}
_FILLER = {"g", "mg", "m", "s", "s2", "ms2", "mss", "mps2", "deg", "rad", "dps", "axis", "hori", "horizontal"}
_NOT_ACCELERATION = re.compile(r"mag|quat|euler|ori|angle|vel|pos|grav|force|emg|marker")
_SECOND_BEST = {"free", "linear", "lin", "user", "raw", "uncal", "uncalibrated", "ln"}


def _axis_of(name: str) -> tuple[str, str, tuple[str, ...]] | None:
    """A column's quantity and axis, and the remaining words, which name its sensor."""
    text = " ".join(words_of(re.sub(r"[(\[][^()\[\]]*[)\]]", _keep_place, name)))
    kind = next((kind for kind, pattern in _KINDS if pattern.search(text)), None)
    for _, pattern in _KINDS:
        text = pattern.sub(" ", text)
    words = text.split()
    if kind and words[-1:] in (["1"], ["2"], ["3"]) and not any(word in _AXES for word in words):
        words[-1] = "xyz"[int(words[-1]) - 1]
    at = max(
        (i for i, word in enumerate(words) if word in _AXES or _PREFIXED_AXIS.fullmatch(word)), default=-1
    )
    if at < 0:
        return None
    axis = words.pop(at)
    if prefixed := _PREFIXED_AXIS.fullmatch(axis):
        kind, axis = kind or ("acc" if prefixed[1] in "af" else "gyr"), prefixed[2]
    elif kind is None and words[at - 1 : at] in (["a"], ["g"], ["w"]):
        kind = "acc" if words.pop(at - 1) == "a" else "gyr"
    rest = tuple(word for word in words if word not in _FILLER)
    if kind is None:
        said = " ".join(rest)
        if _NOT_ACCELERATION.search(said) or not (
            place_in(said) or re.fullmatch(r"(imu|sensor)? ?\d*", said)
        ):
            return None
    return kind or "acc", _AXES[axis], rest


def _keep_place(bracket: re.Match[str]) -> str:
    """Brackets hold a unit, which is dropped, or a place or axis, which is kept."""
    return f" {bracket[0]} " if place_in(bracket[0]) or bracket[0][1:-1].lower() in ("x", "y", "z") else " "


def _in_order(axes: dict[str, str]) -> list[str]:
    return sorted(axes) if set(axes) == set("xyz") else list(axes)


def named_sensors(names: Sequence[str]) -> list[Sensor]:
    """Every triple of acceleration columns, calibrated ones with gravity first, each with its gyroscope."""
    triples: dict[str, dict[tuple[str, ...], dict[str, str]]] = {
        "acc": defaultdict(dict),
        "gyr": defaultdict(dict),
    }
    for name in names:
        if found := _axis_of(name):
            kind, axis, rest = found
            triples[kind][rest if axis not in triples[kind][rest] else (*rest, "again")].setdefault(
                axis, name
            )
    gyroscopes = {rest: axes for rest, axes in triples["gyr"].items() if len(axes) == 3}
    sensors = []
    for rest, axes in sorted(
        triples["acc"].items(), key=lambda item: len(_SECOND_BEST.intersection(item[0]))
    ):
        if len(axes) != 3:
            continue
        order, name = _in_order(axes), " ".join(rest)
        fitting = [
            key for key in gyroscopes if set(key) <= set(rest) and place_in(" ".join(key)) == place_in(name)
        ]
        gyr = gyroscopes[max(fitting, key=len)] if fitting else {}
        upright = [axis for axis in order if axis in ("v", "u") or (axis == "z" and "free" in rest)]
        sensors.append(
            Sensor(
                name or "accelerometer",
                tuple(axes[axis] for axis in order),
                tuple(gyr[axis] for axis in (order if set(gyr) == set(order) else _in_order(gyr))),
                place_in(name),
                order.index(upright[0]) if upright else None,
            )
        )
    return sensors


def _numbered(name: str, first: int, gyroscope: bool) -> Sensor:
    columns = tuple(str(first + step) for step in range(6))
    return Sensor(name, columns[:3], columns[3:] if gyroscope else (), place_in(name))


def unnamed_sensors(layout: layouts.SensorLayout, width: int, n_leading: int) -> list[Sensor]:
    """The sensors of a table without a header, whose first ``n_leading`` columns hold time."""
    if layout is layouts.DAPHNET and width >= 10:
        places = {"ankle": 1, "thigh": 4, "trunk": 7}
        return [replace(_numbered(name, first, False), vertical_axis=1) for name, first in places.items()]
    if layout is layouts.MULTIMODAL and width >= 60:
        places = {"left shank": 32, "right shank": 39, "waist": 46, "arm": 53}
        return [_numbered(name, first, True) for name, first in places.items()]
    n_signals = width - n_leading
    if not 3 <= n_signals <= 7 and layout is not layouts.GENEACTIV:
        return []
    gyroscope = n_signals >= 6 and layout is not layouts.GENEACTIV
    return [_numbered("accelerometer", n_leading, gyroscope)] if n_signals >= 3 else []
