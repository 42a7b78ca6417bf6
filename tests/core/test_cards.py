import math

import pytest

from fogcore.core.cards import ModelCard, Score


@pytest.mark.parametrize(
    ("scores", "standing"),
    [
        ([Score("AUROC", 0.78, 0.7, 0.86, 0.5)], "validated"),
        ([Score("RMSE", 5, 4, 6, 9.8, higher_is_better=False), Score("AUROC", 0.5)], "validated"),
        ([Score("RMSE", 8, 6, 10, 9.8, higher_is_better=False)], "weak"),
        ([Score("AUROC", 0.78, 0.48, 0.95, 0.5)], "weak"),
        ([Score("AUROC", 0.6, 0.56, 0.64, 0.5)], "weak"),
        ([Score("AUROC", 1.0, baseline=0.5)], "weak"),
        ([Score("F1", 0.9, 0.8, 0.95)], "weak"),
        ([Score("F1", math.nan, baseline=0.3)], "weak"),
        ([], "weak"),
    ],
)
def test_a_model_is_validated_only_if_it_clearly_and_usefully_beats_its_baseline(scores, standing):
    real, simulated = (
        ModelCard("Model", "test", "rows", made_up, (), tuple(scores), "guessing", "patients held out")
        for made_up in (False, True)
    )
    assert (real.standing, simulated.standing) == (standing, "demonstration")
    assert ("clearly beat" in real.standing_reason) == (standing == "validated")
    assert not any(map(str.isdigit, real.standing_reason))


def test_a_missing_interval_is_explained_where_it_would_stand():
    score = Score("AUROC", 0.9, baseline=0.5)
    assert str(score.within((0.7, 1.0), "too few")) == "AUROC 0.90 (95% interval 0.70 to 1.00)"
    bare = score.within((math.nan, math.nan), "too few")
    assert (str(bare), bare.text()) == ("AUROC 0.90 (no interval: too few)", "0.90 (no interval: too few)")
    card = ModelCard("A model", "test", "2 patients", False, (), (bare,), "guessing", "patients held out")
    assert card.standing == "weak" and "not clearly better" in card.summary
