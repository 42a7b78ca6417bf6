"""Which columns of a table hold acceleration, angular velocity and time."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fogcore.imu.read import layouts
from fogcore.imu.read.places import place_in
from fogcore.imu.read.samples import Sensor
from fogcore.tables.layout import unit_in
from fogcore.tables.names import normalise, words_of
from fogcore.tables.time_columns import is_time_unit, time_columns

_KINDS = (
    (
        "gyr",
        re.compile(
            r"g[yi]ros[ck]o?p(?:e|io|o)?s?|gyro?s?|ang(?:ular)? ?(?:velocity|vel|rate)|rotation ?rate"
            r"|drehrate|winkelgeschwindigkeit|vitesse angulaire|veloci[a-z]+ ang[ou]lare?"
            r"|hoeksnelheid|гироскоп|角速度"
        ),
    ),
    (
        "acc",
        re.compile(
            r"acc?eler[a-z]*?(?=[xyz]?\b|\d)|acc(?:el|l)?(?!uracy)|g force|beschleunigung|versnelling"
            r"|ускорение|加速度"
        ),
    ),
)
# What a unit measures, by its letters and digits alone.
_QUANTITIES = {
    "acc": re.compile(r"m?g|millig|m(s|sec|ps|secs)2|mss"),
    "gyr": re.compile(r"(m?deg(rees?)?|grad|rad(ians?)?)(per)?s(ec(ond)?)?|m?dps|rpm"),
    "a magnetic field": re.compile(r"[unm]t|(micro)?tesla|m?gauss"),
    "angles": re.compile(r"deg(rees?)?|grad|rad(ians?)?"),
    "angular acceleration": re.compile(r"(deg|rad)s(ec)?2"),
    "positions": re.compile(r"[cm]?m"),
    "forces": re.compile(r"n|nm"),
}
_RATE_SUFFIX = re.compile(r"(?<![a-z])(deg|rad)[_/ ]?(per_)?s(ec)?$|(?<![a-z])dps$|°/s$", re.IGNORECASE)
_BY_NAME = {
    "a magnetic field": re.compile(r"mag"),
    "angles": re.compile(r"euler|angle|roll|pitch|yaw|quat"),
}
_PREFIXED_AXIS = re.compile(r"(a|f|g|w)([xyz])")
_AXES = {axis: axis for axis in ("x", "y", "z", "e", "n", "u", "v", "ml", "ap")} | {
    **dict.fromkeys(("vertical", "up", "vert", "vt", "si", "is"), "v"),
    **dict.fromkeys(("lat", "lateral", "mediolateral"), "ml"),
    **dict.fromkeys(("fw", "fwd", "forward", "anteroposterior"), "ap"),
}
_FILLER = {"g", "mg", "m", "s", "s2", "ms2", "mss", "mps2", "deg", "rad", "dps", "hori", "horizontal"} | {
    "axis",
    "achse",
    "axe",
    "eje",
    "asse",
    "eixo",
}
_NOT_ACCELERATION = re.compile(r"mag|quat|euler|ori|angle|vel|pos|grav|force|emg|marker")
_SECOND_BEST = {"free", "linear", "lin", "user", "raw", "uncal", "uncalibrated", "ln"}


def unit_of(name: str, units: Mapping[str, str]) -> str:
    """A column's unit: the table's, or the one in its name. "" if there is none."""
    name = re.sub(r"\.\d+$", "", name) if name not in units else name
    suffix = _RATE_SUFFIX.search(name)
    return units.get(name) or unit_in(name) or (suffix[0] if suffix else "")


def quantity_of(unit: str) -> str | None:
    """What a unit measures: ``acc``, ``gyr``, ``time``, or another quantity in words."""
    if "/" not in unit and is_time_unit(unit):
        return "time"
    letters = normalise(re.sub("[°º]", "deg", unit)).replace("_", "")
    return next((kind for kind, pattern in _QUANTITIES.items() if pattern.fullmatch(letters)), None)


def is_of_a_gyroscope(title: str) -> bool:
    """Whether a file's name, or the lines above its table, speak of a gyroscope and of no accelerometer."""
    text = title[:5000].lower()
    (_, gyr), (_, acc) = _KINDS
    return bool(gyr.search(text) or re.search(r"(deg|rad|°)/s", text)) and not acc.search(text)


