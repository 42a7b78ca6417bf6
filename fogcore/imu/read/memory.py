"""What a DataFrame or an array of samples needs before, and after, it is read as a table."""

import re

import numpy as np
import pandas as pd

from fogcore.errors import FogError
from fogcore.imu.read.samples import Request
from fogcore.tables.memory import TableInput

_SIGNALS = [f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz"]
# Too few rows to be the samples of any recording.
_MOST_CHANNELS = 32
_ARGUMENTS = {"(--rate)": "(rate_hz)", "(--units)": "(units)", "(--site)": "(site)"}
_ARGUMENTS |= {"(--from)": "(start)", "(--from, --hours)": "(start, hours)"}


def arranged(table: TableInput, request: Request) -> tuple[TableInput, list[str]]:
    """``table`` with a row per sample and its index recognisable as time, and notes of what that took."""
    if isinstance(table, np.ndarray) and table.ndim == 2 and len(table) <= _MOST_CHANNELS < table.shape[1]:
        return table.T, ["The array has a column per sample, and was transposed."]
    if not isinstance(table, pd.DataFrame):
        return table, []
    if table.index.dtype.kind == "m" and request.time_column is None:
        table = table.rename_axis(index=None)
    # An index gives the table a header, and with it the columns' numbers would become their names.
    indexed = table.index.name is not None or table.index.dtype.kind in "fmM"
    if indexed and list(table.columns) in ([*range(3)], [*range(6)]) and not request.columns:
        names = _SIGNALS[: table.shape[1]]
        return table.set_axis(names, axis=1), [
            f"The columns have no names, and were read as {', '.join(names)}."
        ]
    return table, []


def reword(error: FogError) -> None:
    """Make a refusal speak of a table and of arguments, where there is neither a file nor a command line."""
    error.cause, error.remedy = (
        re.sub(r"\b([Tt]h(?:e|is)) file\b", r"\1 table", text) for text in (error.cause, error.remedy)
    )
    for flag, argument in _ARGUMENTS.items():
        error.remedy = error.remedy.replace(flag, argument)
