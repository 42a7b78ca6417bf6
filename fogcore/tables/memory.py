"""A DataFrame or an array as a file, so that it meets the very reader and checks that a file does."""

import datetime
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from fogcore.core import files, limits
from fogcore.errors import FogError

TableInput: TypeAlias = str | os.PathLike[str] | pd.DataFrame | np.ndarray

_ADVICE = "Give a file's path, a DataFrame, or a two-dimensional array with one row per sample."


@contextmanager
def as_file(table: TableInput, name: str = "") -> Iterator[Path]:
    """The path itself, or else a CSV of ``table`` in a private folder that lasts for the block.

    Messages and sources call that file ``name``, by default "DataFrame" or "array". No digit is lost.
    """
    if isinstance(table, str | os.PathLike):
        yield Path(table)
        return
    name = name or ("DataFrame" if isinstance(table, pd.DataFrame) else "array")
    frame = table if isinstance(table, pd.DataFrame) else _frame_of(table, name)
    if frame.empty:
        raise FogError("It holds no values.", _ADVICE, name)
    if frame.shape[1] > limits.MAX_COLUMNS:
        raise FogError(f"It has {frame.shape[1]:,} columns.", "Transpose it if each is a sample.", name)
    columns = [*_index_columns(frame.index), *((_label(label), cells) for label, cells in frame.items())]
    labels, cells = zip(*(_as_written(label, cells) for label, cells in columns), strict=True)
    numbered = pd.api.types.is_integer_dtype(frame.columns) and all(label.isdigit() for label in labels)
    with files.temporary_folder() as folder:
        path = folder / files.safe_name(name)
        with path.open("wb") as stream:
            stream.write(b"sep=,\n")
            options = pyarrow.csv.WriteOptions(include_header=not numbered)
            pyarrow.csv.write_csv(pa.table(list(cells), names=list(labels)), stream, options)
        yield path


def _frame_of(table: object, name: str) -> pd.DataFrame:
    if not isinstance(table, np.ndarray):
        raise FogError(f"A {type(table).__name__} cannot be read as a table.", _ADVICE)
    if table.ndim != (1 if table.dtype.names else 2):
        raise FogError(f"Its shape is {table.shape}.", _ADVICE, name)
    return pd.DataFrame(table)


def _label(label: object) -> str:
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def _index_columns(index: pd.Index) -> Iterator[tuple[str, pd.Series]]:
    """Each level that is named, or that holds times or codes. Plain row numbers say nothing."""
    for level in range(index.nlevels):
        values = index.get_level_values(level)
        if values.name is not None:
            yield _label(values.name), pd.Series(values)
        elif values.dtype.kind not in "iub":
            yield "time" if values.dtype.kind in "fmM" else "id", pd.Series(values)


def _as_written(label: str, cells: pd.Series) -> tuple[str, pa.Array]:
    kind = cells.dtype.kind
    if kind == "m":
        return f"{label} (s)", pa.array(cells.dt.total_seconds(), from_pandas=True)
    if kind == "M" and cells.dt.tz is not None and cells.notna().any():
        # One offset throughout, so that a change to summer time is no gap.
        offset = datetime.timezone(cells.dropna().iloc[0].utcoffset())
        cells = cells.dt.tz_convert(offset).dt.tz_localize(None)
    elif kind == "b":
        cells = cells.astype("Int8")
    elif kind not in "iufM":
        cells = cells.astype("string")
    return label, pa.array(cells, from_pandas=True)
