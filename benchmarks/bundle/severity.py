"""The bundled severity models, from the visits of Shida et al. (2023)."""

from collections.abc import Iterator
from dataclasses import replace

from fogcore.learning.model_files import Model
from fogcore.severity.design import AUTO
from fogcore.severity.gait_table import GaitTable
from fogcore.severity.model import BUNDLED, SeverityModel
from fogcore.severity.training import train


def _without_event_spreads(table: GaitTable) -> GaitTable:
    """They are not among the paper's measures, and a forest that chose them would refuse most exports."""
    visits = [
        replace(visit, measures={k: v for k, v in visit.measures.items() if not k.endswith("_phase_sd_pct")})
        for visit in table.visits
    ]
    return replace(table, visits=tuple(visits))


def _with_caveat(model: SeverityModel) -> SeverityModel:
    """Nested folds cover the choice among the candidates, but not the choice of the candidates."""
    caveat = "The candidate models were chosen on the same patients, so its scores are somewhat optimistic."
    routes = [replace(r, card=replace(r.card, limits=(*r.card.limits, caveat))) for r in model.routes]
    return replace(model, card=routes[0].card, routes=tuple(routes))


def build(table: GaitTable) -> Iterator[tuple[str, Model]]:
    """Train the automatic choice and the paper's MGWRF, and print each route's strict figures."""
    for name, file in BUNDLED.items():
        cohort = _without_event_spreads(table) if name == "mgwrf" else table
        model = train(cohort, name, grid_size=8, other_repeats=5, origin="of Shida et al. 2023").model
        yield file, _with_caveat(model) if name == AUTO else model
        for route in model.routes:
            figures = "; ".join(map(str, route.card.scores))
            guess = f"mean guess {route.card.scores[0].baseline:.1f}; margin {route.margin:.1f}"
            print(f"{file}, {route.label}: {figures}; {guess}")
