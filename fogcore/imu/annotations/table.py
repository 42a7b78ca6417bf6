"""ELAN's tab-delimited exports, and other tables with a start and an end in each row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.errors import FogError, NeedsInput
from fogcore.imu.annotations import times
from fogcore.imu.annotations.tiers import Header, Mark, Tiers
from fogcore.tables import Table, normalise, read_table

_TIER = ("tier", "tier name", "tier id", "spur", "zeile", "acteur", "linea", "trilha")
_VALUE = ("annotation", "annotation value", "value", "label", "status", "anotacion", "anotacao", "annotatie")
_FILE = ("file", "file name", "datei", "fichier", "archivo", "bestand", "file path")
_RATE = ("fps", "frame rate")
_NOT_A_TIER = re.compile(
    r"(model_)?(begin|start|end)_(time|s)\w*|duration\w*|file(_path|_name)?|participant|annotator|fps|frame_rate|cv_description"
)
_MEDIA = re.compile(r"offset: *(-?\d+),+ *duration:.*/ *(\d+)(?:,+ *ms per sample: *(\d+(?:\.\d+)?))?")
_ANNOTATION_ID = r"\s*\[a\d+\]$"
_MOST_ROWS = 200_000


def holds_annotations(names: Sequence[str]) -> int:
    """How well a sheet suits: by its columns of starts, ends and durations."""
    return len({edge for name in names if (edge := times.edge_of(name))})


def _texts(table: Table, column: str) -> list[str]:
    return list(table.frame[column].fillna("").astype(str).str.replace(_ANNOTATION_ID, "", regex=True))


def _media(table: Table, notes: list[str]) -> tuple[float | None, float | None]:
    """The length and frame rate that the lines above an export, or a column, give its video."""
    found = [match.groups() for line in table.preamble if (match := _MEDIA.search(line))]
    if found and int(found[0][0]):
        notes.append(
            f"The video has an offset of {int(found[0][0]) / 1000:g} s in ELAN. The times were read as they "
            "stand, since an export does not say whether it was added to them."
        )
    rates_hz = [1000 / float(ms) for _, _, ms in found if ms and float(ms)]
    if column := table.find(*_RATE):
        rates_hz += [float(rate) for rate in table.numbers(column) if rate > 0]
    return max((int(ms) / 1000 for _, ms, _ in found), default=0) or None, next(iter(rates_hz), None)


def _of_one_recording(table: Table, recording: str | None, participant: str | None) -> Table:
    """ELAN exports several files into one table, and each has a clock of its own."""
    frame = table.frame
    eaf = [
        name for name in frame if frame[name].fillna("").astype(str).str.lower().str.endswith(".eaf").all()
    ]
    column = next(iter(eaf), None) or table.find(*_FILE) or participant
    whose = frame[column].fillna("").astype(str) if column else pd.Series([""])
    choices = [each for each in whose.unique() if each]
    if len(choices) < 2:
        return table
    if recording not in choices:
        raise NeedsInput(
            f"It holds the annotations of several recordings: {listed(choices, 4)}.",
            "Choose one (--recording).",
            "recording",
            choices[:500],
        )
    note = f"Of its {len(choices)} recordings, {recording} was read."
    return replace(table, frame=frame[whose == recording].reset_index(drop=True), notes=(*table.notes, note))


def _columns(table: Table, edges: times.Edges) -> tuple[str | None, str | None, str | None, list[str]]:
    """The columns of tier names, participants and values, if any, and those that may each be a tier."""
    timed = [column.name for columns in edges.values() for column in columns]
    others = [name for name in table.frame.columns if name not in timed]
    if table.has_header:
        tiers = [n for n in others if not _NOT_A_TIER.fullmatch(normalise(n))]
        return table.find(*_TIER), table.find("participant"), table.find(*_VALUE), tiers
    before = [name for name in others if int(name) < int(timed[0])]
    after = [name for name in others if int(name) > int(timed[-1])]
    tier, participant, *_ = *before, None, None
    return tier, participant, next(iter(after), None), []


def read_annotation_table(
    path: Path, sheet: str | None, frame_rate_hz: float | None, recording: str | None
) -> tuple[Tiers, list[str], Header]:
    """The marks of each tier, whether tiers stand in columns or each row names its own."""
    table = read_table(path, sheet=sheet, as_text=lambda _: True, holds=holds_annotations)
    if len(table.frame) > _MOST_ROWS:
        raise FogError(
            f"The table has more than the limit of {_MOST_ROWS:,} annotations.", "Give one video's."
        )
    notes: list[str] = []
    length_s, stated_hz = _media(table, notes)
    rate_hz = frame_rate_hz or stated_hz
    with np.errstate(all="ignore"):
        edges = times.time_columns(table, rate_hz)
        if table.rival_sheets:
            sheets = [table.sheet, *table.rival_sheets]
            cause = f"Several sheets hold annotations: {listed(sheets)}."
            raise NeedsInput(cause, "Choose one (--sheet).", "sheet", sheets)
        tier_column, participant, value_column, others = _columns(table, edges)
        # A tier has one participant, so more than one shows that files were joined.
        keys = [name for name in (tier_column, participant) if name]
        pairs = table.frame[keys].dropna().drop_duplicates()
        joined = participant and (pairs.duplicated(tier_column).any() if tier_column else len(pairs) > 1)
        chosen = _of_one_recording(table, recording, participant if joined else None)
        if chosen is not table:
            edges = {
                edge: [times.read_column(chosen, c.name, rate_hz) for c in own] for edge, own in edges.items()
            }
            table, length_s = chosen, None
        starts, ends = (each.tolist() for each in times.spans_s(edges, rate_hz, notes))

    tiers: Tiers = {}
    if tier_column or not others or table.find("model_start_s"):
        names = _texts(table, tier_column) if tier_column else ["Episodes"] * len(starts)
        values = _texts(table, value_column) if value_column else [""] * len(starts)
        for name, mark in zip(names, map(Mark, starts, ends, values), strict=True):
            tiers.setdefault(name, []).append(mark)
    else:
        for name in others:
            tiers[name] = [
                Mark(*mark) for mark in zip(starts, ends, _texts(table, name), strict=True) if mark[2]
            ]
    return tiers, [*table.notes, *notes], Header(length_s=length_s)
