"""The protocol that every result follows, so that commands, pages and reports need not know its kind."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard
from fogcore.core.wording import counted

if TYPE_CHECKING:
    import pandas as pd

_MOST_WARNINGS = 2


@dataclass(frozen=True)
class Finding(Brief):
    """One result in plain words, as the overview and the report print it.

    Attributes:
        question: What it answers, such as "How severe is it?".
        answer: A few words, such as "12.4% of the time frozen".
        uncertainty: How far to trust the answer, in a sentence or two.
        facts: Further figures, as text by label.
        card: The card of the model that answered; None for a plain measurement.
        notes: What was converted, dropped or assumed.
        warnings: Reasons to doubt the answer, which stand next to it.
        demonstration: Whether the model or the patient is simulated.
    """

    question: str
    answer: str
    uncertainty: str
    facts: dict[str, str] = field(default_factory=dict)
    card: ModelCard | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    demonstration: bool = False

    @property
    def stamped(self) -> bool:
        """Whether this must be shown as a demonstration."""
        return self.demonstration or (self.card is not None and self.card.demonstration)

    def _brief(self) -> list[str]:
        more = len(self.warnings) - _MOST_WARNINGS
        return [
            "Demonstration. " * self.stamped + self.answer,
            self.uncertainty,
            f"Model: {self.card.summary}" if self.card else "",
            *(f"Warning: {warning}" for warning in self.warnings[:_MOST_WARNINGS]),
            f"And {counted(more, 'more warning')}, in finding().warnings." if more > 0 else "",
        ]


class Result(Brief):
    """An answer. A new kind defines ``demonstration``, ``finding``, ``table`` and ``_json``."""

    @property
    @abstractmethod
    def demonstration(self) -> bool:
        """Whether the data or the model is simulated, so that this is no finding about anybody."""

    @abstractmethod
    def finding(self) -> Finding:
        """The answer in plain words, with its model's card, its notes and its warnings."""

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The answer's rows, such as its episodes, channels, patients or scores."""

    @abstractmethod
    def _json(self) -> Mapping[str, Any]:
        """The keys of :meth:`to_json` that are this kind's own. Arrays and NaN are allowed."""

    def to_json(self) -> dict[str, Any]:
        """What the command prints with ``--json``, in JSON's own types. None is what cannot be measured."""
        own, finding = self._json(), self.finding()
        trust = {"model": finding.card.summary} if finding.card else {}
        shared = {"demonstration": self.demonstration, "notes": finding.notes, "warnings": finding.warnings}
        return dict(plain({**own, **trust, **shared, **own}))

    def text(self) -> str:
        """What the command prints without ``--json``, above the model, the warnings and the notes."""
        finding = self.finding()
        facts = (f"{label}: {fact}" for label, fact in finding.facts.items())
        return "\n  ".join([f"{finding.answer}. {finding.uncertainty}", *facts])

    def _brief(self) -> list[str]:
        return self.finding()._brief()


def plain(value: Any) -> Any:
    """``value`` in JSON's own types; what cannot be measured becomes None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value
