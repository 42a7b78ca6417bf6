"""Every kind of model that can be explained, trained on made-up data in which one feature decides.

The explanation tests use small versions; the speed table uses the sizes that users meet.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fogcore import clinical
from fogcore.core.cards import ModelCard
from fogcore.eeg import design
from fogcore.eeg.channels import DEFAULT_CAP
from fogcore.eeg.cohort.cohort import DESCRIPTORS, Target
from fogcore.eeg.features import BANDS
from fogcore.eeg.model import EegModel
from fogcore.eeg.models.inputs import Inputs
from fogcore.eeg.models.predictor import fit_predictor
from fogcore.eeg.result import Classification, Descriptors
from fogcore.explain.subject import Explainable
from fogcore.explain.summary import FeatureSummary
from fogcore.imu.detection import detect
from fogcore.imu.detector import explanation as gait
from fogcore.imu.detector.blocks import blocks_of
from fogcore.imu.detector.branch import SensorBranch
from fogcore.imu.detector.decision import Fusion
from fogcore.imu.detector.model import bundled_detector
from fogcore.imu.detector.network import Network
from fogcore.imu.personal import demonstration as personal
from fogcore.imu.personal.classifier import fit_classifier
from fogcore.imu.personal.design import ESTIMATORS, PersonalSettings
from fogcore.imu.personal.explanation import described_features
from fogcore.imu.personal.labels import FOG, PRE_FOG
from fogcore.imu.personal.result import replay
from fogcore.imu.recording import SITES, Recording, Site
from fogcore.imu.simulate import simulate_recording
from fogcore.multimodal import demonstration as multimodal
from fogcore.multimodal.training import train
from fogcore.record.reasons import topics
from fogcore.severity import model as severity
from fogcore.severity.estimation import estimate
from fogcore.severity.gait_table import OFF, GaitTable
from fogcore.severity.hurdle import DoubleHurdle
from fogcore.severity.learners import LEARNERS, MULTITASK, Learner, is_network
from fogcore.severity.simulate import simulate_visit
from fogcore.severity.training import stored_hurdle

_CARD = ModelCard("Planted model", "planted", "made-up people", True, (), (), "chance", "nothing held out")


@dataclass(frozen=True, eq=False)
class Case:
    """A result from a patient's ``slot``, the number that it shows, and the feature planted in it, if any."""

    slot: str
    result: Any
    shown: float
    planted: str
    at_s: float | None = None
    topic: int = 0

    def subject(self) -> Explainable:
        """What the Explanations page would explain."""
        if self.slot == "gait":  # a review does not hold its detector, which the tests need to alter
            recording, detector = self.result
            return gait.explainable(recording, self.at_s or 0, detector)
        return topics(self.slot, self.result)[self.topic].subject(self.at_s)


def _gait(site: Site, full: bool, planted: str = "") -> Case:
    recording = simulate_recording(freezer=True, site=site, duration_s=600 if full else 120)
    detector = bundled_detector()
    if planted:
        branch = next(each for each in detector.branches if each.kind.site == site and each.swing is None)
        branch = replace(branch, networks=(_reading_only(branch, planted, recording),))
        detector = replace(detector, branches=(branch,), fusion=Fusion({branch.kind_name: (1.0, 0.0)}))
    found = detect(recording, detector)
    moment = int(found.p_fog.argmax())
    return Case("gait", (recording, detector), found.p_fog[moment], planted, found.time_s[moment])


def _reading_only(branch: SensorBranch, feature: str, recording: Recording) -> Network:
    """A network of the detector's shape whose log-odds rise with one feature, past its upper quintile."""
    column, shape = branch.feature_names.index(feature), branch.networks[0]
    weights, biases = ([np.zeros_like(array) for array in part] for part in (shape.weights, shape.biases))
    weights[0][column, 0], biases[0][0] = 1, 10  # the bias keeps a logarithm above the rectifier
    weights[1][0, 0], weights[-1][0, 0] = 1, 8
    biases[-1][0] = -8 * (
        10 + np.percentile(next(iter(blocks_of(recording, branch.kind))).features[:, column], 80)
    )
    return Network(tuple(weights), tuple(biases))


def _eeg(name: str, full: bool) -> Case:
    rng = np.random.default_rng(0)
    if name == "lstm":
        inputs = Inputs(("Cz",), ("beta",), beta_site="Cz", n_epochs=30 if full else 8)
        column, planted = inputs.n_epochs - 1, f"beta_epoch_{inputs.n_epochs}"
    else:
        channels = DEFAULT_CAP if full else ("Fz", "Cz", "Pz", "Oz")
        inputs = Inputs(channels, tuple(BANDS), descriptors=tuple(DESCRIPTORS))
        column, planted = len(BANDS) * channels.index("Cz") + list(BANDS).index("beta"), "Cz_beta"
    y = np.arange(160) % 2
    rows = 10 * np.exp(0.3 * rng.normal(size=(len(y), inputs.n_power + len(inputs.descriptors))))
    rows[:, column] *= 4.0**y
    settings: dict[str, Any] = {"catboost": {"iterations": 100 if full else 20, "depth": 4}}.get(name, {})
    predictor = fit_predictor(name, inputs, rows, y, settings)
    classes = "FOG−", "FOG+"
    model = EegModel(
        _CARD, design.Design(name), Target("planted"), classes, predictor, 1.0, FeatureSummary.of(rows), {}
    )
    row = rows[y == 1][rows[y == 1, column].argsort()[-15]]
    result = Classification(
        model, row, dict(zip(classes, model.predict_proba(row[None])[0], strict=True)), Descriptors()
    )
    return Case("classification", result, result.p_fog, planted)


