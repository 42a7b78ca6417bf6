"""Tables II to V of Xu et al. (2024) on the OFF visit means of Shida et al. (2023), under both protocols.

    python -m benchmarks.accuracy.severity [--tables II III IV V ours] [--grid-size N] [--repeats N] ...

``published`` figures are means ± SD over folds, of the settings that did best on those folds. ``strict``
figures pool the held-out patients, with the search repeated inside each training fold.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from benchmarks.markdown import print_row, print_table
from fogcore.core.cards import Score
from fogcore.core.wording import figure
from fogcore.datasets import load_shida
from fogcore.severity import validation
from fogcore.severity.cohort import GaitCohort, cohort_of
from fogcore.severity.design import Plan, automatic_plan, plan_for
from fogcore.severity.gait_table import OFF
from fogcore.severity.learners import LEARNERS, MULTITASK, is_network
from fogcore.severity.validation import HeldOutEstimates
from tests.support.data import DATA

TITLES = {
    "II": "Table II. Single model",
    "III": "Table III. Double hurdle, shared hyperparameters",
    "IV": "Table IV. Double hurdle, independent hyperparameters",
    "V": "Table V. Deep learning (* shared, ** independent hyperparameters)",
    "ours": "The automatic choice, and each design that it chooses from",
}
METRICS = ("accuracy", "precision", "recall", "f1", "auroc", "cc", "rmse")
CLASSICAL = ("svm", "mlp", "rf", "mrf", "mgrf", "mwrf", "mgwrf")
NETWORKS = {name: kind.label for name, kind in LEARNERS.items() if name + MULTITASK in LEARNERS}


@dataclass(frozen=True)
class Entry:
    """A row of a table: the arguments of ``plan_for``, or the number of a design of the automatic plan."""

    model: str
    framework: str = "independent"
    second: str | None = None
    design: int | None = None

    def plan(self, grid_size: int) -> Plan:
        plan = plan_for(self.model, self.framework, self.second, grid_size)
        return plan if self.design is None else replace(plan, designs=(plan.designs[self.design],))


def entries(table: str) -> Iterator[tuple[str, Entry]]:
    """The rows of one table, in the paper's order."""
    if table == "ours":
        yield "Chosen inside the folds", Entry("auto")
        for index, design in enumerate(automatic_plan().designs):
            yield design.summary, Entry("auto", design=index)
    elif table == "V":
        yield from ((f"{label}, single-task", Entry(name, "single")) for name, label in NETWORKS.items())
        yield from (
            (f"{label}, multi-task", Entry(name + MULTITASK, "single")) for name, label in NETWORKS.items()
        )
        yield from ((f"{label}*", Entry(name, "shared")) for name, label in NETWORKS.items())
        yield "MGWRF-MGWRF*", Entry("mgwrf", "shared")
        yield "MGWRF-MGWRF**", Entry("mgwrf", "independent", "mgwrf")
    else:
        for name in CLASSICAL:
            label = LEARNERS[name].label
            yield {
                "II": (label, Entry(name, "single")),
                "III": (f"{label}-{label}", Entry(name, "shared")),
                "IV": (f"MGWRF-{label}", Entry("mgwrf", "independent", name)),
            }[table]


@cache
def off_visits() -> GaitCohort:
    """The public part of the paper's cohort."""
    table = load_shida(DATA)
    cohort = cohort_of([visit for visit in table.visits if visit.medication == OFF], scaled=True)
    assert cohort is not None
    return cohort


@cache
def validate(
    entry: Entry, grid_size: int, repeats: int, inner_folds: int
) -> tuple[HeldOutEstimates, HeldOutEstimates]:
    """Held-out predictions under ``published`` and ``strict``, which coincide if there is nothing to tune."""
    plan = entry.plan(grid_size)
    published = validation.published(plan, off_visits(), repeats)
    if len(plan.designs) == 1:
        return published, published
    return published, validation.strict(plan, off_visits(), repeats, inner_folds=inner_folds)


def _number(value: float) -> str:
    return figure(value, missing="-")


def rows(name: str, published: HeldOutEstimates, strict: HeldOutEstimates) -> Iterator[list[str]]:
    """One model's two lines."""
    by_fold, pooled = published.by_fold(), strict.figures()
    cells = [" ± ".join(map(_number, by_fold[metric])) for metric in METRICS]
    yield [name, "published", *cells, _number(by_fold["rmse_mean_guess"][0]), ""]
    scores = dict(zip(("rmse", "auroc", "cc"), strict.scores(), strict=False))
    cells = [scores.get(metric, Score(metric, pooled[metric])).text(missing="-") for metric in METRICS]
    gain = Score("gain", *strict.gain_over_mean_guess()).text()
    yield ["", "strict", *cells, _number(pooled["rmse_mean_guess"]), gain]


def main() -> None:
    """Print the tables as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=list(TITLES), default=list(TITLES))
    parser.add_argument("--grid-size", type=int, default=6, help="settings drawn from each grid; 0 for all")
    parser.add_argument("--repeats", type=int, default=5, help="rounds of five-fold validation")
    parser.add_argument("--network-repeats", type=int, default=1, help="rounds for the networks")
    parser.add_argument("--inner-folds", type=int, default=3, help="folds of the search under strict")
    options = parser.parse_args()
    cohort = off_visits()
    print(
        f"{cohort.n_patients} patients ({cohort.n_freezers} freezers), OFF, {len(cohort.keys)} dimensionless "
        f"measures; {options.repeats} x 5 folds ({options.network_repeats} x 5 for networks), "
        f"{options.grid_size or 'all'} settings per grid, {options.inner_folds} inner folds."
    )
    header = ["Model", "Protocol", "Accuracy", "Precision", "Recall", "F1", "AUROC", "CC", "RMSE"]
    header += ["Mean guess", "Gain over it"]
    for table in options.tables:
        print_table(header, title=TITLES[table])
        for name, entry in entries(table):
            repeats = options.network_repeats if is_network(entry.model) else options.repeats
            inner_folds = validation.N_FOLDS if table == "ours" else options.inner_folds
            for cells in rows(name, *validate(entry, options.grid_size, repeats, inner_folds)):
                print_row(cells)


if __name__ == "__main__":
    main()
