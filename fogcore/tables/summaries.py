"""Rows that sum up other rows: means, deviations, counts, extremes and totals, labelled or not.

A label such as "Average" settles it. One that could be a name or initials, such as "Max" or "SD", needs
the support of the row's values or of the rows beside it.
"""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from fogcore.core.wording import listed
from fogcore.errors import FogError
from fogcore.tables.names import normalise, words_of
from fogcore.tables.table import Table, typed

# For each statistic, the labels that can be nothing else, and those that could also be somebody's name.
_LABELS = {
    "sd": (
        r"(st|std|stand|standard)_?(dev|deviation|abw|abweichung|afwijking|deviatie|avvikelse)[ps]?|stdv"
        r"|stabw[ns]?|ecart_?type|desv(iacion|io)?_?(est|estandar|tipica|tip|pad|padrao)|dev(iazione)?_?st\w*"
        r"|standaard_?(deviatie|afwijking)|odchylenie\w*|standart_sapma|стандартное_отклонение|标准差|標準偏差",
        r"s_?d|std|d_?e|d_?s|d_?p|e_?t|sa|σ",
    ),
    "cv": (
        r"(pct_)c_?o?v|c_?o?v_pct|co?eff?\w*_(of_|de_|di_)?var\w*|variationskoeffizient|variability",
        r"c_?v|cov|vk|rsd",
    ),
    "spread": (
        r"variance|varianz|varianza|(st|std|standard)_?err(or)?|standardfehler|iqr|range|spannweite|etendue"
        r"|(95_)?(pct_)?(ci|confidence_interval)_?(95)?_?(pct)?_(lower|upper|low|high)|95_pct_ci|ci_?95"
        r"|quartile|percentile|ratio|asymmetry|symmetry(_index)?|difference",
        r"se|sem|var|ci|asi|diff|q[13]|(25|50|75)_pct",
    ),
    "mean": (
        r"means?|averages?|avg|mittelwerte?|durchschnitt|moyennes?|promedio|gemiddelde?|medelvarde"
        r"|gennemsnit|gjennomsnitt|keskiarvo|srednia|prumer|ortalama|среднее|平均[值値]?|평균",
        r"media|mittel|medel|moy|ave|mw|gem|m|ø",
    ),
    "median": (r"median[ae]?|mediaan|медиана|中位数|中央値", r"mdn"),
    "min": (r"minimum|minim[oa]|最小[值値]", r"min"),
    "max": (r"maximum|最大[值値]", r"max|maxim[oa]|massimo"),
    "sum": (r"totals?|summe|gesamt|totaal|totale|somme|итого|合计|合計", r"sum|suma|soma|somma|som"),
    "norm": (r"norms?|normative|normal_(values?|range)|normwerte?|references?|referenz\w*", r"ref"),
    "count": (r"count|anzahl|aantal|effectif|recuento|conteggio|(number|no|n)_(of_)?samples", r"n|nb"),
}
_PATTERNS = [
    (kind, plain, re.compile(rf"(?<![^_])(?:{pattern})(?![^_])"))
    for plain in (True, False)
    for kind, both in _LABELS.items()
    for pattern in [both[not plain]]
]
_SIDES = r"left|right|both|links|rechts|gauche|droite?|izquierd[ao]|derech[ao]|sinistr[ao]|destr[ao]"
_QUALIFIER = re.compile(
    rf"{_SIDES}|[lr]|lt|rt|all|overall|grand|group|cohort|sample|of|the|over|across|values?|pct|and|on|off"
    r"|(trial|walk|cycle|stride|step|side|patient|subject|participant|control|leg)s?|pass(es)?|foot|feet"
    r"|alle|generale?|globale?|"
)
_CENTRES = ("mean", "median")
_MOST_UNLABELLED = 8
_MOST_COLUMNS, _MOST_GROUPS = 300, 2000
_AGREEING = 0.66


@dataclass(frozen=True)
class _Label:
    """A cell that names a statistic: ``plain``ly or not, and ``alone`` or with words such as an id."""

    kind: str
    plain: bool
    alone: bool


