"""Which columns of a table hold time or count samples, and in which unit. Every domain asks here."""

import re
from collections.abc import Mapping, Sequence

from fogcore.tables.names import normalise, words_of

_TIME = re.compile(
    r"(^|_)(times?|time_?stamp[a-z]*|(date|unix|sample|system|sys|host|device|rel|abs|run|up)time|clock"
    r"|elapsed|(mess|uhr|lauf)?zeit(stempel|punkt)?|temps|horodatage|heure|tiempo|tempo|hora"
    r"|tijd(stip|stempel)?|tid|aika|czas|cas|zaman|время|时间|時間|時刻)(ms|us|ns)?\d*(_|$)"
)
_BARE_TIME = re.compile(
    r"(t|ts|secs?|seconds|sekunden|secondes|segundos|ms|millis(econds)?|micros(econds)?|nanos(econds)?"
    r"|date|epoch|epoc|utc|unix)(_[a-z]{1,4})?"
    # The abscissa, as Delsys heads it.
    r"|x_m?s(_\d+)?"
)
_COUNTER = re.compile(
    r"(eeg_)?((packet|package|pkt|sample|frame|seq|sequence|row)_?)?"
    r"(counter|count|cnt|index|idx|number|num|no|nr|n)"
    r"|(packet|package|pkt|sample|frame|seq|sequence)_?id|frames?|samples?|packet|seq|sequence"
    r"|(paket_?)?zahler|compteur|contador|contatore|teller|echantillon|muestra"
)
_UNITS_S = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "seconden"), 1.0),
    **dict.fromkeys(("secondes", "seg", "segundos", "secondi", "с", "秒"), 1.0),
    **dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("millisekunden", "millisecondes", "milisegundos", "timems", "мс"), 1e-3),
    **dict.fromkeys(("us", "usec", "micros", "microsecond", "microseconds", "timeus"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanos", "nanosecond", "nanoseconds", "timens"), 1e-9),
    **dict.fromkeys(("min", "minutes", "minuten"), 60.0),
}
# A length of time, or its zone, and not a moment.
_NO_MOMENT = {"zone", "delta", "diff", "difference", "interval", "step", "offset"}


def is_counter(name: str) -> bool:
    """Whether a column's name says that it numbers the samples."""
    return _COUNTER.fullmatch(normalise(name)) is not None


def seconds_per_unit(name: str, units: Mapping[str, str]) -> float | None:
    """The seconds in one unit of a time column, by the table's ``units`` or else the column's name."""
    words = [normalise(units.get(name, "")), *words_of(name)[::-1]]
    return next((_UNITS_S[word] for word in words if word in _UNITS_S), None)


def is_time_unit(unit: str) -> bool:
    """Whether a unit, such as ``ms``, is one of time."""
    return normalise(unit) in _UNITS_S


def time_columns(names: Sequence[str]) -> list[str]:
    """The columns whose names speak of time, elapsed time first, and after them those that count samples."""
    keys = {name: "_".join(words_of(name)) for name in names}
    times = [name for name, key in keys.items() if _TIME.search(key) or _BARE_TIME.fullmatch(key)]
    times.sort(key=lambda name: (bool(_NO_MOMENT & {*words_of(name)}), "elapsed" not in keys[name]))
    return times + [name for name in names if is_counter(name) and name not in times]
