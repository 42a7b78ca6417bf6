"""Counts, lists and figures in words, the same in every message and table."""

import math
from collections.abc import Collection
from itertools import islice


def counted(n: int, noun: str) -> str:
    """``n`` with its noun, as in "1 freeze" and "3 freezes"."""
    return f"{n} {noun}{'' if n == 1 else 's'}"


def listed(names: Collection[object], most: int = 8) -> str:
    """The first ``most`` names, as in "Fz, Cz and 3 more"."""
    shown = ", ".join(map(str, islice(names, most)))
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def figure(number: float | None, form: str = "{:z.2f}", missing: str = "none") -> str:
    """A number put into ``form``, or ``missing`` where the data give none."""
    return form.format(number) if number is not None and math.isfinite(number) else missing