def _label(cell: str) -> _Label | None:
    marked = re.sub(r"\(?\bn ?= ?\d+\)?", "", cell[:80], flags=re.IGNORECASE)
    marked = marked.replace("%", " pct ").replace("#", " number ")
    for text in dict.fromkeys((normalise(marked), "_".join(words_of(marked)))):
        found = []
        for kind, plain, pattern in _PATTERNS:
            text, count = pattern.subn("", text)
            found += [(kind, plain)] * bool(count)
        if found:
            rest = text.split("_")
            # "Mean ± SD" leads with the mean, and "Mean ratio" is a ratio.
            kinds = [kind for kind, _ in found]
            kind = "mean" if {"mean", "sd"} <= set(kinds) else kinds[0]
            plain = found[0][1] or any(re.fullmatch(_SIDES, word) for word in rest)
            return _Label(kind, plain, all(map(_QUALIFIER.fullmatch, rest)))
    return None


def _statistics(values: np.ndarray) -> list[tuple[str, np.ndarray]]:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        mean, count = np.nanmean(values, axis=0), np.isfinite(values).sum(axis=0)
        spreads = [np.nanstd(values, axis=0, ddof=ddof) for ddof in (1, 0)]
        return [
            ("mean", mean),
            *(("sd", sd) for sd in spreads),
            *(("cv", scale * sd / mean) for sd in spreads for scale in (1, 100)),
            *(("spread", each) for each in (spreads[0] ** 2, spreads[0] / np.sqrt(count))),
            ("median", np.nanmedian(values, axis=0)),
            ("min", np.nanmin(values, axis=0)),
            ("max", np.nanmax(values, axis=0)),
            ("sum", np.nansum(values, axis=0)),
            ("count", count.astype(float)),
        ]


def _equalled(row: np.ndarray, statistics: list[tuple[str, np.ndarray]]) -> set[str]:
    """The statistics that the row equals in most of its columns, to the digits that it is written with."""
    known = np.isfinite(row)
    kinds = set()
    with np.errstate(all="ignore"):
        rounding = np.zeros(len(row))
        for digits in range(6, -1, -1):
            rounding[np.abs(row - np.round(row, digits)) < 1e-9] = 0.51 * 10.0**-digits
        for kind, expected in statistics:
            most, slack = (0.35, 0.02) if kind in ("sd", "cv", "spread") else (0.02, 0.0005)
            allowed = np.minimum(rounding, most * np.abs(expected)) + slack * np.abs(expected) + 1e-12
            if known.any() and np.mean((np.abs(row - expected) <= allowed)[known]) >= _AGREEING:
                kinds.add(kind)
    return kinds


