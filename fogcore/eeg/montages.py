"""Named sets of electrodes, and band power against the average of another set."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.features import BANDS, CZ_CLUSTER

MITIN_RANKING = (
    *("TP9", "FT8", "Oz", "Fp1", "POz", "C1", "Iz", "T8"),
    *("FT10", "CP2", "FC6", "CP1", "F4", "C4", "P5", "CPz"),
)
"""The channels that Mitin et al. found most important, the best first."""


class Montage(NamedTuple):
    """``worn_alone`` marks a set that is a cap in itself, and so is referenced to its own average."""

    label: str
    channels: tuple[str, ...]
    worn_alone: bool = False


MONTAGES = {
    "clinical19": Montage("Clinical 19", CLINICAL_19, worn_alone=True),
    "parasagittal8": Montage("Parasagittal 8", ("F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"), True),
    "mitin16": Montage("Mitin's 16", MITIN_RANKING),
    "mitin8": Montage("Mitin's 8", MITIN_RANKING[:8]),
    "mitin4": Montage("Mitin's 4", MITIN_RANKING[:4]),
    "cz_cluster": Montage("Cz cluster", CZ_CLUSTER),
    "cz": Montage("Cz alone", ("Cz",)),
}
ALL = "all"
TOP = ("top16", "top8", "top4")


def top_count(montage: str) -> int | None:
    """The ``N`` of ``"topN"``, the cohort's own most important channels; None for any other montage."""
    match = re.fullmatch(r"top([1-9]\d{0,2})", montage)
    return int(match[1]) if match else None


def montage_label(montage: str) -> str:
    """A readable name for ``"all"``, ``"topN"``, a key of ``MONTAGES``, or channels joined by commas."""
    if montage in MONTAGES:
        return MONTAGES[montage].label
    if count := top_count(montage):
        return f"Own top {count}"
    return "All channels" if montage == ALL else f"Chosen {montage.count(',') + 1}"


def montages_for(cap: Sequence[str], counts: Sequence[int] = (16, 8, 4)) -> list[str]:
    """All channels, each of the top ``counts`` that is fewer, and the named montages that ``cap`` touches."""
    named = [name for name, montage in MONTAGES.items() if set(montage.channels) & set(cap)]
    return [ALL, *(f"top{count}" for count in counts if count < len(cap)), *named]


def rereferenced_power(
    covariance: np.ndarray, cap: Sequence[str], channels: Sequence[str], reference: Sequence[str]
) -> np.ndarray:
    """Band power (..., channels, bands) against the average of ``reference``.

    ``covariance`` is (..., bands, cap, cap). Referencing is linear, so this is exact: it is what
    re-referencing the cleaned signal and measuring it again would give.
    """
    weights = np.eye(len(cap))[[cap.index(name) for name in channels]]
    weights[:, [cap.index(name) for name in reference]] -= 1 / len(reference)
    return ((weights @ covariance) * weights).sum(axis=-1).swapaxes(-1, -2)


def composite_power(
    covariance: np.ndarray, cap: Sequence[str], members: Sequence[str], reference: Sequence[str]
) -> float:
    """Power of the mean signal of ``members`` against the average of ``reference``, in one band."""
    weights = np.isin(cap, members) / len(members) - np.isin(cap, reference) / len(reference)
    return float(weights @ covariance @ weights)


def beta_members(site: str, cap: Sequence[str]) -> tuple[str, ...]:
    """The channels of ``cap`` behind Roy's "Cz" or "cluster" series."""
    return tuple(name for name in (("Cz",) if site == "Cz" else CZ_CLUSTER) if name in cap)


def rereferenced_beta(
    series: np.ndarray, covariance: np.ndarray, cap: Sequence[str], site: str, reference: Sequence[str]
) -> np.ndarray:
    """Roy's series at the mean level that a cap of only ``reference`` would have measured.

    Its ups and downs stay those of the whole cap, since single epochs keep no covariance.
    """
    beta = covariance[list(BANDS).index("beta")]
    own = composite_power(beta, cap, beta_members(site, cap), cap)
    return series * composite_power(beta, cap, beta_members(site, reference), reference) / max(own, 1e-12)
