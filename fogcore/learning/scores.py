"""The one view of scores. Every validation, and every model that keeps one, gives it by ``score_sheet()``."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fogcore.core.brief import Brief
from fogcore.core.cards import ModelCard, Score
from fogcore.core.result import Finding, Result, plain
from fogcore.core.wording import listed

if TYPE_CHECKING:
    import pandas as pd

# The package offers the first four as its own, and a lazy import cannot reach outside it.
__all__ = ["Finding", "ModelCard", "Result", "Score", "ScoreRow", "ScoreSheet"]

STRICT, PUBLISHED, BASELINE = "strict", "published", "baseline"
_HEADINGS = {STRICT: "Strict (95% interval)", PUBLISHED: "Published", BASELINE: "Baseline, strict"}
_SHOWN = 3
_TWO_DECIMALS = "{:z.2f}"


@dataclass(frozen=True)
class ScoreRow:
    """One figure of a :class:`ScoreSheet`.

    Attributes:
        metric: Its key, the same in every domain, such as ``auroc``, ``f1``, ``accuracy`` or ``rmse``.
        score: Its name in words, value, interval and baseline.
        protocol: ``strict``, ``published``, or ``baseline`` for a simpler model on the strict folds.
        part: What it is a figure of, where there are several: a state, a montage, a set of signals.
        sd: Its standard deviation over folds, where a paper reports that.
    """

    metric: str
    score: Score
    protocol: str = STRICT
    part: str = ""
    sd: float = math.nan

    def text(self, form: str = _TWO_DECIMALS) -> str:
        """The figure for a table's cell, each number put into ``form``."""
        return self.score.text(form) + (f" ± {form.format(self.sd)}" if math.isfinite(self.sd) else "")


@dataclass(frozen=True)
class ScoreSheet(Brief):
    """A validation's figures, whatever was validated. ``sheet["auroc"]`` is the strict :class:`Score`.

    Attributes:
        rows: The figures. The first is the headline.
        held_out: How the strict protocol tested, completing "with ...", such as "patients held out".
    """

    rows: tuple[ScoreRow, ...]
    held_out: str = ""

    @classmethod
    def joined(cls, sheets: Iterable[ScoreSheet]) -> ScoreSheet:
        """One sheet with the rows of all ``sheets``, which were tested as the first one says."""
        sheets = tuple(sheets)
        return cls(tuple(row for sheet in sheets for row in sheet.rows), sheets[0].held_out)

    def __getitem__(self, metric: str) -> Score:
        return self.score(metric)

    def __contains__(self, metric: str) -> bool:
        return any((row.metric, row.protocol) == (metric, STRICT) for row in self.rows)

    def score(self, metric: str, part: str | None = None, protocol: str = STRICT) -> Score:
        """One figure. Raises ``KeyError``, naming those that there are, if it was not measured.

        Args:
            metric: Such as ``auroc``.
            part: Which state, montage or set of signals; by default the first that has this metric.
            protocol: ``strict``, ``published`` or ``baseline``.
        """
        for row in self.rows:
            if (row.metric, row.protocol) == (metric, protocol) and part in (None, row.part):
                return row.score
        known = "; ".join(
            f"{name}s {listed(dict.fromkeys(repr(getattr(row, name)) for row in self.rows), 12)}"
            for name in ("metric", "part", "protocol")
        )
        raise KeyError(f"No {protocol} {metric}{f' of {part}' if part else ''}. There are {known}.")

    def table(self) -> pd.DataFrame:
        """One row of numbers per figure."""
        import pandas as pd

        columns = ["protocol", "part", "metric", "value", "low", "high", "sd", "baseline"]
        return pd.DataFrame(self.to_json(), columns=columns).astype(dict.fromkeys(columns[3:], float))

    def side_by_side(self, forms: Mapping[str, str] | None = None) -> pd.DataFrame:
        """The protocols beside one another, as text for reading.

        Args:
            forms: By metric, how to write its numbers, such as "{:.0%}"; by default with two decimals.
        """
        import pandas as pd

        parted = len({row.part for row in self.rows}) > 1
        cells: dict[tuple[str, str], dict[str, str]] = {}
        for row in self.rows:
            name = row.score.name[:1].upper() + row.score.name[1:]
            line = cells.setdefault((row.part, row.metric), {"Of": row.part, "Score": name})
            form = (forms or {}).get(row.metric, _TWO_DECIMALS)
            line[_HEADINGS[row.protocol]] = row.text(form)
            if row.protocol == STRICT and row.score.baseline is not None:
                line.setdefault(_HEADINGS[BASELINE], Score("", row.score.baseline).text(form))
        used = [heading for heading in _HEADINGS.values() if any(heading in line for line in cells.values())]
        return pd.DataFrame(cells.values(), columns=[*["Of"] * parted, "Score", *used]).fillna("")

    def to_json(self) -> list[dict[str, Any]]:
        """The rows of :meth:`table`, in JSON's own types."""
        return [
            plain(
                {"protocol": row.protocol, "part": row.part, "metric": row.metric, "value": row.score.value}
                | {"low": row.score.low, "high": row.score.high, "sd": row.sd, "baseline": row.score.baseline}
                | ({"no_interval": row.score.no_interval} if row.score.no_interval else {})
            )
            for row in self.rows
        ]

    def _brief(self) -> list[str]:
        protocols = ", ".join(dict.fromkeys(row.protocol for row in self.rows))
        strict = [row for row in self.rows if row.protocol == STRICT]
        shown = (strict or self.rows)[:_SHOWN]
        how = f", with {self.held_out}" if strict and self.held_out else ""
        return [
            f"{len(self.rows)} figures ({protocols}){how}",
            *(f"{row.part}: " * bool(row.part) + str(row.score) for row in shown),
        ]
