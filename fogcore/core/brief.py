"""A short ``repr``, for whatever a notebook may print."""

import textwrap
from abc import ABC, abstractmethod
from typing import Any

_WIDEST_LINE = 400


class Brief(ABC):
    """Prints as a few lines, however many arrays it holds."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A dataclass writes a __repr__ of every field unless the class itself has one, so the
        # inherited one is made its own.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        lines = (textwrap.shorten(line, _WIDEST_LINE, placeholder=" …") for line in self._brief() if line)
        return f"<{type(self).__name__}: " + "\n ".join(lines) + ">"

    @abstractmethod
    def _brief(self) -> list[str]:
        """The lines to print; empty ones are left out."""
