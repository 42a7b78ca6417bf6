"""Which columns of a table hold time or count samples, and in which unit. Every domain asks here."""

import re
from collections.abc import Mapping, Sequence

from fogcore.tables.names import normalise, words_of

_TIME = re.compile(
    r"(^|_)(times?|timestamps?|datetime|unixtime|clock|elapsed|zeit|temps|tiempo|tempo|tijd)(_|$)"
)
_BARE_TIME = re.compile(r"(t|ts|secs?|seconds|ms|millis(econds)?|micros|nanos|date|epoch|epoc)(_[a-z]{1,4})?")
_COUNTER = re.compile(
    r"(packet_?|sample_?|frame_?)?(counter|count|index|idx|number|num|no|nr|n)|frames?|samples?"
)
_UNITS_S = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}


def is_counter(name: str) -> bool:
    """Whether a column's name says that it numbers the samples."""
    return _COUNTER.fullmatch(normalise(name)) is not None


def seconds_per_unit(name: str, units: Mapping[str, str]) -> float | None:
    """The seconds in one unit of a time column, by the table's ``units`` or else the column's name."""
    words = [normalise(units.get(name, "")), *words_of(name)]
    return next((_UNITS_S[word] for word in words if word in _UNITS_S), None)


def time_columns(names: Sequence[str]) -> list[str]:
    """The columns whose names speak of time, elapsed time first, and after them those that count samples."""
    keys = {name: "_".join(words_of(name)) for name in names}
    times = [name for name, key in keys.items() if _TIME.search(key) or _BARE_TIME.fullmatch(key)]
    times.sort(key=lambda name: "elapsed" not in keys[name])
    return times + [name for name in names if is_counter(name)]
