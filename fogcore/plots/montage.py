"""The montage lab's figures. Each can be saved alone, so each carries the comparison's footnote."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

from fogcore.core.cards import Score
from fogcore.eeg.chance import LEVEL
from fogcore.eeg.comparison import Figures, MontageComparison
from fogcore.eeg.design import MODALITIES
from fogcore.eeg.models.importance import IMPORTANCE_UNIT
from fogcore.eeg.montages import ALL, TOP
from fogcore.plots.head import colour_limits
from fogcore.plots.scalp import scalp_maps
from fogcore.plots.style import NEUTRAL, PALETTE, PRIMARY, safe, styled, translucent
from fogcore.plots.validation import score_intervals

if TYPE_CHECKING:
    from fogcore.eeg.lab import MontageLab

CURVE_NAME = "Own top channels, chosen inside each fold"
MAP_COLUMNS = 5

_FEW_CHANNELS = 3
_SYMBOLS = ("diamond", "square", "triangle-up", "triangle-down", "cross")
_LINE_PIXELS = 16

Maps = Mapping[str, tuple[Mapping[str, float], Sequence[str] | None]]
"""By title: the values, and the channels beyond chance."""


def chance_marks(beyond_chance: Sequence[str] | None) -> tuple[Sequence[str], str]:
    """What a map rings, and why it is faded if that is nothing."""
    if beyond_chance is None:
        return (), "not tested against chance"
    return beyond_chance, "" if beyond_chance else "nothing beyond chance"


def map_title(figures: Figures) -> str:
    """A montage's name and AUROC."""
    return f"{figures.label}: {figures.scores['auroc'].value:.2f}"


def mapped_montages(comparison: MontageComparison) -> tuple[list[Figures], tuple[float, float]]:
    """The montages to map, the largest first, and the ends of their one colour scale.

    A montage of three channels or fewer leans wholly on each, and would turn every other map white. It sets
    no end, so its colours may saturate.
    """
    shown = sorted(
        map(comparison.montages.__getitem__, comparison.compared), key=lambda each: -each.n_channels
    )
    large = [each for each in shown if each.n_channels > _FEW_CHANNELS] or shown
    return shown, colour_limits([value for each in large for value in each.mapped.values()], diverging=True)


def references(comparison: MontageComparison) -> dict[str, float]:
    """The AUROCs that montages are drawn against."""
    return {"Chance": 0.5, "Baseline, all channels": comparison.baseline.scores["auroc"].value}


def count_axis(comparison: MontageComparison) -> tuple[list[int], list[Score], list[Figures]]:
    """The curve's numbers of channels and AUROCs, and the fixed montages that stand beside it."""
    curve = [comparison.montages[name] for name in comparison.curve]
    fixed = [figures for name, figures in comparison.montages.items() if name not in comparison.curve]
    return [each.n_channels for each in curve], [each.scores["auroc"] for each in curve], fixed


def importance_maps(lab: "MontageLab | MontageComparison") -> go.Figure:
    """Each montage's channel importance on one colour scale, under its strict AUROC.

    Channels beyond chance are ringed, and a map that has none is faded.

    Args:
        lab: From ``eeg.compare_montages``, or a saved comparison.
    """
    comparison = _figures_of(lab)
    shown, limits = mapped_montages(comparison)
    maps = {map_title(each): (each.mapped, each.channels_beyond_chance) for each in shown}
    return _tested_maps(
        comparison, maps, unit=IMPORTANCE_UNIT, diverging=True, limits=limits, columns=MAP_COLUMNS
    )


def montage_scores(lab: "MontageLab | MontageComparison") -> go.Figure:
    """Each montage's strict AUROC and interval, against chance and the baseline.

    Args:
        lab: From ``eeg.compare_montages``, or a saved comparison.
    """
    comparison = _figures_of(lab)
    scores = {
        each.label: each.scores["auroc"] for each in map(comparison.montages.__getitem__, comparison.compared)
    }
    return _signed(score_intervals(scores, "Strict AUROC, 95% interval", references(comparison)), comparison)


def paired_leads(comparison: MontageComparison, against: str = ALL) -> go.Figure:
    """Each montage's AUROC minus that of the montage ``against``, on the same people."""
    shown = (comparison.montages[name] for name in comparison.compared if name != against)
    title = f"AUROC minus that of {safe(comparison.montages[against].label)}, paired 95% interval"
    leads = {each.label: each.leads[against] for each in shown}
    return _signed(score_intervals(leads, title, {"No difference": 0.0}), comparison)


