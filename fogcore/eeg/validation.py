"""Held-out predictions and their scores."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fogcore.core.brief import Brief
from fogcore.core.cards import Score
from fogcore.core.result import plain
from fogcore.core.storage import storable
from fogcore.eeg.chance import LEVEL
from fogcore.eeg.metrics import METRICS, Sample, confusion, interval, lead_interval, metric
from fogcore.learning.scores import STRICT, ScoreRow, ScoreSheet

_TOO_FEW = "under two people of a class"


@storable("eeg.validation")
@dataclass(frozen=True, eq=False)
class EegValidation(Brief):
    """What a design predicted for people whom it was not trained on.

    Attributes:
        protocol: "strict", or "published" for the paper's own.
        method: How they were held out, completing "with ...".
        classes: Their names; the last is the positive one.
        y: Each one's class, an index into ``classes``. Under Roy's published protocol, each epoch's.
        evidence: Class probabilities as if the classes were equally common; scores are made from these.
        probability: The same with the training people's class shares; calibration is drawn from these.
        importance: Permutation importance by channel, in ``importance.IMPORTANCE_UNIT``.
        chosen: The share of folds that used each channel.
        attention: BiSAM's mean attention by channel and descriptor. It mostly repeats the relevance weights
            that the network is given.
        branch_share: BiSAM's mean share of the decision by branch.
        channel_p: Each channel's p value against shuffled labels, corrected for the number of channels.
        stability: The share of folds in which each channel's importance was above 0.
        person: Whose each prediction is; None means a person each.
        centre: Where each prediction is from, if whole centres were held out.
        average: How precision, recall and F1 are made: "positive", "macro" or "weighted".
    """

    protocol: str
    method: str
    classes: tuple[str, ...]
    y: np.ndarray
    evidence: np.ndarray
    probability: np.ndarray
    importance: dict[str, float] = field(default_factory=dict)
    chosen: dict[str, float] = field(default_factory=dict)
    attention: dict[str, float] = field(default_factory=dict)
    branch_share: dict[str, float] = field(default_factory=dict)
    channel_p: dict[str, float] = field(default_factory=dict)
    stability: dict[str, float] = field(default_factory=dict)
    person: np.ndarray | None = None
    centre: tuple[str, ...] = ()
    average: str = "positive"

    @cached_property
    def auroc(self) -> Score:
        """The headline score. Only the strict protocol has intervals; the papers give none."""
        return self._score("auroc")

    @cached_property
    def scores(self) -> dict[str, Score]:
        """All of ``METRICS``."""
        return {name: self.auroc if name == "auroc" else self._score(name) for name in METRICS}

    @property
    def confusion(self) -> np.ndarray:
        """Counts of true class (rows) by called class (columns)."""
        return confusion(self.y, self.evidence)

    @property
    def channels_beyond_chance(self) -> list[str]:
        """The channels whose importance shuffled labels do not explain, the most important first."""
        named = (name for name, p in self.channel_p.items() if p <= LEVEL)
        return sorted(named, key=lambda name: -self.importance[name])

    @cached_property
    def by_centre(self) -> dict[str, "EegValidation"]:
        """The predictions for each centre that was held out."""
        parts = {name: np.array(self.centre) == name for name in sorted(set(self.centre))}
        return {
            name: EegValidation(
                self.protocol,
                "this centre held out",
                self.classes,
                self.y[rows],
                self.evidence[rows],
                self.probability[rows],
                person=self._sample.person[rows],
            )
            for name, rows in parts.items()
        }

    def score_sheet(self) -> ScoreSheet:
        """Its scores, under its own protocol."""
        return ScoreSheet(score_rows(self.scores, self.protocol), self.method)

    def _brief(self) -> list[str]:
        return [f"{self.auroc}, with {self.method}", f"{len(self.y)} predictions, {self.protocol} protocol"]

    @property
    def _sample(self) -> Sample:
        return Sample(self.y, np.arange(len(self.y)) if self.person is None else self.person)

    def _score(self, name: str) -> Score:
        value = metric(name, self.y, self.evidence, self.average)
        if self.protocol != STRICT:
            return Score(METRICS[name], value)
        return Score(METRICS[name], value).within(interval(name, self._sample, self.evidence), _TOO_FEW)

    def minus(self, other: "EegValidation", name: str = "auroc") -> Score:
        """This design's lead over ``other`` on the same people, with a paired interval.

        ``name`` is "auroc", "accuracy", "precision", "recall", "f1" or "kappa".
        """
        if not np.array_equal(self.y, other.y):
            raise ValueError("A paired comparison needs the same people in the same order.")
        value = metric(name, self.y, self.evidence) - metric(name, self.y, other.evidence)
        lead = Score(f"difference in {METRICS[name]}", value, baseline=0.0)
        return lead.within(lead_interval(name, self._sample, self.evidence, other.evidence), _TOO_FEW)

    def to_json(self) -> dict[str, object]:
        """Each metric, with any interval, and the confusion matrix; the same for each centre."""
        values: dict[str, object] = {}
        for name, score in self.scores.items():
            values[name] = score.value
            if self.protocol == STRICT:
                values[f"{name}_ci"] = [score.low, score.high]
        if self.centre:
            values["centres"] = {
                name: {"n_people": len(part.y)} | part.to_json() for name, part in self.by_centre.items()
            }
        values["average"] = "macro" if self.average == "positive" and len(self.classes) > 2 else self.average
        return dict(
            plain(values | {"confusion": self.confusion, "classes": self.classes, "method": self.method})
        )


def score_rows(scores: dict[str, Score], protocol: str = STRICT, part: str = "") -> tuple[ScoreRow, ...]:
    """Scores by metric, as the rows of a sheet."""
    return tuple(ScoreRow(name, score, protocol, part) for name, score in scores.items())
