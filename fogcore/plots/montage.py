"""The montage lab's figures. Those of a simulated cohort are stamped, since they can be saved."""

import plotly.graph_objects as go

from fogcore.eeg.design import MODALITIES
from fogcore.eeg.lab import MontageLab, group_differences
from fogcore.eeg.models.importance import IMPORTANCE_UNIT
from fogcore.eeg.montages import ALL, TOP
from fogcore.plots.scalp import scalp_map, scalp_maps
from fogcore.plots.style import NEUTRAL, PALETTE, PRIMARY, safe, styled
from fogcore.plots.validation import error_bars, score_intervals


def importance_maps(lab: MontageLab) -> go.Figure:
    """Each montage's channel importance on one colour scale, under its strict AUROC.

    Args:
        lab: From ``eeg.compare_montages``.
    """
    maps = {}
    for montage in lab.compared:
        maps[f"{lab.label(montage)}: {lab.scores[montage]['auroc'].value:.2f}"] = lab.importance(montage)
    return _stamped(scalp_maps(maps, unit=IMPORTANCE_UNIT, diverging=True, columns=5), lab)


def montage_scores(lab: MontageLab) -> go.Figure:
    """Each montage's strict AUROC and interval, against chance and the baseline.

    Args:
        lab: From ``eeg.compare_montages``.
    """
    scores = {lab.label(montage): lab.scores[montage]["auroc"] for montage in lab.compared}
    return _stamped(score_intervals(scores, "Strict AUROC, 95% interval", _references(lab)), lab)


def score_against_count(lab: MontageLab) -> go.Figure:
    """AUROC of the cohort's own top channels as more are kept, with the fixed montages beside it."""
    figure = go.Figure()
    scores = [lab.scores[montage]["auroc"] for montage in lab.curve]
    counts = [lab.n_channels(montage) for montage in lab.curve]
    figure.add_scatter(
        x=counts,
        y=[score.value for score in scores],
        error_y=error_bars(scores),
        mode="lines+markers",
        name="Own top channels, chosen inside each fold",
        line={"color": PRIMARY},
        text=[safe(score) for score in scores],
        hovertemplate="%{x} channels: %{text}<extra></extra>",
    )
    fixed = [montage for montage in lab.results if montage not in lab.curve]
    figure.add_scatter(
        x=[lab.n_channels(montage) for montage in fixed],
        y=[lab.scores[montage]["auroc"].value for montage in fixed],
        mode="markers+text",
        name="Fixed montages",
        marker={"symbol": "diamond", "size": 10, "color": PALETTE[3]},
        text=[safe(lab.label(montage)) for montage in fixed],
        textposition="top right",
        textfont={"size": 12},
        hovertemplate="%{text}: %{y:.2f}<extra></extra>",
    )
    for (name, value), dash in zip(_references(lab).items(), ("dot", "dash"), strict=True):
        figure.add_hline(
            value, line={"color": NEUTRAL, "dash": dash, "width": 1.5}, name=name, showlegend=True
        )
    figure.update_xaxes(title="Channels", type="log", tickvals=counts)
    figure.update_yaxes(title="Strict AUROC, 95% interval")
    return _stamped(styled(figure, 420), lab)


def selection_maps(lab: MontageLab) -> go.Figure:
    """How often each channel was among the top 16, 8 and 4 across the folds."""
    maps = {
        lab.label(montage): {
            name: 100 * lab.results[montage].chosen.get(name, 0) for name in lab.cohort.channels
        }
        for montage in TOP
        if montage in lab.results
    }
    steady = {title: [name for name, share in values.items() if share > 50] for title, values in maps.items()}
    return _stamped(scalp_maps(maps, unit="% of folds", limits=(0, 100), highlight=steady, height=380), lab)


def difference_maps(lab: MontageLab) -> go.Figure:
    """Where power differs between the groups, a map per band on one scale."""
    maps = {band.capitalize(): values for band, values in group_differences(lab.cohort).items()}
    return _stamped(scalp_maps(maps, unit="Hedges' g", diverging=True), lab)


def attention_map(lab: MontageLab) -> go.Figure:
    """The share of BiSAM's attention that each channel of the whole cap receives."""
    attention = lab.results[ALL].attention
    values = {name: 100 * attention[name] for name in lab.cohort.channels}
    top = sorted(values, key=values.__getitem__)[-4:]
    return _stamped(scalp_map(values, unit="% of attention", highlight=top), lab)


def attention_bars(lab: MontageLab) -> go.Figure:
    """Each branch's share of the decision, and the attention on the tokens that are not channels."""
    result = lab.results[ALL]
    series = {
        "Share of the decision": {f"{MODALITIES[name]} branch": x for name, x in result.branch_share.items()},
        "Attention within its branch": {
            name: share for name, share in result.attention.items() if name not in lab.cohort.channels
        },
    }
    figure = go.Figure(
        [
            go.Bar(
                x=list(shares.values()), y=list(shares), orientation="h", name=name, texttemplate="%{x:.0%}"
            )
            for name, shares in series.items()
        ]
    )
    figure.update_xaxes(tickformat=".0%", range=(0, 1))
    figure.update_yaxes(autorange="reversed")
    return _stamped(styled(figure, 380), lab)


def _references(lab: MontageLab) -> dict[str, float]:
    return {"Chance": 0.5, "Baseline": lab.baseline.auroc.value}


def _stamped(figure: go.Figure, lab: MontageLab) -> go.Figure:
    if lab.demonstration:
        place = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom"}
        font = {"size": 12, "color": NEUTRAL}
        figure.add_annotation(text="Demonstration: simulated people", showarrow=False, font=font, **place)
    return figure
