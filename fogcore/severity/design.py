"""How learners are paired as hurdles, and which pairs a search tries."""

from dataclasses import dataclass
from typing import Any

from fogcore.errors import FogError
from fogcore.severity.features import PACE, named
from fogcore.severity.learners import LEARNERS, Grid, Learner, is_network

AUTO = "auto"
FRAMEWORKS = {
    "independent": "Double hurdle, independent hyperparameters",
    "shared": "Double hurdle, shared hyperparameters",
    "single": "Single model",
}
GRID_SIZE = 12

_N_FEATURES = list(range(8, 21))  # section V-A


@dataclass(frozen=True)
class HurdleDesign:
    """Everything that is fixed before a ``DoubleHurdle`` is fitted. ``measures`` limits its inputs."""

    first: Learner
    second: Learner
    rule: str = "gate"
    n_features: int | None = None
    relevance: str = "class"
    measures: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """Its name on a card."""
        first, second = LEARNERS[self.first.name].label, LEARNERS[self.second.name].label
        if self.rule == "single":
            return f"{first} single model"
        return "Logistic hurdle model" if first == second == "Linear" else f"{first}-{second} hurdle model"

    @property
    def summary(self) -> str:
        """Its name, and what it reads."""
        selected = f"{self.n_features} chosen by MRMR" if self.n_features else "every measure"
        return f"{self.label}, {named(self.measures) or selected}"


@dataclass(frozen=True)
class Plan:
    """A search. One of ``designs`` is chosen, then one of ``seconds`` for its second hurdle, if any.

    ``criterion`` is ``"accuracy"`` of the first hurdle, as in the paper, or ``"simplest"``: the earliest
    design whose squared error is not significantly above the least, patient by patient.
    """

    designs: tuple[HurdleDesign, ...]
    criterion: str = "accuracy"
    seconds: tuple[Learner, ...] = ()


def automatic_plan() -> Plan:
    """Probability-weighted hurdles, from two measures of pace to a forest on eight measures."""

    def linear(c: float, **more: Any) -> HurdleDesign:
        return HurdleDesign(Learner("linear", {"C": c}), Learner("linear", {"C": c}), "weighted", **more)

    forest = Learner("mgwrf", {"n_estimators": 19})
    designs = (
        linear(1.0, measures=PACE),
        linear(10.0, n_features=1, relevance="score"),
        linear(3.0, n_features=3, relevance="score"),
        linear(0.3, n_features=8, relevance="score"),
        HurdleDesign(forest, forest, "weighted", n_features=8),
    )
    return Plan(designs, "simplest")


def plan_for(
    model: str = AUTO, framework: str = "independent", second: str | None = None, grid_size: int = GRID_SIZE
) -> Plan:
    """The paper's grid search for ``model``: ``grid_size`` seeded draws from its grid, or all of it for 0.

    ``second`` names another estimator for the second hurdle, which only the independent framework allows.
    Networks have no grid and read every measure, as in the paper.
    """
    for name, known in ((model, (AUTO, *LEARNERS)), (second or "rf", LEARNERS), (framework, FRAMEWORKS)):
        if name not in known:
            raise FogError(f"'{name}' is not known.", f"Choose one of: {', '.join(known)}.")
    if second not in (None, model) and (model == AUTO or framework != "independent"):
        raise FogError(
            "A different second hurdle needs a named first hurdle and independent hyperparameters.",
            "Name the model and choose the independent framework, or leave the second hurdle out.",
        )
    if model == AUTO:
        return automatic_plan()
    designs = []
    for settings in _draws(model, grid_size, {"n_features": _N_FEATURES}):
        n_features, learner = settings.pop("n_features", None), Learner(model, settings)
        designs.append(
            HurdleDesign(learner, learner, "single" if framework == "single" else "gate", n_features)
        )
    name = second or model
    seconds = tuple(Learner(name, settings) for settings in _draws(name, grid_size, {}))
    return Plan(tuple(designs), seconds=seconds if framework == "independent" else ())


def _draws(name: str, size: int, more: Grid) -> list[dict[str, Any]]:
    from sklearn.model_selection import ParameterGrid, ParameterSampler

    if is_network(name):
        return [{}]
    ranges = {**LEARNERS[name].grid, **more}
    whole = ParameterGrid(ranges)
    return list(ParameterSampler(ranges, size, random_state=0) if 0 < size < len(whole) else whole)
