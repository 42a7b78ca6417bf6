"""An analysis's raw and cleaned signal as the rows of a clinical display."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fogcore.eeg.analysis import EegAnalysis

CHAINS = (
    ("Fp1", "F7", "T7", "P7", "O1"),
    ("Fp2", "F8", "T8", "P8", "O2"),
    ("Fp1", "F3", "C3", "P3", "O1"),
    ("Fp2", "F4", "C4", "P4", "O2"),
    ("Fz", "Cz", "Pz"),
)
"""The longitudinal bipolar montage: left and right temporal, left and right parasagittal, and the midline."""


class Derivation(NamedTuple):
    """``site`` minus ``against``, or minus the average if that is empty. A ``chain`` stands together."""

    site: str
    against: str = ""
    chain: int = 0

    @property
    def label(self) -> str:
        """Such as "Fp1–F7"."""
        return f"{self.site}–{self.against}" if self.against else self.site


def longitudinal_bipolar(channels: Sequence[str]) -> list[Derivation]:
    """The pairs of neighbours that a cap has. A missing electrode is never bridged."""
    return [
        Derivation(site, against, number)
        for number, chain in enumerate(CHAINS)
        for site, against in itertools.pairwise(chain)
        if site in channels and against in channels
    ]


def derived_uv(
    analysis: EegAnalysis, rows: Sequence[Derivation], start_s: float, end_s: float, raw: bool = False
) -> np.ndarray:
    """``(rows, samples)`` of the cleaned signal, or of the raw one, which the analysis must hold."""
    signal_uv, rate_hz = analysis.raw_traces_uv if raw else analysis.traces_uv, analysis.trace_rate_hz
    assert signal_uv is not None
    window = signal_uv[:, round(start_s * rate_hz) : round(end_s * rate_hz)].astype(np.float32)
    by_name = dict(zip(analysis.channels, window, strict=True))
    # The cleaned signal is against its average. A bad electrode in the raw one's would show in every row.
    good = [name not in analysis.quality.interpolated for name in analysis.channels]
    by_name[""] = window[good].mean(axis=0) if raw else 0
    return np.array([by_name[row.site] - by_name[row.against] for row in rows])


def rejected_s(analysis: EegAnalysis) -> list[tuple[float, float]]:
    """The stretches that were left out, but for scraps that were only too short for an epoch."""
    return [(start, end) for start, end in analysis.quality.left_out_s if end - start >= analysis.epoch_s]
