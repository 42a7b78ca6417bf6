"""The freezer model and the freezers' NFOG-Q range, with each whole cohort left out.

python -m benchmarks.accuracy.clinical
"""

import numpy as np
import pandas as pd
from scipy.stats import ttest_rel

from benchmarks.markdown import print_row, print_table
from fogcore.clinical.features import facts_named
from fogcore.clinical.training import SUBSETS
from fogcore.clinical.validation import leave_out_each, overall_auroc
from fogcore.core.cards import Score
from fogcore.datasets import load_clinical_facts, load_shida, load_tdcsfog, load_turning
from fogcore.imu.recording import FREEZE, UNLABELLED
from fogcore.severity import validation
from fogcore.severity.cohort import cohort_of
from fogcore.severity.design import automatic_plan
from fogcore.severity.freezers import fit_freezer_scores, fullest_range
from fogcore.severity.gait_table import OFF
from tests.support.data import DATA

COHORTS = ("Tel Aviv", "Shida", "Kaggle")
MAIN = (("duration_y", "updrs3", "ledd_mg"), ("duration_y", "updrs3"))


def ranking(patients: pd.DataFrame, subsets: tuple[tuple[str, ...], ...], title: str) -> None:
    """AUROC by set of facts and cohort."""
    print_table(["facts", "over the cohorts", *COHORTS], title=title)
    for facts in subsets:
        cohorts = leave_out_each(patients, facts)
        own = {each.name: each.auroc().text() for each in cohorts}
        print_row([facts_named(facts), overall_auroc(cohorts).text(), *(own.get(n, "") for n in COHORTS)])


def calibration(patients: pd.DataFrame) -> None:
    """Each cohort as a new clinic that knows its base rate."""
    header = ["facts", "left out", "base rate", "mean answer", "Brier", "base rate's Brier"]
    print_table([*header, "answered → observed, by band"], title="Calibration")
    for facts in MAIN:
        for each in leave_out_each(patients, facts):
            bands = each.calibration()
            pairs = ", ".join(
                f"{p:.0%} → {o:.0%}" for p, o in zip(bands.predicted, bands.observed, strict=True)
            )
            shares = (f"{values.mean():.0%}" for values in (each.freezer, each.p_fog))
            briers = (
                f"{brier:.3f}" for brier in (np.mean((each.p_fog - each.freezer) ** 2), each.freezer.var())
            )
            print_row([facts_named(facts), each.name, *shares, *briers, pairs])


def ranges(freezers: pd.DataFrame) -> None:
    """The range that the other cohorts give, and how many of each cohort it holds."""
    totals = {str(name): own.to_numpy() for name, own in freezers.groupby("cohort")["nfogq"]}
    scores = fit_freezer_scores(totals)
    print_table(["left out", "freezers", "NFOG-Q", "range", "coverage"], title="A known freezer's range")
    for name, own in {**totals, "all cohorts": freezers["nfogq"].to_numpy()}.items():
        low, high = fullest_range(others for other, others in totals.items() if other != name)
        spread, held = (
            f"{own.mean():.1f} ± {own.std(ddof=1):.1f}",
            scores.score_sheet().score("coverage", name),
        )
        print_row([name, len(own), spread, f"{low:.0f} to {high:.0f}", held.text("{:.0%}")])


def percent_frozen() -> dict[str, float]:
    """By patient, as the publishers' raters marked it: in tdcsfog, and the first session of turning."""
    turning = [trial for trial in load_turning(DATA) if trial.name.endswith("_1")]
    labels: dict[str, list[np.ndarray]] = {}
    for trial in (*turning, *load_tdcsfog(DATA)):
        marks = np.asarray(trial.recording.labels)
        labels.setdefault(trial.patient.replace("SUB", "PDFE"), []).append(marks[marks != UNLABELLED])
    return {who: 100 * float((np.concatenate(own) == FREEZE).mean()) for who, own in labels.items()}


def errors_by_line(freezers: pd.DataFrame, x: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Absolute errors of the other cohorts' mean score, and of their line on ``x``."""
    known = freezers.assign(x=x).dropna(subset="x")
    plain, informed = [], []
    for name, own in known.groupby("cohort"):
        others = known[known["cohort"] != name]
        plain += list(own["nfogq"] - others["nfogq"].mean())
        informed += list(own["nfogq"] - np.polyval(np.polyfit(others["x"], others["nfogq"], 1), own["x"]))
    return np.abs(plain), np.abs(informed)


def errors_by_gait(freezers: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """For Shida's freezers: those of the other cohorts' mean score, and of the held-out second hurdle."""
    cohort = cohort_of([visit for visit in load_shida(DATA).visits if visit.medication == OFF], scaled=True)
    assert cohort is not None
    held = validation.strict(automatic_plan(), cohort, repeats=1)
    truth, second = held.truth[held.truth > 0], held.if_freezer[held.truth > 0]
    return np.abs(truth - freezers.query("cohort != 'Shida'")["nfogq"].mean()), np.abs(truth - second)


def inputs(freezers: pd.DataFrame) -> None:
    """Whether anything about a freezer tells more than the typical score."""
    frozen = np.sqrt(freezers["patient"].map(percent_frozen()))
    tried = {
        "rated % time frozen, its square root": errors_by_line(freezers, frozen),
        "gait measures: the second hurdle": errors_by_gait(freezers),
        "MDS-UPDRS III": errors_by_line(freezers, freezers["updrs3"]),
    }
    print_table(["input", "freezers", "mean error without", "with", "gain"], title="Inputs, in points")
    for name, (plain, informed) in tried.items():
        gain = Score(
            name, float(np.mean(plain - informed)), *ttest_rel(plain, informed).confidence_interval()
        )
        print_row([name, len(plain), f"{plain.mean():.1f}", f"{informed.mean():.1f}", gain.text("{:z.1f}")])


def main() -> None:
    """Print the tables as Markdown."""
    patients = load_clinical_facts(DATA)
    ranking(patients, SUBSETS, "AUROC")
    ranking(patients.query("cohort != 'Kaggle' or freezer"), MAIN, "Without Kaggle's non-freezers")
    calibration(patients)
    freezers = patients[patients["nfogq"] > 0]
    ranges(freezers)
    inputs(freezers)


if __name__ == "__main__":
    main()
