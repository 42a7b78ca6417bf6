"""The small pictures of the overview and the letter. Each is labelled directly, and needs no colour."""

import datetime

from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, date2num
from matplotlib.figure import Figure

from fogcore.core.wording import percent_text
from fogcore.plots.svg import svg_of
from fogcore.record.comparison import Change
from fogcore.record.figures import Pool, state_text
from fogcore.record.trends import Trend

_SIZE_IN = (3.7, 1.75)
_MARKS = {"OFF": ("#B04700", "s", "-"), "ON": ("#3F9BD3", "o", "--"), "unknown": ("#7F8A96", "^", ":")}
_CHANCE = "#7F8A96"
_MOST_DATES = 4


def states_svg(change: Change) -> str:
    """Time frozen OFF and ON, with where chance alone could have put ON."""
    figure, axes = _frame()
    low, high = change.chance
    axes.barh(1, high - low, 0.78, low, color=_CHANCE, alpha=0.22, linewidth=0)
    ends = []
    for row, pool in enumerate((change.before, change.after)):
        axes.barh(row, pool.percent, 0.5, color=_MARKS[pool.medication][0])
        if reach := _range(pool):
            axes.plot(reach, (row, row), color="black", linewidth=1, marker="|")
        ends.append(max(reach or (pool.percent,)))
        label = percent_text(pool.percent)
        axes.annotate(label, (ends[-1], row), (4, 0), textcoords="offset points", va="center", weight="bold")
    right = 1.28 * max(*ends, 0.85 * high, 8)
    side, at = ("left", low) if low + high < right else ("right", high)
    axes.text(at, 1.46, " where chance could put ON ", ha=side, va="top", size=8.5)
    axes.set(xlim=(0, right), ylim=(1.85, -0.45), yticks=(0, 1), yticklabels=("OFF", "ON"))
    axes.set(xlabel="Time frozen (%)", xticks=[tick for tick in axes.get_xticks() if tick <= min(right, 100)])
    axes.tick_params(axis="y", length=0, labelsize=11)
    return svg_of(figure)


def trend_svg(trend: Trend) -> str:
    """Time frozen at each visit, a line for each state."""
    figure, axes = _frame()
    for state, (colour, marker, line) in _MARKS.items():
        if not (own := {date: pool for (date, each), pool in trend.occasions.items() if each == state}):
            continue
        days, percents = date2num(list(own)), [pool.percent for pool in own.values()]
        axes.plot(days, percents, line, color=colour, marker=marker, clip_on=False, label=state_text(state))
        for day, pool in zip(days, own.values(), strict=True):
            if reach := _range(pool):
                axes.plot((day, day), reach, color=colour, linewidth=1, marker="_")
    axes.set(ylabel="Frozen (%)", ylim=(0, max(axes.get_ylim()[1], 5)), xticks=_ticks(trend))
    days = date2num([date for date, _ in trend.occasions])
    axes.xaxis.set_major_formatter(DateFormatter("%b %Y" if days.max() - days.min() > 150 else "%d %b"))
    axes.margins(x=0.12)
    axes.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 0.92), frameon=False, columnspacing=1)
    return svg_of(figure)


def _frame() -> tuple[Figure, Axes]:
    figure = Figure(figsize=_SIZE_IN, layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    return figure, axes


def _range(pool: Pool) -> tuple[float, float] | None:
    return None if pool.seen else pool.interval


def _ticks(trend: Trend) -> list[float]:
    """The visits' own dates, from the last back, as far as their labels have room."""
    dates: list[datetime.date] = sorted({date for date, _ in trend.occasions}, reverse=True)
    room, kept = (dates[0] - dates[-1]) / (_MOST_DATES - 0.5), dates[:1]
    for date in dates[1:]:
        if kept[-1] - date >= room:
            kept.append(date)
    return list(date2num(kept))