class _Candidates:
    """A table's numbers and texts, and the rows whose texts name a statistic."""

    def __init__(self, table: Table, as_text: Callable[[str], bool] | None) -> None:
        frame = table.frame.iloc[:, :_MOST_COLUMNS]
        numbers = {name: table.numbers(name) for name in frame if not (as_text and as_text(name))}
        measured = [n for n, cells in numbers.items() if 2 * np.isfinite(cells).sum() > frame[n].count()]
        self.values = np.array([numbers[name] for name in measured]).reshape(-1, len(frame)).T
        worded = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
        self.texts = frame[worded].fillna("").astype(str).to_numpy(object)
        self.naming = [index for index, name in enumerate(worded) if name not in measured]
        filled = frame.notna().to_numpy()
        self.named = filled[:, 0]
        self.labels: dict[int, tuple[int, _Label]] = {}
        self.leads: set[int] = set()
        for column, name in enumerate(worded[:6]):
            known = {cell: _label(cell) for cell in pd.unique(self.texts[:, column]) if not cell.isdigit()}
            first = ~filled[:, : list(frame).index(name)].any(axis=1)
            found = {(label.kind, label.plain) for label in known.values() if label}
            # Alone in its column, an M further along a row is a sex, and a recurring Max is a person.
            lone = len(found) == 1 and not any(plain for _, plain in found)
            counts = Counter(self.texts[:, column])
            for row, cell in enumerate(self.texts[:, column]):
                if lone and (not first[row] or counts[cell] > 2):
                    continue
                if (label := known.get(cell)) and row not in self.labels:
                    self.labels[row] = column, label
                    self.leads |= {row} if first[row] else set()
        self.data = np.ones(len(frame), dtype=bool)
        self.data[list(self.labels)] = False
        self._data_rows = np.flatnonzero(self.data)
        self._breaks = np.flatnonzero(~self.data)
        self._known: dict[object, list[tuple[str, np.ndarray]]] = {}

    def _blocks(self, row: int) -> Iterator[tuple[int, int]]:
        """Where the whole table, and the runs of data next above and below a row, start and stop."""
        yield 0, len(self.data)
        place = int(np.searchsorted(self._data_rows, row))
        for near in self._data_rows[max(0, place - 1) : place + 1]:
            after = int(np.searchsorted(self._breaks, near))
            stop = self._breaks[after] if after < len(self._breaks) else len(self.data)
            yield (self._breaks[after - 1] + 1 if after else 0), stop

    def _of(self, start: int, stop: int, column: int = -1, text: str = "") -> list[tuple[str, np.ndarray]]:
        if (key := (start, stop, column, text)) not in self._known and len(self._known) < _MOST_GROUPS:
            chosen = self.data[start:stop] & (self.texts[start:stop, column] == text if text else True)
            self._known[key] = _statistics(self.values[start:stop][chosen]) if chosen.sum() > 1 else []
        return self._known.get(key, [])

    def computed(self, row: int) -> bool:
        """Whether the row is what its label says: of all data, of a block, or of rows that share a text."""
        column, label = self.labels[row]
        shared = [(other, self.texts[row, other]) for other in self.naming[:6] if other != column]
        groups = [(-1, ""), *((other, text) for other, text in shared if text)]
        candidates = (self._of(*block, *group) for block in self._blocks(row) for group in groups)
        own = [each for statistics in candidates for each in statistics if each[0] == label.kind]
        return bool(own and _equalled(self.values[row], own))

    def out_of_scale(self, row: int) -> bool:
        """Whether the row's values are all several times smaller than any of the data."""
        known = np.isfinite(self.values[row])
        least = dict(self._of(0, len(self.data))).get("min")
        return least is not None and known.any() and bool(np.all((self.values[row] < 0.25 * least)[known]))

    def continues(self, row: int) -> bool:
        """Whether a row below a summary, under any label, is a spread of the data or a closing norm."""
        last = row == len(self.data) - 1
        if last and "normal" in map(normalise, self.texts[row, :1]):
            return bool(np.sum(self.texts[:, 0] == self.texts[row, 0]) == 1)
        above = self._data_rows[: np.searchsorted(self._data_rows, row)]
        if not len(above):
            return False
        starts = {0, *(start for start, _ in self._blocks(int(above[-1]) + 1) if start <= above[-1])}
        statistics = [each for start in starts for each in self._of(start, row)]
        return bool(_equalled(self.values[row], statistics) & {"sd", "cv"})

    def owner(self, row: int, column: int) -> tuple[str, ...]:
        """The texts before a column, which say whose row it is."""
        return tuple(self.texts[row, :column])


def _labelled(rows: _Candidates) -> set[int]:
    """The rows that are summaries by their label, with the support that the label needs."""
    kinds: dict[int, set[str]] = {}
    for column, label in rows.labels.values():
        kinds.setdefault(column, set()).add(label.kind)
    sure = set()
    for row, (column, label) in rows.labels.items():
        # Further along a row, "average" may be an answer, unless that column lists several statistics.
        placed = row in rows.leads or len(kinds[column]) > 1
        if label.plain and label.alone and placed:
            sure.add(row)
        elif label.plain or row in rows.leads:
            small = label.kind == "sd" and rows.out_of_scale(row)
            sure |= {row} if small or rows.computed(row) else set()
    for row, (column, label) in sorted(rows.labels.items()):
        beside = {
            step: near[1].kind
            for step in (-1, 1)
            if (near := rows.labels.get(row + step)) and near[0] == column
        }
        follows = -1 in beside and row - 1 in sure
        if row in sure:
            continue
        if label.kind in _CENTRES:
            paired = beside.get(1) in ("sd", "cv", "spread") and (
                label.plain or row + 1 in sure or (not rows.data.any() and beside[1] == "sd")
            )
        elif label.kind in ("min", "max"):
            paired = follows and {"min": "max", "max": "min"}[label.kind] in beside.values()
        elif label.kind == "count" and beside.get(1) in _CENTRES and row + 1 in sure:
            paired = not np.any(rows.values[row] % 1 > 0)
        else:
            paired = follows and (label.alone or not rows.labels[row - 1][1].alone)
        if paired or (label.alone and follows and rows.computed(row)):
            sure.add(row)
    return sure


