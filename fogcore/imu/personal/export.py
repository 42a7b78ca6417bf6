"""Personal models and replays as JSON and as text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from fogcore.core.cards import Score
from fogcore.imu.personal.alerts import Experience
from fogcore.imu.personal.labels import STATES
from fogcore.imu.personal.scores import (
    PUBLISHED_IS_THE_FOREST,
    checks_of,
    option_table,
    options_of,
    quickness_of,
    window_table,
)
from fogcore.imu.personal.studies import BothProtocols
from fogcore.imu.personal.trade_off import Option
from fogcore.imu.personal.validation import WindowScores

if TYPE_CHECKING:
    from fogcore.imu.personal.model import PersonalModel
    from fogcore.imu.personal.result import Replay


def score_tables(model: PersonalModel) -> str:
    """The window scores, and those of each optional check, with the protocols side by side."""
    tables = []
    for title, both in ({"Windows": model.validation} | checks_of(model)).items():
        heading = (title, "strict (95% interval)", "published", "baseline")
        rows = (heading, *window_table(both).itertuples(index=False))
        tables.append("\n".join("  {:<24}{:<24}{:<10} {}".format(*row) for row in rows))
    if model.start is not None:
        unadapted = f"  The bundled model alone has {model.start.scores.f1['fog']}."
        tables[0] += f"\n{unadapted}\n  {PUBLISHED_IS_THE_FOREST}"
        tables.append(option_text(options_of(model, model.site)))
    return "\n\n".join(tables)


def option_text(options: Mapping[str, Sequence[Option]]) -> str:
    """What each number of false warnings bought in testing, as a table."""
    lines = option_table(options).to_string(index=False).splitlines()
    return "\n".join(f"  {line}" for line in ("What false warnings bought in testing:", *lines))


def describe_model(model: PersonalModel) -> dict[str, Any]:
    """Everything that training measured."""
    validation = _both(model.validation)
    validation["strict"]["warnings"] = describe_experience(model.experience)
    described: dict[str, Any] = {
        "validation": validation,
        "patient": model.patient,
        "seen_in_training": model.seen_in_training,
        "settings": asdict(model.settings) | {"gyroscope": model.gyroscope} | model.card.details,
        "published_step_s": model.published_step_s,
        "windows": model.window_counts,
        "notes": list(dict.fromkeys((*model.notes, *model.warnings))),
    }
    if model.start is not None:
        described["bundled"] = _window_scores(model.start.scores)
        described["trade_off"] = _options(model.start.options)
    if model.curve is not None:
        points = zip(model.curve.n_features, model.curve.scores, strict=True)
        described["feature_curve"] = [{"n_features": size, **_both(scores)} for size, scores in points]
        described["feature_ranking"] = model.curve.ranking
    if model.control is not None:
        described["random_freezes"] = _both(model.control)
    if model.comparison is not None:
        described["comparison"] = {name: _both(scores) for name, scores in model.comparison.items()}
    return described


def describe_replay(played: Replay) -> dict[str, Any]:
    """The warnings, the decisions behind them, and their score where the recording has labels."""
    return {
        "alerts": [asdict(alert) for alert in played.alerts],
        "experience": played.experience and describe_experience(played.experience),
        "trained_on": played.trained_on,
        "held_out": played.stretch is not None and not played.no_test,
        "seen_in_training": played.seen_in_training,
        "outlook": played.outlook,
        "allowed_per_hour": played.allowed_per_hour,
        "trade_off": {name: _options(each) for name, each in options_of(played.model, played.site).items()},
        "latency_ms": played.latency_s * 1000,
        "timeline": {"time_s": played.time_s}
        | {f"p_{state}": played.probabilities[:, column].round(4) for column, state in enumerate(STATES)},
        "notes": list(dict.fromkeys((*played.notes, *played.warnings))),
    }


def describe_experience(felt: Experience) -> dict[str, Any]:
    """What the patient would feel, each figure with its interval and what chance gives."""
    return {
        "freezes": felt.n_freezes,
        "warned": felt.n_warned,
        "share_warned": _beside_chance(felt.share_warned),
        "median_lead_s": _beside_chance(felt.median_lead_s),
        "false_warnings_per_hour": _beside_chance(felt.false_per_hour),
        "p_value": felt.p_value,
    } | {key: _beside_chance(score) for key, score in quickness_of(felt).items()}


def _options(options: Sequence[Option]) -> list[dict[str, Any]]:
    return [
        {"allowed_per_hour": each.allowed_per_hour}
        | {key: _beside_chance(s) for key, s in each.by_metric.items()}
        for each in options
    ]


def _beside_chance(score: Score) -> dict[str, Any]:
    figures = {"value": score.value, "ci": [score.low, score.high], "chance": score.baseline}
    return figures | ({"no_interval": score.no_interval} if score.no_interval else {})


def _both(scores: BothProtocols) -> dict[str, dict[str, Any]]:
    return {protocol: _window_scores(each) for protocol, each in scores.items()}


def _window_scores(scores: WindowScores) -> dict[str, Any]:
    return {
        "accuracy": scores.accuracy.value,
        "f1": {state: score.value for state, score in scores.f1.items()},
        "accuracy_ci": [scores.accuracy.low, scores.accuracy.high],
        "f1_ci": {state: [score.low, score.high] for state, score in scores.f1.items()},
        "precision": {state: scores.precision(state) for state in STATES},
        "recall": {state: scores.recall(state) for state in STATES},
        "baseline": {
            "accuracy": scores.accuracy.baseline,
            "f1": {state: score.baseline for state, score in scores.f1.items()},
        },
    }