@functools.cache
def _replay() -> Any:
    return personal.demonstration(simulate_recording(freezer=True), freezer=True)


def _personal(name: str, full: bool) -> Case:
    rng, played, column = np.random.default_rng(0), _replay(), 7
    states = np.arange(3000 if full else len(played.time_s)) % 3
    features = np.exp(0.3 * rng.normal(size=(len(states), played.features.shape[1]))).astype(np.float32)
    features[:, column] *= np.array([1, 25, 5])[states]
    ranking = np.roll(np.arange(features.shape[1]), -column)
    settings = PersonalSettings(name, n_features=None if full else 10)
    classifier = fit_classifier(features, states, settings, ranking=ranking)
    features = features[: len(played.time_s)]
    model = replace(played.model, classifier=classifier)
    result = replace(played, model=model, features=features, probabilities=classifier.predict_proba(features))
    moment = int(features[:, column].argsort()[-60])
    planted = described_features(model.gyroscope)[column].key
    return Case("warning", result, result.probabilities[moment, PRE_FOG], planted, result.time_s[moment])


def _causal(full: bool) -> Case:
    """The bundled early warning, in the middle of a simulated freeze."""
    played = replay(simulate_recording(freezer=True, duration_s=600 if full else 120))
    moment = int(played.probabilities[:, FOG].argmax())
    return Case(
        "warning", played, played.probabilities[moment, [PRE_FOG, FOG]].sum(), "", played.time_s[moment]
    )


def _freezer(full: bool) -> Case:
    """The bundled model, and a patient in whom only the duration is unusual."""
    estimate = clinical.classify(clinical.ClinicalFacts(20, 30, 650, 67))
    return Case("freezer", estimate, estimate.p_fog, "duration_y")


def _multimodal(full: bool) -> Case:
    rng, review = np.random.default_rng(0), multimodal.demonstration()
    windows = review.windows
    kept = np.arange(len(windows.keys))[:: -1 if full else -8][::-1]
    freezing = np.arange(len(windows.start_s)) // 40 % 3 == 0
    values = np.exp(0.3 * rng.normal(size=(len(freezing), len(kept))))
    values[:, -1] *= 6.0**freezing
    keys = tuple(windows.keys[column] for column in kept)
    windows = replace(windows, keys=keys, values=values, scale=np.ones(len(kept)), fog_share=freezing * 1.0)
    result = replace(review, windows=windows).with_model(train([windows], repeats=1))
    moment = int(values[:, -1].argsort()[-50])
    return Case(
        "multimodal", result, result.scored.p_fog[result.chosen][moment], keys[-1], windows.time_s[moment]
    )


@functools.cache
def _severity_review(name: str, full: bool) -> tuple[Any, str]:
    rng, visit = np.random.default_rng(0), simulate_visit("Planted", 14, OFF)
    measures = tuple(visit.measures)[: 20 if full else 8]
    middle = np.array([visit.measures[key] for key in measures])
    z = rng.normal(size=(40 if full else 120, len(measures)))
    scores = np.where(z[:, 2] > -0.3, np.clip(10 + 9 * z[:, 2], 1, 28), 0)
    rows = middle * (1 + 0.1 * z)
    learner = Learner(name, {"epochs": 30} if is_network(name) else {})
    fitted = DoubleHurdle(learner.make(True, 0), learner.make(False, 0)).fit(rows, scores)
    bundled = severity.bundled()
    route = replace(
        bundled.routes[0],
        medication=OFF,
        scaled=False,
        measures=measures,
        mean=fitted.mean_,
        scale=fitted.scale_,
        first=stored_hurdle(fitted.first_),
        second=stored_hurdle(fitted.second_),
        rule=fitted.rule,
        summary=FeatureSummary.of(rows),
    )
    own = rng.choice([-0.7, 0.7], len(measures))
    own[2] = 1.6
    visit = replace(visit, measures=dict(zip(measures, middle * (1 + 0.1 * own), strict=True)))
    return estimate(GaitTable((visit,), ("Made up",)), replace(bundled, routes=(route,))), measures[2]


def _severity(name: str, topic: int, full: bool) -> Case:
    review, planted = _severity_review(name, full)
    patient = review.current
    return Case(
        "severity", review, (patient.nfogq, patient.p_fog, patient.if_freezer)[topic], planted, topic=topic
    )


CASES: dict[str, Callable[[bool], Case]] = {
    **{f"gait-{site}": functools.partial(_gait, site) for site in SITES},
    "gait-planted": functools.partial(_gait, "shank", planted="mean_frequency"),
    **{f"eeg-{name}": functools.partial(_eeg, name) for name in design.MODELS},
    **{f"personal-{name}": functools.partial(_personal, name) for name in ESTIMATORS},
    "personal-bundled": _causal,
    "clinical-logistic": _freezer,
    "multimodal-svm": _multimodal,
    **{
        f"severity-{name}-{output}": functools.partial(_severity, name, topic)
        for name in LEARNERS
        for topic, output in enumerate(("estimate", "first-hurdle", "second-hurdle"))
        # The networks' hurdles are combined by the same code as the others'.
        if not is_network(name) or topic == (2 if name.endswith(MULTITASK) else 1)
    },
}
"""Builders by name, which take whether the model is to have its full size."""