def _unlabelled(rows: _Candidates, left: np.ndarray) -> set[int]:
    """Rows at either end that equal the mean and a spread of the others, or the mean and have no name."""
    for size in range(min(_MOST_UNLABELLED, len(left) - 2), 0, -1):
        for edge, rest in ((left[-size:], left[:-size]), (left[:size], left[size:])):
            statistics = _statistics(rows.values[rest])
            if not np.any(dict(statistics)["sd"] > 0):
                continue
            found = [_equalled(rows.values[row], statistics) for row in edge]
            means = [row for row, kinds in zip(edge, found, strict=True) if "mean" in kinds]
            spreads = [row for row, kinds in zip(edge, found, strict=True) if kinds & {"sd", "cv"}]
            nameless = not rows.named[edge].any() and rows.named[rest].all()
            inner = edge[0] if edge[0] > rest[0] else edge[-1]
            # A row of data may well be the smallest of the others, so the run is not widened by one.
            bounded = inner in means + spreads or len(set(map(frozenset, found))) > 3
            # Rows that are named like the others need more numbers to rule out chance.
            alike = len({len(text) for text in rows.texts[left, :1].ravel()}) == 1
            enough = rows.values.shape[1] * len(rest) > (5 if alike else 3)
            if all(found) and means and bounded and (nameless or (enough and set(spreads) - set(means))):
                return set(map(int, edge))
    return set()


def _standing_in(rows: _Candidates, summaries: set[int]) -> set[int]:
    """The means, or else medians, of people who have no other rows: they are all the data there is."""
    others = [row for row in range(len(rows.data)) if row not in summaries]
    columns = {rows.labels[row][0] for row in summaries}
    owners = {column: {rows.owner(row, column) for row in others} for column in columns}
    kept: set[int] = set()
    for kind in _CENTRES:
        for row in summaries:
            column, label = rows.labels[row]
            owner = rows.owner(row, column)
            unowned = row in rows.leads or not any(owner)
            if label.kind == kind and not (others if unowned else owner in owners[column]):
                kept.add(row)
        others += kept
        for column in columns:
            owners[column] |= {rows.owner(row, column) for row in kept}
    return kept


def without_summaries(table: Table, as_text: Callable[[str], bool] | None = None) -> Table:
    """A table of people, walks or cycles without the rows that sum up others, which a note names.

    Where means are all that the table holds of someone, they stay. Not for a table with a row per measure.

    Args:
        table: As read.
        as_text: What ``read_table`` was given. Other columns become numeric if only a label made them text.
    """
    rows = _Candidates(table, as_text)
    summaries = _labelled(rows)
    means = _standing_in(rows, summaries)
    labelled = summaries - means
    below = [row + 1 for row in sorted(labelled) if row + 1 < len(rows.data) and rows.data[row + 1]]
    unlabelled = {row for row in below[-_MOST_GROUPS:] if rows.continues(row)}
    left = np.setdiff1d(np.arange(len(rows.data)), [*labelled, *unlabelled])
    unlabelled |= _unlabelled(rows, left) if rows.values.size else set()

    def cells(chosen: set[int]) -> list[str]:
        return [*dict.fromkeys(f"'{rows.texts[row, rows.labels[row][0]][:30]}'" for row in sorted(chosen))]

    numbers = [row + 1 for row in sorted(unlabelled)]
    namesakes = {row for row in rows.leads - summaries - unlabelled if rows.labels[row][1].alone}
    notes = [
        labelled and f"Rows that sum up others were left out: {listed(cells(labelled))}.",
        unlabelled
        and f"Rows left out as a mean, spread or norm of the others, by number: {listed(numbers)}.",
        means and f"Where the table holds nothing else, its summaries were read: {listed(cells(means))}.",
        namesakes and f"Read as data, since their values do not sum up others: {listed(cells(namesakes))}.",
    ]
    frame = table.frame
    if dropped := sorted(labelled | unlabelled):
        if len(dropped) == len(frame):
            raise FogError(
                f"The table holds only summaries, and no mean among them: {listed(cells(labelled))}.",
                "Export the rows that they were computed from.",
                table.source.name,
            )
        frame = frame.drop(index=frame.index[dropped]).reset_index(drop=True)
        for name in frame:
            if not pd.api.types.is_numeric_dtype(frame[name]) and not (as_text and as_text(name)):
                frame[name] = typed(pa.array(frame[name], pa.string(), from_pandas=True), table.decimal)
    return replace(table, frame=frame, notes=(*table.notes, *(str(note) for note in notes if note)))
