"""The detectors' figures as Markdown tables."""

from collections.abc import Sequence

import numpy as np

from benchmarks.accuracy.detector import stress
from benchmarks.markdown import print_table
from fogcore.core.cards import Score
from fogcore.imu.detector.scoring import STATISTICS, Tally, score, tally
from fogcore.imu.detector.validation import Outcome, Round, by_data_set, tallies


def print_accuracy(title: str, results: Sequence[Outcome]) -> None:
    """Pooled figures with intervals, the median freezer's, the baseline's, and quiet standing."""
    rows = []
    for name, site, group in by_data_set(results):
        ours, baseline = tallies(group)
        scores = [score(label, statistic, ours, baseline) for label, statistic in STATISTICS.items()]
        rows.append([f"{name}, {site} ({len(ours.patients)})", *map(_with_interval, scores), _typical(ours)])
        rows.append(["· freeze index", *(_number(each.baseline) for each in scores), _typical(baseline)])
    print_table(["data (patients)", *STATISTICS, "median freezer's AUROC / F1"], rows, title)
    print()
    alone, baseline = tallies([outcome for outcome in results if outcome.item.standing])
    amid = tally(stress.standing_amid_movement(results))
    for label, counted in (("Quiet standing", alone), ("The same standing put amid turning", amid)):
        called = score(label, Tally.percent_called, counted, baseline)
        print(f"{label}, % called frozen: {_with_interval(called)}")


def print_patients(results: Sequence[Outcome]) -> None:
    """One row for each patient of each data set."""
    for name, site, group in by_data_set(results):
        ours = tallies(group)[0]
        rows = []
        for row, patient in enumerate(ours.patients):
            one = ours.of(np.array([row]))
            figures = (
                one.labelled_s[0] / 60,
                *np.ravel(one.percents),
                one.auroc(),
                one.f1(),
                one.episode_f1(),
            )
            rows.append([patient, *map(_number, (*figures, one.false_alarms_per_hour()))])
        header = ["patient", "minutes", "% frozen", "% called", "AUROC", "F1", "episode F1", "false alarms/h"]
        print_table(header, rows, f"Per patient: {name}, {site}")


def print_stress(results: Sequence[Outcome], rounds: Sequence[Round]) -> None:
    """Other sensors, the interval's coverage, and how often warnings are right."""
    rows = []
    for name, site, group in by_data_set(results):
        slower = [tally([stress.at_rate(outcome, rate_hz) for outcome in group]) for rate_hz in (50, 30)]
        warned = sum(bool(outcome.detection.warnings) for outcome in group)
        wrong_site = sum(stress.warns_of_wrong_site(outcome, rounds) for outcome in group)
        rows.append(
            [
                f"{name}, {site}",
                *(f"{counted.auroc():.3f} / {counted.f1():.3f}" for counted in slower),
                "{} of {}".format(*stress.covered(group)),
                *(f"{count} of {len(group)}" for count in (warned, wrong_site)),
            ]
        )
    header = [
        "data",
        "AUROC / F1 at 50 Hz",
        "at 30 Hz",
        "90% range holds",
        "warned",
        "warned at the wrong site",
    ]
    print_table(
        header, rows, "Slower, coarser and turned sensors; ranges and warnings (counts are of recordings)"
    )


def _typical(counted: Tally) -> str:
    return f"{counted.of_freezers(Tally.auroc):.2f} / {counted.of_freezers(Tally.f1):.2f}"


def _number(value: float | None) -> str:
    if value is None or np.isnan(value):
        return "-"
    return f"{value:.1f}" if abs(value) >= 2 else f"{value:.3f}"


def _with_interval(figure: Score) -> str:
    interval = "" if np.isnan(figure.low) else f" ({figure.show(figure.low)} to {figure.show(figure.high)})"
    return _number(figure.value) + interval
