"""What the results of this package share: they are trusted no further than the result that they explain."""

from fogcore.core.cards import ModelCard
from fogcore.core.result import Finding, Result


class Account(Result):
    """An account of a model's answers.

    Attributes:
        background_note: What the result is compared with.
        card: The model's card.
        notes: What a reader of the account should know.
        about: The finding of the result that is explained. Its warnings, notes and stamp carry over.
    """

    background_note: str
    card: ModelCard
    notes: tuple[str, ...]
    about: Finding | None

    @property
    def demonstration(self) -> bool:
        """Whether the model, or the patient whose result is explained, is simulated."""
        return self.card.demonstration or (self.about is not None and self.about.stamped)

    def _finding(self, question: str, answer: str, uncertainty: str, facts: dict[str, str]) -> Finding:
        about = self.about
        return Finding(
            question,
            answer,
            uncertainty,
            facts,
            card=self.card,
            notes=tuple(dict.fromkeys((*(about.notes if about else ()), *self.notes))),
            warnings=about.warnings if about else (),
            demonstration=self.demonstration,
        )