def score_against_count(lab: "MontageLab | MontageComparison") -> go.Figure:
    """AUROC of the cohort's own top channels as more are kept, with its band and the fixed montages.

    Args:
        lab: From ``eeg.compare_montages``, or a saved comparison.
    """
    comparison = _figures_of(lab)
    counts, scores, fixed = count_axis(comparison)
    figure = go.Figure()
    figure.add_scatter(
        x=[*counts, *counts[::-1]],
        y=[*(score.high for score in scores), *(score.low for score in scores[::-1])],
        mode="none",
        fill="toself",
        fillcolor=translucent(PRIMARY, 0.15),
        name="Its 95% interval",
        hoverinfo="skip",
        legendrank=2,
    )
    figure.add_scatter(
        x=counts,
        y=[score.value for score in scores],
        mode="lines+markers",
        name=CURVE_NAME,
        line={"color": PRIMARY},
        text=[safe(score) for score in scores],
        hovertemplate="%{x} channels: %{text}<extra></extra>",
        legendrank=1,
    )
    for number, figures in enumerate(fixed):
        figure.add_scatter(
            x=[figures.n_channels],
            y=[figures.scores["auroc"].value],
            mode="markers",
            name=safe(figures.label),
            marker={"symbol": _SYMBOLS[number % 5], "size": 11, "color": PALETTE[1 + number % 7]},
            hovertemplate=f"{safe(figures.label)}: {safe(figures.scores['auroc'])}<extra></extra>",
        )
    for (name, value), dash in zip(references(comparison).items(), ("dot", "dash"), strict=True):
        figure.add_hline(
            value, line={"color": NEUTRAL, "dash": dash, "width": 1.5}, name=name, showlegend=True
        )
    figure.update_xaxes(title="Channels", type="log", tickvals=counts)
    figure.update_yaxes(title="Strict AUROC")
    legend = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top", "traceorder": "normal"}
    return _signed(styled(figure.update_layout(legend=legend, margin={"t": 10}), 370), comparison)


def stability_maps(comparison: MontageComparison) -> go.Figure:
    """In how many folds each channel of the whole cap helped, and was among the top 16, 8 and 4."""
    whole = comparison.montages[ALL]
    shares = {"Helped, among all channels": (whole.stability, whole)} if whole.stability else {}
    tops = (comparison.montages[name] for name in TOP if name in comparison.montages)
    shares |= {f"Chosen: {each.label.lower()}": (each.chosen, each) for each in tops}
    maps = {
        title: ({name: 100 * share.get(name, 0) for name in comparison.channels}, each.channels_beyond_chance)
        for title, (share, each) in shares.items()
    }
    return _tested_maps(comparison, maps, unit="% of folds", limits=(0, 100))


def difference_maps(comparison: MontageComparison) -> go.Figure:
    """Where power differs between the groups, a map per band on one scale."""
    maps = {
        band.capitalize(): (values, [name for name, p in comparison.difference_p[band].items() if p <= LEVEL])
        for band, values in comparison.differences.items()
    }
    return _tested_maps(comparison, maps, unit="Hedges' g", diverging=True)


def attention_map(comparison: MontageComparison) -> go.Figure:
    """The weight that BiSAM gives each channel of the whole cap."""
    values = {name: 100 * comparison.attention[name] for name in comparison.channels}
    maps = {"": (values, comparison.montages[ALL].channels_beyond_chance)}
    return _tested_maps(
        comparison, maps, unit="% of the weight", limits=(0, max(values.values())), height=380
    )


def attention_bars(comparison: MontageComparison) -> go.Figure:
    """Each branch's share of the decision, and the weight of the tokens that are not channels."""
    series = {
        "Share of the decision": {
            f"{MODALITIES[name]} branch": x for name, x in comparison.branch_share.items()
        },
        "Weight within its branch": {
            name: share for name, share in comparison.attention.items() if name not in comparison.channels
        },
    }
    figure = go.Figure(
        [
            go.Bar(
                x=list(shares.values()),
                y=list(map(safe, shares)),
                orientation="h",
                name=name,
                texttemplate="%{x:.0%}",
            )
            for name, shares in series.items()
        ]
    )
    figure.update_xaxes(tickformat=".0%", range=(0, 1))
    figure.update_yaxes(autorange="reversed")
    return _signed(styled(figure, 340), comparison)


def _figures_of(lab: "MontageLab | MontageComparison") -> MontageComparison:
    return lab if isinstance(lab, MontageComparison) else lab.comparison


def _tested_maps(comparison: MontageComparison, maps: Maps, **look: Any) -> go.Figure:
    marks = {title: chance_marks(beyond) for title, (_, beyond) in maps.items()}
    figure = scalp_maps(
        {title: values for title, (values, _) in maps.items()},
        highlight={title: ringed for title, (ringed, _) in marks.items()},
        muted={title: doubt for title, (_, doubt) in marks.items()},
        **look,
    )
    return _signed(figure, comparison, below=0)


def _signed(figure: go.Figure, comparison: MontageComparison, below: int = 55) -> go.Figure:
    """Write the footnote ``below`` pixels under the plot. Lines are short enough for half a page."""
    if lines := textwrap.wrap(comparison.footnote, 75):
        place = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "top"}
        text, font = "<br>".join(map(safe, lines)), {"size": 11, "color": NEUTRAL}
        figure.add_annotation(text=text, showarrow=False, font=font, align="right", yshift=-below, **place)
        room = _LINE_PIXELS * len(lines) + 6
        figure.update_layout(margin={"b": below + room}, height=figure.layout.height + room)
    return figure
