"""A comparison of montages as figures alone: what is drawn, saved, exported and shipped."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fogcore.core.cards import ModelCard, Score
from fogcore.core.result import Finding, Result
from fogcore.core.storage import storable
from fogcore.eeg.chance import LEVEL
from fogcore.eeg.montages import ALL, TOP, top_count
from fogcore.eeg.validation import score_rows
from fogcore.learning.model_files import checked_name
from fogcore.learning.portable.base import require
from fogcore.learning.scores import BASELINE, ScoreRow, ScoreSheet

if TYPE_CHECKING:
    import pandas as pd

SIMULATED_SCORES = "Scores of simulated people show that the method runs, never how accurate it is."

_LEADS = {"auroc_minus_all": "Lead over all channels", "auroc_minus_baseline": "Lead over the baseline"}
_READABLE = {"auroc": "AUROC", "accuracy": "Accuracy", "f1": "F1"} | _LEADS


@storable("eeg.montage_figures")
@dataclass(frozen=True)
class Figures:
    """What one model scored on one montage.

    Attributes:
        label: The montage's name, or the model's where models are compared.
        n_channels: How many each fold's model read.
        scores: By metric, with the paired leads ``auroc_minus_all`` and ``auroc_minus_baseline``.
        leads: Its paired AUROC lead over each montage, by that one's key.
        centres: Its AUROC at each centre that was held out.
        importance, channel_p, stability, chosen: By channel, as in ``EegValidation``.
    """

    label: str
    n_channels: int
    scores: dict[str, Score]
    leads: dict[str, Score] = field(default_factory=dict)
    centres: dict[str, Score] = field(default_factory=dict)
    importance: dict[str, float] = field(default_factory=dict)
    channel_p: dict[str, float] = field(default_factory=dict)
    stability: dict[str, float] = field(default_factory=dict)
    chosen: dict[str, float] = field(default_factory=dict)

    @property
    def channels_beyond_chance(self) -> list[str] | None:
        """The most important first; None if they were not tested."""
        named = (name for name, p in self.channel_p.items() if p <= LEVEL)
        return sorted(named, key=lambda name: -self.importance[name]) if self.channel_p else None

    @property
    def mapped(self) -> dict[str, float]:
        """The importance of its channels: for a "topN", of those chosen most often or beyond chance."""
        ranked = sorted(self.chosen, key=lambda name: (-self.chosen[name], -self.importance[name]))
        shown = (*ranked[: self.n_channels], *(self.channels_beyond_chance or ()))
        return {name: self.importance[name] for name in shown}


@storable("eeg.montage_comparison")
@dataclass(frozen=True, eq=False)
class MontageComparison(Result):
    """The figures of a ``MontageLab``. It holds no person's row, no prediction and no model.

    ``fogcore.save_model`` writes it to a file, and ``fogcore.load_model`` reads it back.

    Attributes:
        card: Of the model on all channels, under the comparison's own name.
        model: The name of the model that every montage was given to.
        people: The size of each class.
        channels: The whole cap's.
        montages: The figures of each, under keys such as "all", "top4" and "Fz,Cz".
        baseline: Those of logistic regression on all channels.
        others: Those of further models on all channels.
        centres: The number of people at each centre that was held out.
        positive: The name of the positive class.
        differences: Hedges' g of log power, that class minus the rest, by band and channel.
        difference_p: Their p values against shuffled labels, corrected for all bands and channels.
        attention, branch_share: BiSAM's on all channels, as in ``EegValidation``.
        caveat: What the label is, if it is not freezing. Every figure and export carries it.
        credit: Whose data it is. Every export carries it.
        notes: What was left out or held together.
        warnings: Reasons to doubt the scores.
    """

    card: ModelCard
    model: str
    people: dict[str, int]
    channels: tuple[str, ...]
    montages: dict[str, Figures]
    baseline: Figures
    others: tuple[Figures, ...] = ()
    centres: dict[str, int] = field(default_factory=dict)
    positive: str = ""
    differences: dict[str, dict[str, float]] = field(default_factory=dict)
    difference_p: dict[str, dict[str, float]] = field(default_factory=dict)
    attention: dict[str, float] = field(default_factory=dict)
    branch_share: dict[str, float] = field(default_factory=dict)
    caveat: str = ""
    credit: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require(ALL in self.montages, "it lacks the whole cap")

    @property
    def demonstration(self) -> bool:
        """Whether the cohort is simulated."""
        return self.card.demonstration

    def named(self, name: str) -> "MontageComparison":
        """A copy called ``name``. Saving it replaces only an earlier copy of this one by the same name."""
        name = checked_name(name)
        identity = hashlib.sha256(f"{self.card.identity} {name}".encode()).hexdigest()[:12]
        return (
            self
            if name == self.card.name
            else replace(self, card=replace(self.card, name=name, identity=identity))
        )

    @property
    def compared(self) -> list[str]:
        """The montages shown side by side: all but those that only fill in the curve."""
        return [montage for montage in self.montages if montage in TOP or not top_count(montage)]

    @property
    def curve(self) -> list[str]:
        """The cohort's own top channels and the whole cap, fewest channels first."""
        own = (name for name in self.montages if name == ALL or top_count(name))
        return sorted(own, key=lambda name: self.montages[name].n_channels)

    @property
    def models(self) -> list[Figures]:
        """Each model on all channels: its own, the baseline unless it is that, and the others."""
        own = replace(self.montages[ALL], label=self.model)
        same = own.scores["auroc_minus_baseline"].low == own.scores["auroc_minus_baseline"].high
        return [own, *[self.baseline] * (not same), *self.others]

    @property
    def footnote(self) -> str:
        """What must stand under any figure of it."""
        stamp = "Demonstration: simulated people" * self.demonstration
        return " ".join(f"{text.rstrip('.')}." for text in (stamp, self.caveat, self.credit) if text)

    def score_sheet(self) -> ScoreSheet:
        """Each montage's scores and paired leads, with its key as the part, and the baseline under "all"."""
        rows: list[ScoreRow] = []
        for montage, figures in self.montages.items():
            leads = {name: replace(figures.scores[name], name=title) for name, title in _LEADS.items()}
            rows += score_rows(figures.scores | leads, part=montage)
        baseline = {name: score for name, score in self.baseline.scores.items() if name not in _LEADS}
        return ScoreSheet((*rows, *score_rows(baseline, BASELINE, ALL)), self.card.validation)

    def finding(self) -> Finding:
        """All channels against the best of the other montages."""
        shown = [self.montages[montage] for montage in self.compared]
        answer = f"{self.montages[ALL].scores['auroc']} on all channels"
        others = (figures for figures in shown if figures is not self.montages[ALL])
        if best := max(others, key=lambda figures: figures.scores["auroc"].value, default=None):
            answer += f"; {best.scores['auroc'].text()} on {best.label}, the best of the other montages"
        return Finding(
            question="What is lost with fewer electrodes?",
            answer=answer,
            uncertainty=SIMULATED_SCORES if self.demonstration else " ".join(self.card.limits),
            facts={figures.label: str(figures.scores["auroc"]) for figures in shown},
            card=self.card,
            notes=(*self.notes, *[self.credit] * bool(self.credit)),
            warnings=self.warnings,
            demonstration=self.demonstration,
        )

    def text(self) -> str:
        """The table of montages, that of the models, and how far to trust them."""
        tables = (table.to_string(index=False) for table in (self.readable_table(), self.model_table()))
        return "\n\n".join(tables) + f"\n{self.finding().uncertainty} {self.footnote}".rstrip()

    def _json(self) -> dict[str, Any]:
        def described(figures: Figures) -> dict[str, Any]:
            return {
                "label": figures.label,
                "n_channels": figures.n_channels,
                "importance": figures.mapped,
                "channels_beyond_chance": figures.channels_beyond_chance,
                "auroc": figures.scores["auroc"].value,
                "auroc_by_centre": {name: score.value for name, score in figures.centres.items()},
            }

        return {
            "montages": {name: described(figures) for name, figures in self.montages.items()},
            "models": [described(figures) for figures in self.models],
            "scores": self.score_sheet().to_json(),
            "method": self.card.validation,
            "people": self.people,
        }

    def table(self) -> "pd.DataFrame":
        """Each montage's scores, its paired AUROC leads, and its AUROC at each centre."""
        return self._numbers([("montage", figures) for figures in self.montages.values()])

    def whole_table(self) -> "pd.DataFrame":
        """As ``table``, with a further row for each other model on all channels."""
        rows = [("montage", figures) for figures in self.montages.values()]
        return self._numbers(rows + [("other_model", figures) for figures in self.models[1:]])

    def readable_table(self) -> "pd.DataFrame":
        """The main columns of ``table`` as text, for the montages shown side by side."""
        import pandas as pd

        return pd.DataFrame(
            {"Montage": figures.label}
            | {title: figures.scores[name].text() for name, title in _READABLE.items()}
            for figures in map(self.montages.__getitem__, self.compared)
        )

    def model_table(self) -> "pd.DataFrame":
        """Each model's AUROC on all channels as text: over everybody, and at each centre."""
        import pandas as pd

        rows = [f"Everybody ({sum(self.people.values())})"]
        rows += [f"{name} ({size})" for name, size in self.centres.items()]
        columns = {
            figures.label: [score.text() for score in (figures.scores["auroc"], *figures.centres.values())]
            for figures in self.models
        }
        return pd.DataFrame({"People held out": rows} | columns)

    def channel_table(self) -> "pd.DataFrame":
        """Per channel: importance, p value and stability by montage, choice, attention, group differences."""
        import pandas as pd

        shown = [self.montages[name] for name in self.compared]
        columns = {f"importance: {each.label}": each.importance for each in shown}
        columns |= {
            f"chosen: {self.montages[n].label}": self.montages[n].chosen for n in TOP if n in self.montages
        }
        columns |= {"attention": self.attention}
        columns |= {f"hedges_g: {band}": values for band, values in self.differences.items()}
        columns |= {f"corrected_p: {each.label}": each.channel_p for each in shown if each.channel_p}
        columns |= {f"stability: {each.label}": each.stability for each in shown if each.stability}
        columns |= {f"hedges_g_corrected_p: {band}": values for band, values in self.difference_p.items()}
        return self._signed(
            pd.DataFrame(columns, index=pd.Index(self.channels, name="channel")).reset_index()
        )

    def _numbers(self, rows: list[tuple[str, Figures]]) -> "pd.DataFrame":
        import pandas as pd

        records = []
        for column, figures in rows:
            record: dict[str, object] = {"montage": self.montages[ALL].label}
            record |= {column: figures.label, "n_channels": figures.n_channels}
            for name, score in (
                figures.scores | {f"auroc: {n}": s for n, s in figures.centres.items()}
            ).items():
                record |= {name: score.value, f"{name}_low": score.low, f"{name}_high": score.high}
            named = figures.channels_beyond_chance
            records.append(
                record | {"channels_beyond_chance": "not tested" if named is None else " ".join(named)}
            )
        frame = pd.DataFrame(records)
        return self._signed(frame[sorted(frame, key=lambda name: name not in ("montage", "other_model"))])

    def _signed(self, frame: "pd.DataFrame") -> "pd.DataFrame":
        return frame.assign(model=self.card.summary, **({"about": self.footnote} if self.footnote else {}))
