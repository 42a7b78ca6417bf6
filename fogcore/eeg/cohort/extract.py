"""Band power of every recording of a cohort, in parallel and cached, on the channels that all share."""

import contextlib
import hashlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fogcore import __version__
from fogcore.core import storage
from fogcore.core.datadir import cache_dir, write_whole
from fogcore.core.parallel import map_jobs
from fogcore.core.progress import Progress, no_progress
from fogcore.core.sources import source_of
from fogcore.core.storage import storable
from fogcore.core.wording import listed
from fogcore.eeg.analysis import PIPELINE_VERSION, ROY_EPOCHS, EegAnalysis, analyse
from fogcore.eeg.cohort.cohort import Cohort
from fogcore.eeg.features import BANDS
from fogcore.eeg.montages import beta_members, rereferenced_beta, rereferenced_power
from fogcore.eeg.read import read_eeg
from fogcore.eeg.read.formats import SIGNAL_SUFFIXES
from fogcore.errors import FogError

FEWEST_CHANNELS = 3

_CACHE = "eeg-features"


@storable("eeg.recording_features")
@dataclass(frozen=True, eq=False)
class RecordingFeatures:
    """What training needs of one recording."""

    channels: tuple[str, ...]
    covariance: np.ndarray
    beta_epochs: dict[str, np.ndarray]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, analysis: EegAnalysis) -> "RecordingFeatures":
        """Keep those parts of an analysis."""
        covariance = analysis.band_covariance_uv2.astype(np.float32)
        return cls(analysis.channels, covariance, analysis.roy_beta_uv2, analysis.quality.warnings)


def extract_features(
    recordings: Mapping[str, Path],
    *,
    ica: bool = True,
    n_jobs: int = -1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> dict[str, RecordingFeatures | str]:
    """Each person's features, or the reason why their recording could not be used.

    Features are cached in the data folder under a digest of the files' content, so a changed or renamed
    file is never mistaken for another.
    """
    results: dict[str, RecordingFeatures | str] = {}
    pending: dict[str, str] = {}
    for person, path in recordings.items():
        try:
            key = _cache_key(path, ica)
        except OSError as error:
            results[person] = f"{path.name}: It could not be read ({error.strerror})."
            continue
        try:
            results[person] = storage.unpack((cache_dir(_CACHE) / key).read_bytes())
        except (OSError, ValueError, FogError, storage.NewerFormatError):
            pending[person] = key
    if reused := sum(isinstance(result, RecordingFeatures) for result in results.values()):
        progress(len(results) / len(recordings), f"Features of {reused} recordings are cached")
    people = list(pending)
    paths = [recordings[person].absolute() for person in people]
    jobs = map_jobs(partial(_features, ica=ica), paths, n_jobs=n_jobs, scheduler=scheduler, if_lost=_lost)
    for index, result in jobs:
        results[people[index]] = result
        if isinstance(result, RecordingFeatures):
            with contextlib.suppress(FogError):  # a full disk costs the cache, not the run
                write_whole(cache_dir(_CACHE) / pending[people[index]], storage.pack(result, {}))
        progress(len(results) / len(recordings), f"Read {len(results)} of {len(recordings)} recordings")
    return {person: results[person] for person in recordings}


def _cache_key(path: Path, ica: bool) -> str:
    """Companions and BIDS sidecars share the start of the recording's name, and can change the result."""
    stem = path.name.partition(".")[0].removesuffix("_eeg")
    beside = (file for file in path.parent.iterdir() if file.name.startswith((f"{stem}.", f"{stem}_")))
    files = {file for file in [*beside, *path.rglob("*")] if file.is_file()}
    stamps = []
    if not any(file.suffix.lower() in SIGNAL_SUFFIXES for file in files):
        # A header may name a signal file that is called otherwise; size and date stand in for its content.
        signals = (file for file in path.parent.iterdir() if file.suffix.lower() in SIGNAL_SUFFIXES)
        stamps = sorted((f.name, f.stat().st_size, f.stat().st_mtime_ns) for f in signals if f.is_file())
    own = "" if path.is_dir() else source_of(path).sha256
    digests = sorted(source_of(file).sha256 for file in files - {path})
    key = repr((__version__, PIPELINE_VERSION, ica, own, digests, stamps))
    return hashlib.sha256(key.encode()).hexdigest()


def _features(path: Path, ica: bool) -> RecordingFeatures | str:
    try:
        return RecordingFeatures.of(analyse(read_eeg(path), ica))
    except FogError as error:
        return f"{path.name}: {error.cause} {error.remedy}"
    except Exception as error:  # whatever one recording does, the other hundred go on
        return f"{path.name}: It could not be analysed ({type(error).__name__})."


def _lost(path: Path) -> str:
    return f"{path.name}: Analysing it stopped the worker, most likely for lack of memory."


def with_features(cohort: Cohort, features: Mapping[str, RecordingFeatures]) -> Cohort:
    """The cohort with band power on the channels that everybody has, against their average.

    A cap's own average would make the cap itself look like a difference between people. A few people whose
    caps lack most of the usual channels are left out, so that they do not shrink everyone's montage.
    """
    worn = Counter(name for person in cohort.ids for name in features[person].channels)
    usual = {name for name, count in worn.items() if count >= 0.8 * len(cohort.ids)}
    cohort = cohort.without(
        {
            person: f"The cap has only {shared} of the cohort's {len(usual)} usual channels."
            for person in cohort.ids
            if (shared := len(usual.intersection(features[person].channels))) < 0.6 * len(usual)
        }
    )
    people = [features[person] for person in cohort.ids]
    channels = tuple(name for name in worn if all(name in person.channels for person in people))
    if len(channels) < FEWEST_CHANNELS:
        raise FogError(
            f"The recordings have only {len(channels)} channels in common.",
            "Train on people whose caps overlap.",
            cohort.name,
        )
    notes = []
    if dropped := [name for name in worn if name not in channels]:
        notes.append(f"Caps differ. The {len(channels)} shared channels are used, and not {listed(dropped)}.")
    doubts: dict[str, list[str]] = {}
    for name, person in zip(cohort.ids, people, strict=True):
        for warning in person.warnings:
            doubts.setdefault(warning, []).append(name)
    notes += [f"{listed(names, 4)}: {warning}" for warning, names in doubts.items()]
    rows = [[person.channels.index(name) for name in channels] for person in people]
    covariance = np.stack([p.covariance[:, r][:, :, r] for p, r in zip(people, rows, strict=True)])
    return replace(
        cohort,
        channels=channels,
        bands=tuple(BANDS),
        power=rereferenced_power(covariance, channels, channels, channels),
        covariance=covariance,
        beta_epochs={
            site: np.stack([_beta_series(person, site, channels) for person in people])
            for site, fewest in (("Cz", 1), ("cluster", 2))
            if len(beta_members(site, channels)) >= fewest
        },
        notes=(*cohort.notes, *notes),
    )


def _beta_series(person: RecordingFeatures, site: str, reference: tuple[str, ...]) -> np.ndarray:
    own = person.beta_epochs.get(site, np.empty(0))
    series = rereferenced_beta(own, person.covariance, person.channels, site, reference)
    return np.concatenate([series, np.full(ROY_EPOCHS - len(series), np.nan)])
