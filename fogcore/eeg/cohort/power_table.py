"""A table of ready band powers, in any of three layouts.

- a row per person and channel, with a column per band;
- a row per person, channel and band, with a ``power`` column;
- a row per person, with a column per channel and band, such as ``Cz_beta`` or ``beta_Cz``.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fogcore.core.wording import listed
from fogcore.eeg.channels import standard_name
from fogcore.eeg.cohort.cohort import Cohort
from fogcore.eeg.cohort.participants import id_column, texts
from fogcore.eeg.features import BANDS
from fogcore.errors import FogError
from fogcore.tables import Table, normalise

_BAND = re.compile(r"delta|theta|alpha|beta|gamma")
_FILLER = re.compile(r"(?:^|_)(?:power|abs|absolute|psd|uv2|v2|uv|2|db|log10|ln)(?=_|$)")
_DECODERS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "db": lambda x: 10 ** (x / 10),
    "log10": lambda x: 10**x,
    "ln": np.exp,
}


def count_bands(names: Sequence[str]) -> int:
    """How many of these columns hold band powers or name their band."""
    return sum(bool(_BAND.search(key := normalise(name))) or key == "band" for name in names)


def split_power_table(table: Table) -> tuple[Table, pd.DataFrame]:
    """A row per person with their other columns, and their power with (channel, band) columns."""
    person, channel = id_column(table), table.find("channel", "electrode", "ch_name")
    band, value = table.find("band"), table.find("power", "power_uv2", "value", "band_power")
    ids = np.array(texts(table.frame[person]))
    sites = texts(table.frame[channel]) if channel else []
    parts: dict[str, tuple[list[str] | str, list[str] | str]]
    if channel and band and value:
        names = [_band_name(name) for name in texts(table.frame[band])]
        parts = {value: (sites, names)}
    else:
        banded = [name for name in table.frame.columns if _BAND.search(normalise(name))]
        places = {name: (sites, _band_name(name)) if channel else _split_header(name) for name in banded}
        parts = {name: place for name, place in places.items() if place[0]}
    if not parts:
        raise FogError(
            "The table holds no band powers.",
            "Give a channel column and a column per band, or columns named like Cz_beta. "
            "To train on recordings, give their folder.",
            table.source.name,
        )
    long = pd.concat(
        pd.DataFrame({"id": ids, "channel": where, "band": what, "power": _power(table, name)})
        for name, (where, what) in parts.items()
    )
    standard = {name: standard_name(name) for name in long["channel"].unique()}
    notes = list(table.notes)
    if unknown := [name for name, site in standard.items() if site is None]:
        notes.append(f"Channels with no standard position are left out: {listed(unknown)}.")
    long = long.assign(channel=long["channel"].map(standard)).dropna(subset="channel").query("id != ''")
    if long.empty or long.duplicated(["id", "channel", "band"]).any():
        raise FogError(
            "The table does not hold one value for each person, 10-05 channel and band.",
            "Use standard channel names, and average any epochs or sessions first.",
            table.source.name,
        )
    power = long.pivot(index="id", columns=["channel", "band"], values="power")
    others = table.frame.drop(columns=[name for name in (*parts, channel, band) if name])
    steady = others.columns[(others.groupby(ids).nunique() <= 1).all()]
    people = others.groupby(ids, sort=False)[list(steady)].first().reset_index(drop=True)
    return replace(table, frame=people, notes=tuple(notes)), power


def _band_name(header: str) -> str:
    return _FILLER.sub("", normalise(header)).strip("_")


def _split_header(header: str) -> tuple[str, str]:
    words = normalise(header).split("_")
    site = next((word for word in words if standard_name(word)), "")
    return site, _band_name("_".join(word for word in words if word != site))


def _power(table: Table, column: str) -> np.ndarray:
    words = normalise(f"{column} {table.units.get(column, '')}").split("_")
    scale = next((word for word in words if word in _DECODERS), None)
    with np.errstate(over="ignore"):
        return _DECODERS[scale](table.numbers(column)) if scale else table.numbers(column)


def with_power(cohort: Cohort, power: pd.DataFrame) -> Cohort:
    """The cohort with the channels that nine in ten people have, less the people who lack any of those."""
    if (power < 0).to_numpy().any():
        raise FogError(
            "Some powers are negative, so they are logarithms or scores.",
            "Give plain power, or end the columns' names in _db, _log10 or _ln.",
            cohort.name,
        )
    sites, names = (list(power.columns.unique(level)) for level in (0, 1))
    bands = tuple(BANDS) if set(names) == set(BANDS) else tuple(names)
    full = power.reindex(index=list(cohort.ids), columns=pd.MultiIndex.from_product([sites, bands]))
    values = full.to_numpy(dtype=float).reshape(len(full), len(sites), len(bands))
    measured = (np.isfinite(values) & (values > 0)).all(axis=2)
    kept = measured.mean(axis=0) >= 0.9
    if not kept.any():
        raise FogError("No channel has every band for most people.", "Fill in the table.", cohort.name)
    notes = ["The table's powers are used as they are: their cleaning and reference are unknown."]
    if not kept.all():
        notes.append(f"Channels that many people lack are left out: {listed(np.array(sites)[~kept])}.")
    typical = np.median(values[measured])
    if typical < 1e-7:
        values = values * 1e12
        notes.append("The powers are too small for µV², so they were converted from V².")
    relative = any("rel" in band for band in bands) or (len(bands) > 1 and _are_shares(values[measured]))
    cohort = replace(
        cohort,
        channels=tuple(site for site, keep in zip(sites, kept, strict=True) if keep),
        bands=bands,
        power=values[:, kept],
        unit="relative" if relative else "µV²",
        notes=(*cohort.notes, *notes),
    )
    whole = dict(zip(cohort.ids, measured[:, kept].all(axis=1), strict=True))
    return cohort.without({person: "Some band powers are missing." for person in whole if not whole[person]})


def _are_shares(power: np.ndarray) -> bool:
    """Whether the bands add up to most of 1 or of 100, and never to more."""
    totals = power.sum(axis=1)
    return any(
        np.isclose(np.median(totals), whole)
        or 0.75 * whole < np.median(totals) <= totals.max() < 1.01 * whole
        for whole in (1, 100)
    )
