"""One file's rows of the study table. This is what runs in a worker."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fogcore import __version__
from fogcore.batch.discover import EEG, GAIT_TABLE, SENSOR, StudyFile, kind_of
from fogcore.core.result import Finding
from fogcore.core.sources import Source
from fogcore.errors import FogError

OK, FAILED = "ok", "failed"

COLUMNS = (
    *("file", "kind", "patient", "status", "error"),
    *("site", "analysed_s", "percent_time_frozen", "n_episodes", "longest_episode_s"),
    *("n_channels", "theta_uv2", "alpha_uv2", "beta_uv2", "gamma_uv2", "midfrontal_beta_uv2"),
    *("p_fog", "nfogq", "nfogq_low", "nfogq_high", "reported_nfogq"),
    *("model", "model_id", "demonstration", "warnings", "notes", "sha256", "fogcore_version"),
)

Row = dict[str, Any]


@dataclass(frozen=True)
class Settings:
    """What applies to every file of a study.

    Attributes:
        site, rate_hz, units: For worn sensors, as in ``imu.read_recording``.
        ica: Whether blinks are removed from EEG.
        demonstration: Let the bundled classifier, which learnt from simulated data, score EEG.
        sensor_model, gait_model: A freeze detector and a severity model; by default the bundled ones.
        eeg_model: An EEG classifier. Without one, or ``demonstration``, an EEG is only measured.
    """

    site: str | None = None
    rate_hz: float | None = None
    units: str | None = None
    ica: bool = True
    demonstration: bool = False
    sensor_model: Any = None
    eeg_model: Any = None
    gait_model: Any = None

    def with_model(self, model: Any) -> "Settings":
        """These settings with ``model`` in the place for its kind."""
        from fogcore.eeg.model import EegModel
        from fogcore.imu.detector.model import Detector
        from fogcore.severity.model import SeverityModel

        places = {"sensor_model": Detector, "eeg_model": EegModel, "gait_model": SeverityModel}
        place = next((place for place, kind in places.items() if isinstance(model, kind)), None)
        if place is None or getattr(self, place) is not None:
            raise FogError(
                f"A study cannot use “{model.card.name}”{' beside another of its kind' if place else ''}.",
                "Give at most one freeze detector, one EEG classifier and one severity model.",
            )
        return dataclasses.replace(self, **{place: model})

    def fingerprint(self) -> list[Any]:
        """Everything besides the files that a result depends on."""
        values = (getattr(self, field.name) for field in dataclasses.fields(self))
        return [__version__, *(value.card.identity if hasattr(value, "card") else value for value in values)]


def analyse_entry(entry: StudyFile, settings: Settings) -> list[Row]:
    """A row per recording or, for a gait table, per patient. A file that fails gives a row that says why."""
    kind = None
    try:
        kind = kind_of(entry.path)
        analyse = {SENSOR: _sensor, EEG: _eeg, GAIT_TABLE: _gait}[kind]
        return [_row(entry, kind, **measured) for measured in analyse(entry.path, settings)]
    except FogError as error:
        return failure(entry, f"{error.cause} {error.remedy}", kind)
    except Exception as error:  # whatever one file does, the rest of the study goes on
        return failure(entry, f"It could not be analysed ({type(error).__name__}).", kind)


def failure(entry: StudyFile, error: str, kind: str | None = None) -> list[Row]:
    """The one row of a file that gave no result."""
    return [_row(entry, kind, status=FAILED, error=error)]


def _row(entry: StudyFile, kind: str | None, **values: Any) -> Row:
    known = {"file": entry.name, "kind": kind, "status": OK, "fogcore_version": __version__}
    return dict.fromkeys(COLUMNS) | known | values


def _trust(sources: Sequence[Source | None], *findings: Finding) -> Row:
    """The columns that say how far to trust a row. The model is that of the last finding."""
    card = findings[-1].card
    warnings = dict.fromkeys(warning for finding in findings for warning in finding.warnings)
    notes = dict.fromkeys(note for finding in findings for note in finding.notes if note not in warnings)
    return {
        "model": card.summary if card else None,
        "model_id": card.identity if card else None,
        "demonstration": any(finding.stamped for finding in findings),
        "warnings": " ".join(warnings) or None,
        "notes": " ".join(notes) or None,
        "sha256": sources[0].sha256 if sources and sources[0] else None,
    }


def _sensor(path: Path, settings: Settings) -> Iterator[Row]:
    from fogcore.imu.detection import detect
    from fogcore.imu.read import read_recording

    recording = read_recording(path, site=settings.site, rate_hz=settings.rate_hz, units=settings.units)
    found = detect(recording, settings.sensor_model)
    yield {
        "site": recording.site,
        "analysed_s": float(found.analysed_s),
        "percent_time_frozen": float(found.percent_time_frozen),
        "n_episodes": len(found.episodes),
        "longest_episode_s": max((episode.duration_s for episode in found.episodes), default=None),
    } | _trust([recording.source], found.finding())


def _eeg(path: Path, settings: Settings) -> Iterator[Row]:
    from fogcore.eeg.analysis import analyse
    from fogcore.eeg.read import read_eeg

    analysis = analyse(read_eeg(path), settings.ica)
    row: Row = {f"{band}_uv2": float(power.mean()) for band, power in analysis.band_power_uv2.items()}
    row |= {
        "analysed_s": float(analysis.quality.usable_s),
        "n_channels": len(analysis.channels),
        "midfrontal_beta_uv2": analysis.midfrontal_beta_uv2,
    }
    findings = [analysis.finding()]
    if settings.eeg_model is not None or settings.demonstration:
        from fogcore.eeg.result import classify

        try:
            result = classify(analysis, model=settings.eeg_model, allow_demonstration=settings.demonstration)
        except FogError as error:
            doubt = f"It was measured, but not classified. {error.cause} {error.remedy}"
            findings = [dataclasses.replace(findings[0], warnings=(*findings[0].warnings, doubt))]
        else:
            row["p_fog"] = float(result.p_fog)
            findings.append(result.finding())
    yield row | _trust(analysis.sources, *findings)


def _gait(path: Path, settings: Settings) -> Iterator[Row]:
    from fogcore.severity.estimation import estimate
    from fogcore.severity.read import read_gait

    review = estimate(read_gait(path), settings.gait_model)
    for index, patient in enumerate(review.patients):
        yield {
            "patient": patient.id,
            "p_fog": patient.p_fog,
            "nfogq": patient.nfogq,
            "nfogq_low": patient.interval[0],
            "nfogq_high": patient.interval[1],
            "reported_nfogq": patient.reported_nfogq,
        } | _trust(review.sources, dataclasses.replace(review, index=index).finding())
    for name, reason in review.skipped:
        yield {"patient": name, "status": FAILED, "error": reason}