def _by_unit(kind: str | None, name: str, unit: str) -> str | None:
    """A column's quantity by its unit, which outranks the ``kind`` that its name gives."""
    measured = quantity_of(unit)
    if measured is None:
        after_kind = re.split("acc|gyr", name, maxsplit=1, flags=re.IGNORECASE)[-1]
        return "time" if time_columns([f"of {after_kind}"]) else kind
    # Degrees may be short for degrees a second. How gravity turns decides.
    return kind if (kind, measured) == ("gyr", "angles") else measured


def _axis_of(name: str, unit: str) -> tuple[str, str, tuple[str, ...], bool] | None:
    """A column's quantity and axis, the words that name its sensor, and whether its name misleads."""
    text = " ".join(words_of(re.sub(r"[(\[][^()\[\]]*[)\]]", _keep_place, name)))
    kind = next((kind for kind, pattern in _KINDS if pattern.search(text)), None)
    for _, pattern in _KINDS:
        text = pattern.sub(" ", text)
    words = text.split()
    if kind and words[-1:] in (["1"], ["2"], ["3"]) and not any(word in _AXES for word in words):
        words[-1] = "xyz"[int(words[-1]) - 1]
    axes = [i for i, word in enumerate(words) if word in _AXES or _PREFIXED_AXIS.fullmatch(word)]
    at = max(axes, key=lambda i: (words[i] in ("x", "y", "z"), i), default=-1)
    if at < 0:
        return None
    axis = words.pop(at)
    if prefixed := _PREFIXED_AXIS.fullmatch(axis):
        kind, axis = kind or ("acc" if prefixed[1] in "af" else "gyr"), prefixed[2]
    elif kind is None and words[at - 1 : at] in (["a"], ["g"], ["w"]):
        kind = "acc" if words.pop(at - 1) == "a" else "gyr"
    rest = tuple(word for word in words if word not in _FILLER)
    measured = _by_unit(kind, name, unit)
    if kind is None:
        said = " ".join(rest)
        plain = place_in(said) or re.fullmatch(r"(imu|sensor)? ?\d*", said)
        if measured != "gyr" and (_NOT_ACCELERATION.search(said) or not (plain or measured)):
            return None
    if measured not in (None, "acc", "gyr"):
        return None
    return measured or "acc", _AXES[axis], rest, kind not in (None, measured) or "time" in rest


def _keep_place(bracket: re.Match[str]) -> str:
    """Brackets hold a unit, which is dropped, or a place or axis, which is kept."""
    return f" {bracket[0]} " if place_in(bracket[0]) or bracket[0][1:-1].lower() in ("x", "y", "z") else " "


def _in_order(axes: dict[str, str]) -> list[str]:
    return sorted(axes) if set(axes) == set("xyz") else list(axes)


def _triples(
    names: Sequence[str], units: Mapping[str, str]
) -> dict[str, dict[tuple[str, ...], dict[str, str]]]:
    """The columns by quantity, sensor and axis."""
    triples: dict[str, dict[tuple[str, ...], dict[str, str]]] = {
        "acc": defaultdict(dict),
        "gyr": defaultdict(dict),
    }
    found = {name: column for name in names if (column := _axis_of(name, unit_of(name, units)))}
    for name, (kind, axis, rest, _) in sorted(found.items(), key=lambda item: item[1][3]):
        while axis in triples[kind][rest]:
            rest = (*rest, "again")
        triples[kind][rest][axis] = name
    return triples


def other_quantity(names: Sequence[str], units: Mapping[str, str]) -> str | None:
    """What a table without acceleration holds on three axes: ``gyr``, or another quantity in words."""
    triples = _triples(names, units)
    if any(triples["acc"].values()):
        return None
    if any(len(axes) == 3 for axes in triples["gyr"].values()):
        return "gyr"
    found = [quantity_of(unit_of(name, units)) for name in names]
    found += [kind for name in names for kind, pattern in _BY_NAME.items() if pattern.search(normalise(name))]
    others = [kind for kind in _BY_NAME if found.count(kind) >= 3]
    return others[0] if others and "acc" not in found else None


def named_sensors(names: Sequence[str], units: Mapping[str, str] | None = None) -> list[Sensor]:
    """Every triple of acceleration columns, calibrated ones with gravity first, each with its gyroscope."""
    triples = _triples(names, units or {})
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
