"""Training a severity model on a cohort, with its strict validation."""

import secrets
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fogcore.core.cards import ModelCard
from fogcore.core.progress import Progress, no_progress
from fogcore.core.result import Finding, Result
from fogcore.errors import FogError
from fogcore.explain.summary import FeatureSummary
from fogcore.learning.portable import to_portable
from fogcore.learning.scores import ScoreSheet
from fogcore.severity import export, search, validation
from fogcore.severity.checks import check_table
from fogcore.severity.cohort import MIN_PER_GROUP, GaitCohort, cohort_of
from fogcore.severity.design import AUTO, GRID_SIZE, HurdleDesign, Plan, plan_for
from fogcore.severity.features import MEASURES, MINIMAL_DETECTABLE_CHANGE, named
from fogcore.severity.gait_table import OFF, ON, STATE_PHRASES, UNSTATED, GaitTable
from fogcore.severity.learners import LEARNERS
from fogcore.severity.model import Route, SeverityModel, StoredNetwork, route_label
from fogcore.severity.reference import calls_of, reference_of
from fogcore.severity.seen import one_id_each
from fogcore.severity.validation import HeldOutEstimates

_MIN_PER_GROUP_DEMANDING = 5


@dataclass(frozen=True, eq=False)
class Training(Result):
    """A trained model, and how its main route did on held-out patients.

    Attributes:
        model: Fitted to everyone, for ``estimate`` and ``save_model``.
        strict: The held-out predictions, with the search repeated inside each training fold.
        published: Those of the paper's protocol, which chooses the settings on the folds that it reports.
        notes: What was converted, dropped or assumed, and what training left out.
        warnings: Reasons to doubt the measures.
    """

    model: SeverityModel
    strict: HeldOutEstimates
    published: HeldOutEstimates
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def demonstration(self) -> bool:
        """Whether the cohort is simulated, so that the scores are not accuracy."""
        return self.model.card.demonstration

    def score_sheet(self) -> ScoreSheet:
        """The main route under both protocols. The model's own sheet has every route."""
        return ScoreSheet.joined([self.strict.score_sheet(), self.published.score_sheet()])

    def finding(self) -> Finding:
        """The main route's strict error, in plain words."""
        card, error = self.model.card, self.score_sheet()["rmse"]
        doubt = "The patients are simulated, so this is not accuracy." if self.demonstration else card.caution
        return Finding(
            question="How well does walking tell the NFOG-Q?",
            answer=f"{error} with {card.validation}",
            uncertainty=f"For {self.model.routes[0].label}. {doubt}".strip(),
            card=card,
            notes=self.notes,
            warnings=self.warnings,
            demonstration=self.demonstration,
        )

    def table(self) -> pd.DataFrame:
        """The figures of ``score_sheet``, one a row."""
        return self.score_sheet().table()

    def text(self) -> str:
        """Both protocols side by side, and then each route."""
        return export.training_as_text(self)

    def _json(self) -> dict[str, Any]:
        return export.training_as_json(self)


def train(
    table: GaitTable,
    model: str = AUTO,
    *,
    framework: str = "independent",
    second: str | None = None,
    grid_size: int = GRID_SIZE,
    repeats: int = validation.REPEATS,
    other_repeats: int = 1,
    origin: str = "",
    seed: int = 0,
    progress: Progress = no_progress,
) -> Training:
    """Train one route per medication state, with and without body size, and validate each strictly.

    Xu et al. use OFF visits only. That is the main route here; the others serve patients who come without
    an OFF visit or a height, and carry their own figures. A freezer is a patient whose NFOG-Q is above 0.

    Args:
        table: Visits with NFOG-Q totals.
        model: "auto" chooses the simplest design that validates well. Otherwise the hurdles' estimator:
            "mgwrf", "mwrf", "mgrf", "mrf", "rf", "svm", "mlp" or "linear"; or the network "cnn_lstm",
            "resnet", "tcn" or "ft_transformer", each also with "_multitask".
        framework: For a named model, "independent" tunes each hurdle, "shared" gives both the same
            settings, and "single" trains one regressor on everyone.
        second: Another estimator for the second hurdle, in the independent framework.
        grid_size: How many settings are drawn from the estimator's grid; 0 tries them all.
        repeats, other_repeats: Rounds of five-fold validation for the main route, and for the others.
        origin: Words that follow "20 patients" on the card, such as "of the Leeds study".
        seed: Fixes the folds and the estimators.
        progress: Called at each fold with the share that is done, and the step in words.
    """
    plan = plan_for(model, framework, second, grid_size)
    check_table(table)
    visits, twice = one_id_each(table.visits)
    table = replace(table, visits=visits, warnings=(*twice, *table.warnings))
    demanding = any(LEARNERS[name].demanding for name in (model, second) if name in LEARNERS)
    cohorts = _cohorts(table, _MIN_PER_GROUP_DEMANDING if demanding else MIN_PER_GROUP)
    rounds = [repeats] + [min(repeats, other_repeats)] * (len(cohorts) - 1)
    identity = secrets.token_hex(6)
    routes, validated = [], []
    for index, (state, cohort) in enumerate(cohorts):
        step = f"Validating: {route_label(state, cohort.scaled)}"

        def within(done: float, _: str, index: int = index, step: str = step) -> None:
            progress(0.9 * (sum(rounds[:index]) + done * rounds[index]) / sum(rounds), step)

        held_out = validation.strict(plan, cohort, rounds[index], seed, progress=within)
        route = _route(plan, state, cohort, held_out, origin, seed)
        routes.append(replace(route, card=replace(route.card, identity=identity, simulated=table.simulated)))
        validated.append(held_out)

    progress(0.9, "Running the published protocol and summarising the cohort")
    main = cohorts[0][1]
    labelled = [visit for visit in table.visits if visit.nfogq is not None]
    trained = SeverityModel(routes[0].card, tuple(routes), reference_of(labelled, main, seed))
    notes = (*table.notes, *_left_out(table, *cohorts[0]))
    return Training(
        trained, validated[0], validation.published(plan, main, repeats, seed), notes, table.warnings
    )


