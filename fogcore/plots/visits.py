"""A patient's figures across visits."""

import datetime
from collections.abc import Sequence

import plotly.graph_objects as go

from fogcore.plots.style import NEUTRAL, PRIMARY, RATED, safe, styled
from fogcore.record.comparison import chance_range
from fogcore.record.trends import in_order, model_changes
from fogcore.record.visits import MEASURES, Visit

# Shape as well as colour tells the states apart. They stand a little apart on the same day.
_MARKS = {
    "OFF": ("#CC79A7", "square", -1),
    "ON": (PRIMARY, "circle", 1),
    "unknown": (NEUTRAL, "triangle-up", 0),
}
NFOGQ_RANGE = (-1, 29)


def over_time(visits: Sequence[Visit], measure: str, reported: str | None = None) -> go.Figure:
    """One measure by date, a line per medication state, with a mark wherever the model changed.

    ``reported`` names a second measure on the same scale, drawn as diamonds in place of the first. Behind
    each time frozen stands a bar: where chance alone could have put it, given the one before.
    """
    figure = go.Figure()
    dates = [datetime.datetime.combine(visit.visit_date, datetime.time()) for visit in visits]
    span = max(max(dates) - min(dates), datetime.timedelta(days=30))

    def at(visit: Visit, side: int = 0) -> datetime.datetime:
        return datetime.datetime.combine(visit.visit_date, datetime.time()) + side * span / 70

    for medication, (colour, symbol, side) in _MARKS.items():
        shown = [visit for visit in in_order(visits, measure) if visit.medication == medication]
        shown = [visit for visit in shown if reported not in visit.measures]
        points = [visit.measures[measure] for visit in shown]
        if not shown:
            continue
        if measure == "percent_time_frozen" and len(shown) > 1:
            ranges = [chance_range(point.value, medication) for point in points[:-1]]
            figure.add_bar(
                x=[at(visit, side) for visit in shown[1:]],
                base=[low for low, _ in ranges],
                y=[high - low for low, high in ranges],
                width=1000 * span.total_seconds() / 40,
                marker={"color": colour, "opacity": 0.18},
                showlegend=False,
                hovertext=[f"Chance alone: {low:.0f} to {high:.0f}%" for low, high in ranges],
                hoverinfo="text",
            )
        figure.add_scatter(
            x=[at(visit, side) for visit in shown],
            y=[point.value for point in points],
            error_y={
                "array": [None if point.high is None else point.high - point.value for point in points],
                "arrayminus": [None if point.low is None else point.value - point.low for point in points],
                "thickness": 1,
                "width": 3,
            },
            name=medication if medication != "unknown" else "Medication unknown",
            mode="lines+markers",
            cliponaxis=False,
            marker={"color": colour, "symbol": symbol, "size": 10},
            text=[
                safe(f"{visit.visit_date} {point.detail}") for visit, point in zip(shown, points, strict=True)
            ],
            hovertemplate="%{y:.3~g}, %{text}",
        )
    if reported is not None and (answered := in_order(visits, reported)):
        figure.add_scatter(
            x=[at(visit) for visit in answered],
            y=[visit.measures[reported].value for visit in answered],
            name="Reported",
            mode="lines+markers",
            marker={"color": RATED, "symbol": "diamond", "size": 12},
            hovertemplate="%{y}, %{x|%Y-%m-%d}",
        )
    for before, after in model_changes(visits, measure):
        between = at(before) + (at(after) - at(before)) / 2
        figure.add_shape(
            type="line",
            x0=between,
            x1=between,
            y0=0,
            y1=1,
            yref="paper",
            line={"dash": "dot", "color": NEUTRAL},
        )
        label = "cap changed" if measure == "midfrontal_beta_uv2" else "model changed"
        figure.add_annotation(x=between, y=1, yref="paper", text=label, showarrow=False, xanchor="left")
    figure.update_xaxes(type="date", range=[min(dates) - span / 12, max(dates) + span / 12])
    # Ticks stand at visits, so that OFF and ON, drawn a little apart, are not read as two days.
    ticks: list[datetime.date] = []
    for date in sorted({visit.visit_date for visit in visits}, reverse=True):
        if not ticks or ticks[-1] - date > span / 5:
            ticks.append(date)
    figure.update_xaxes(tickvals=[date.isoformat() for date in ticks], tickformat="%Y-%m-%d")
    if measure.startswith("nfogq"):
        figure.update_yaxes(title="NFOG-Q (0 to 28)", range=NFOGQ_RANGE, dtick=7)
    else:
        figure.update_yaxes(title=MEASURES[measure], rangemode="tozero")
    figure.update_layout(showlegend=True, barmode="overlay")
    return styled(figure, height=270)
