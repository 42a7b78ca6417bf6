"""``fogcore imu detect`` and ``fogcore imu explain``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fogcore.cli.flags import with_flags
from fogcore.cli.imu_flags import SensorFlags
from fogcore.cli.output import JsonFlag, for_each_file

if TYPE_CHECKING:
    from fogcore.imu.detector.model import Detector
    from fogcore.imu.personal.model import PersonalModel

app = typer.Typer()

ModelOption = Annotated[
    Path | None,
    typer.Option(
        "--model-file", metavar="M", help="A saved detector or personal model, not the bundled one."
    ),
]


@app.command()
@with_flags
def detect(
    flags: SensorFlags,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings of a worn sensor.")],
    model_file: ModelOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Find freezes, and give the percentage of time frozen."""
    from fogcore.imu import detection as general
    from fogcore.imu.detector.export import describe_detection, detection_json
    from fogcore.imu.detector.model import Detector

    model = _model(model_file)

    def analyse(file: Path) -> tuple[dict[str, Any], str]:
        recording = flags.read(file)
        if model is None or isinstance(model, Detector):
            detection = general.detect(recording, model)
        else:
            from fogcore.imu.personal.detection import detect_personal

            detection = detect_personal(recording, model)
        return detection_json(recording, detection), describe_detection(detection)

    for_each_file(files, analyse, as_json)


@app.command()
@with_flags
def explain(
    flags: SensorFlags,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording of a worn sensor.")],
    at: Annotated[float, typer.Option(metavar="SECONDS", help="The moment, counted from the first sample.")],
    model_file: ModelOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Explain the probability of freezing at one moment, by SHAP and LIME."""
    from fogcore.cli.explanation import describe
    from fogcore.explain import local
    from fogcore.imu import detection as general
    from fogcore.imu.detector.explanation import explainable
    from fogcore.imu.detector.model import Detector

    model = _model(model_file)

    def analyse(file: Path) -> tuple[dict[str, Any], str]:
        recording = flags.read(file)
        if model is None or isinstance(model, Detector):
            subject, detection = explainable(recording, at, model), general.detect(recording, model)
        else:
            from fogcore.imu.personal import explanation as personal
            from fogcore.imu.personal.detection import detect_personal

            subject, detection = personal.explainable(recording, at, model), detect_personal(recording, model)
        explanation = local.explain(subject)
        return explanation.to_json() | {
            "at_s": at,
            "demonstration": recording.simulated or subject.card.demonstration,
            "notes": list(dict.fromkeys((*detection.notes, *explanation.notes))),
            "warnings": detection.warnings,
        }, describe(explanation)

    for_each_file([file], analyse, as_json)


def _model(path: Path | None) -> "Detector | PersonalModel | None":
    if path is None:
        return None
    from fogcore.imu.detector.model import Detector
    from fogcore.imu.personal.model import PersonalModel
    from fogcore.learning.model_files import load_model

    kinds: tuple[type[Detector | PersonalModel], ...] = (Detector, PersonalModel)
    return load_model(path, kinds)
