"""Counts, lists, figures and durations in words, the same in every message and table."""

import math
from collections.abc import Collection, Sequence
from itertools import islice


def counted(n: int, noun: str) -> str:
    """``n`` with its noun, as in "1 freeze" and "3 freezes"."""
    return f"{n} {noun}{'' if n == 1 else 's'}"


def listed(names: Collection[object], most: int = 8) -> str:
    """The first ``most`` names, as in "Fz, Cz and 3 more"."""
    shown = ", ".join(map(str, islice(names, most)))
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def in_a_row(names: Sequence[str]) -> str:
    """Such as "age, education and disease duration"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def sentence(clause: str) -> str:
    """A clause with a capital and a full stop; empty if it is."""
    return clause and f"{clause[0].upper()}{clause[1:]}."


def figure(number: float | None, form: str = "{:z.2f}", missing: str = "none") -> str:
    """A number put into ``form``, or ``missing`` where the data give none."""
    return form.format(number) if number is not None and math.isfinite(number) else missing


def duration_text(seconds: float) -> str:
    """A length of time in the unit that suits it, such as ``4.5 s`` or ``12 min 3 s``."""
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def no_test(learnt: str) -> str:
    """The warning for a model that meets what it ``learnt`` from, such as "this very recording"."""
    return f"The model learnt from {learnt}, so this is no test of it: it looks better here than it is."


def percent_text(percent: float) -> str:
    """A percentage that reads as zero only when it is."""
    return "<0.1%" if 0 < percent < 0.05 else f"{percent:.1f}%"


def percent_range_text(low: float, high: float) -> str:
    """A range of percentages, rounded outwards."""
    return f"{math.floor(low + 1e-9)} to {math.ceil(high - 1e-9)}%"