def _cohorts(table: GaitTable, least: int) -> list[tuple[str, GaitCohort]]:
    if all(visit.nfogq is None for visit in table.visits):
        raise FogError(
            "No visit has an NFOG-Q total to learn from.",
            "Add a column named NFOG-Q, with 0 for non-freezers, or a participants table with one.",
            table.file,
        )
    states = {visit.medication for visit in table.visits}
    found = [
        (state, cohort)
        for state in ((OFF, ON, UNSTATED) if len(states) > 1 else states)
        for scaled in (True, False)
        if (cohort := cohort_of([v for v in table.visits if state in (v.medication, UNSTATED)], scaled))
    ]
    if enough := [(state, cohort) for state, cohort in found if cohort.smaller_group >= least]:
        return enough
    freezers = {visit.patient for visit in table.visits if visit.nfogq and visit.measures}
    others = {visit.patient for visit in table.visits if visit.nfogq == 0 and visit.measures} - freezers
    raise FogError(
        f"There are {len(freezers)} freezers and {len(others)} non-freezers with a score and gait measures.",
        f"Training needs at least {least} of each with the same measures, and a non-freezer scores 0.",
        table.file,
    )


def _left_out(table: GaitTable, state: str, cohort: GaitCohort) -> list[str]:
    visits = [visit for visit in table.visits if state in (visit.medication, UNSTATED)]
    notes = []
    if dropped := len(visits) - len(cohort.x):
        notes.append(f"Visits left out of the main route for lack of a score, height or measure: {dropped}.")
    if rare := [key for key in MEASURES if key not in cohort.keys and any(key in v.measures for v in visits)]:
        notes.append(f"Too many visits lack these measures, which were left out: {named(rare)}.")
    return notes


def stored_hurdle(hurdle: Any, rows: np.ndarray | None = None) -> Any:
    """A fitted hurdle as plain arrays, checked against it on its standardised training ``rows``."""
    if not hasattr(hurdle, "architecture"):
        return to_portable(hurdle, rows)
    from fogcore.severity.networks.estimators import BY_TASK

    return StoredNetwork(next(task for task, kind in BY_TASK.items() if type(hurdle) is kind), hurdle.state())


def _route(
    plan: Plan, state: str, cohort: GaitCohort, held_out: HeldOutEstimates, origin: str, seed: int
) -> Route:
    everyone = np.arange(len(cohort.x))
    design, margin = search.tune(plan, cohort, everyone, seed)
    # No narrower than the intervals whose coverage was measured.
    margin = max(margin, float(np.median(held_out.margin)))
    fitted = search.fit(design, cohort, everyone, seed)
    columns = np.array(search.columns_of(design, cohort))[fitted.selected_]
    measures = tuple(cohort.keys[column] for column in columns)
    rows = (cohort.x[:, columns] - fitted.mean_) / fitted.scale_
    first, second = stored_hurdle(fitted.first_, rows), stored_hurdle(fitted.second_, rows)
    holds_rows = any(getattr(hurdle, "holds_rows", False) for hurdle in (first, second))
    return Route(
        state,
        cohort.scaled,
        measures,
        fitted.mean_,
        fitted.scale_,
        first,
        second,
        design.rule,
        margin,
        _card(design, state, cohort, measures, held_out, origin, holds_rows),
        FeatureSummary.of(cohort.real[:, columns]),
        calls_of(held_out),
        held_out.freezer_margin(),
    )


def _card(
    design: HurdleDesign,
    state: str,
    cohort: GaitCohort,
    measures: tuple[str, ...],
    held_out: HeldOutEstimates,
    origin: str,
    holds_rows: bool,
) -> ModelCard:
    who = f"{cohort.n_patients} patients {origin}".strip()
    when = "" if state == UNSTATED else f", {STATE_PHRASES[state]}"
    limits = [
        "It reads steady, straight walking at the usual pace. It does not replace the questionnaire.",
        f"The questionnaire's own minimal detectable change is {MINIMAL_DETECTABLE_CHANGE} points.",
        "Other equipment, protocols and populations may give other errors. The probability holds where "
        f"{cohort.n_freezers / cohort.n_patients:.0%} of patients freeze, as in training.",
    ]
    if holds_rows:
        limits.append("Its support vectors are patients' measures: share the file as you would those.")
    return ModelCard(
        name=design.label,
        kind="severity",
        trained_on=f"{who} ({cohort.n_freezers} freezers{when})",
        simulated=False,
        inputs=(*(MEASURES[key].label for key in measures), *["Height or leg length"] * cohort.scaled),
        scores=held_out.scores(),
        baseline="guessing the mean",
        validation=validation.HELD_OUT,
        limits=tuple(limits),
        details={
            "first_hurdle": {"name": design.first.name, **design.first.settings},
            "second_hurdle": {"name": design.second.name, **design.second.settings},
            "rule": design.rule,
            "folds": len(held_out.designs),
            "chosen_in_folds": dict(Counter(chosen.summary for chosen in held_out.designs).most_common()),
        },
    )
