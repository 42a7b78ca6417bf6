import json
import math

import pytest

from fogcore.learning import Score, ScoreRow, ScoreSheet

SHEET = ScoreSheet(
    (
        ScoreRow("auroc", Score("AUROC", 0.8, 0.7, 0.9, baseline=0.5), part="emg"),
        ScoreRow("auroc", Score("AUROC", 0.6, 0.4, 0.7), part="eeg"),
        ScoreRow("f1", Score("F1", math.nan), part="eeg"),
        ScoreRow("auroc", Score("AUROC", 0.99), "published", "eeg", sd=0.01),
    ),
    "patients held out",
)


def test_a_figure_is_strict_and_of_the_first_part_unless_another_is_asked_for():
    assert SHEET["auroc"].value == 0.8
    assert SHEET.score("auroc", "eeg").value == 0.6
    assert SHEET.score("auroc", protocol="published").value == 0.99


def test_a_sheet_says_which_strict_figures_it_has():
    assert "f1" in SHEET and "rmse" not in SHEET
    assert "auroc" not in ScoreSheet(SHEET.rows[-1:])


def test_a_figure_that_was_not_measured_is_never_replaced_by_another():
    with pytest.raises(KeyError, match=r"No published auroc of emg.*'auroc', 'f1'.*'emg', 'eeg'"):
        SHEET.score("auroc", "emg", "published")


def test_the_protocols_stand_side_by_side():
    assert SHEET.side_by_side().to_numpy().tolist() == [
        ["emg", "AUROC", "0.80 (0.70 to 0.90)", "", "0.50"],
        ["eeg", "AUROC", "0.60 (0.40 to 0.70)", "0.99 ± 0.01", ""],
        ["eeg", "F1", "not measurable", "", ""],
    ]


def test_the_table_and_the_json_hold_the_same_numbers():
    rows = json.loads(json.dumps(SHEET.to_json(), allow_nan=False))
    assert [row["value"] for row in rows] == [0.8, 0.6, None, 0.99]
    assert SHEET.table()["value"].tolist() == pytest.approx([0.8, 0.6, math.nan, 0.99], nan_ok=True)
    assert repr(SHEET).splitlines()[:2] == [
        "<ScoreSheet: 4 figures (strict, published), with patients held out",
        " emg: AUROC 0.80 (95% interval 0.70 to 0.90)",
    ]
