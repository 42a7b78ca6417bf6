"""One file's rows of the study table. This is what runs in a worker."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fogcore import __version__
from fogcore.batch.discover import StudyFile
from fogcore.core.result import Finding
from fogcore.core.sources import Source
from fogcore.errors import FogError
from fogcore.record.intake.content import kind_of
from fogcore.record.names import hints_of, visit_named
from fogcore.signal.episodes import intersection, total_s

OK, FAILED = "ok", "failed"

COLUMNS = (
    *("file", "kind", "patient", "status", "error"),
    *("site", "analysed_s", "percent_time_frozen", "n_episodes", "longest_episode_s"),
    *("n_channels", "theta_uv2", "alpha_uv2", "beta_uv2", "gamma_uv2", "midfrontal_beta_uv2"),
    *("p_fog", "nfogq", "nfogq_low", "nfogq_high", "reported_nfogq"),
    *("model", "model_id", "demonstration", "warnings", "notes", "sha256", "fogcore_version"),
    *("visit", "trial", "task", "dual_task", "medication", "minutes_since_dose", "other_files"),
    *("task_s", "frozen_s", "percent_low", "percent_high", "basis"),
)

Row = dict[str, Any]


@dataclass(frozen=True)
class Settings:
    """What applies to every file of a study.

    Attributes:
        site, rate_hz, units, start, hours: For worn sensors, as in ``imu.read_recording``.
        ica: Whether blinks are removed from EEG.
        eeg_channels, eeg_rate_hz: For an EEG that leaves them open, as in ``eeg.ReadOptions``.
        demonstration: Let the bundled classifier, which learnt from simulated data, score EEG.
        sensor_model, gait_model: A freeze detector and a severity model; by default the bundled ones.
        eeg_model: An EEG classifier. Without one, or ``demonstration``, an EEG is only measured.
        sheet: Which sheet of every workbook; by default the one whose columns suit.
        people: For gait tables, as in ``severity.read_gait``.
        annotations: Arguments of ``imu.read_annotations``, such as ``values``.
    """

    site: str | None = None
    rate_hz: float | None = None
    units: str | None = None
    ica: bool = True
    demonstration: bool = False
    sensor_model: Any = None
    eeg_model: Any = None
    gait_model: Any = None
    start: float | str | None = None
    hours: float | None = None
    sheet: str | None = None
    people: str | None = None
    annotations: Mapping[str, Any] = dataclasses.field(default_factory=dict, hash=False)
    eeg_channels: str | None = None
    eeg_rate_hz: float | None = None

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
    """A row per trial, EEG or patient of a gait table. A file that fails gives a row that says why."""
    kind = None
    try:
        if (found := kind_of(entry.path, settings.sheet)) not in _ANALYSES:
            raise FogError("No sensor file is named as this annotation file is.", "Name the two alike.")
        kind, analyse = _ANALYSES[found]
        return [_row(entry, kind, **measured) for measured in analyse(entry, settings)]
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


def _sensor(entry: StudyFile, settings: Settings) -> Iterator[Row]:
    """The model's own figures stand beside ``frozen_s``, which a person's labels decide if there are any."""
    from fogcore.imu.annotations import content_of, read_annotations
    from fogcore.imu.combination import combine
    from fogcore.imu.detection import detect
    from fogcore.imu.read import read_recording
    from fogcore.imu.result import review_of
    from fogcore.record.intake.trials import Assembly
    from fogcore.record.summary import trial_row

    sensors = (entry, *entry.worn_with)
    sites = [(hints_of(each.name).site if entry.worn_with else "") or settings.site for each in sensors]
    recordings = [
        read_recording(
            each.path,
            site=site,
            rate_hz=settings.rate_hz,
            units=settings.units,
            start=settings.start,
            hours=settings.hours,
            sheet=settings.sheet,
        )
        for each, site in zip(sensors, sites, strict=True)
    ]
    try:
        recording = combine(recordings)
    except FogError:
        for each in sensors:
            alone = dataclasses.replace(each, worn_with=())
            yield from ({"file": each.name} | row for row in _sensor(alone, settings))
        return
    found = detect(recording, settings.sensor_model)
    assembly = Assembly((), ())
    assembly.add_sensors([each.name for each in sensors], review_of(recording, found))
    finding = found.finding()
    for each in entry.annotations:
        try:
            marks = read_annotations(each.path, sheet=settings.sheet, **settings.annotations)
            doubt = assembly.add_annotations(each.name, content_of(marks), entry.name)
        except FogError as error:
            doubt = f"It was not used. {error.cause} {error.remedy}"
        if doubt:
            finding = dataclasses.replace(finding, warnings=(*finding.warnings, f"{each.name}: {doubt}"))
    for trial in assembly.trials:
        percent: float | None = found.percent_time_frozen
        analysed_s, episodes = found.analysed_s, found.episodes
        if trial.review.task_time is not None:
            analysed_s, episodes = trial.review.task_s, intersection(episodes, trial.review.counted)
            percent = 100 * total_s(episodes) / analysed_s if analysed_s else None
        yield (
            {
                name: value
                for name, value in trial_row(trial).items()
                if name in COLUMNS[COLUMNS.index("visit") :]
            }
            | {
                "visit": visit_named(entry.name),
                "other_files": "; ".join(trial.files[1:]) or None,
                "site": recording.site,
                "analysed_s": float(analysed_s),
                "percent_time_frozen": percent and float(percent),
                "n_episodes": len(episodes),
                "longest_episode_s": max((episode.duration_s for episode in episodes), default=None),
            }
            | _trust([recording.source], finding)
        )


def _eeg(entry: StudyFile, settings: Settings) -> Iterator[Row]:
    from fogcore.eeg.analysis import analyse
    from fogcore.eeg.read.answers import read_answered

    answers = {"channels": settings.eeg_channels, "rate_hz": settings.eeg_rate_hz, "sheet": settings.sheet}
    analysis = analyse(read_answered([entry.path], answers), settings.ica)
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


def _gait(entry: StudyFile, settings: Settings) -> Iterator[Row]:
    from fogcore.severity.estimation import estimate
    from fogcore.severity.read import read_gait

    review = estimate(
        read_gait(entry.path, sheet=settings.sheet, people=settings.people), settings.gait_model
    )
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


_ANALYSES = {
    "sensor": ("sensor", _sensor),
    "multimodal": ("sensor", _sensor),
    "eeg": ("eeg", _eeg),
    "gait_lab": ("gait", _gait),
}
"""For each kind of file, what the table calls it and what gives its rows."""
