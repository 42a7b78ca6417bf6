"""The views of a whole model follow the protocol of every result."""

from dataclasses import replace

import numpy as np
import pytest

from fogcore.explain import Feature, explain, of_model, partial_dependence
from fogcore.learning import Finding
from tests.support.protocol import assert_result

ROWS = np.random.default_rng(0).normal(size=(8, 12))
VIEWS = {
    "of_model": of_model,
    "partial_dependence": lambda subject: partial_dependence(subject, "x1"),
    "explain": explain,
}


@pytest.fixture
def subject(subject_of):
    return subject_of(lambda x: 3 * x[:, 1] - x[:, 0], ROWS[0], ROWS, scale="points", outputs=("score",))


@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
def test_the_stamp_the_card_and_the_warnings_carry_over(subject, view):
    assert assert_result(view(subject), demonstration=True)["model"] == subject.card.summary
    real = replace(subject, card=replace(subject.card, simulated=False))
    about = Finding("How?", "So", "Roughly.", notes=("Converted.",), warnings=("Out of range.",))
    printed = assert_result(view(replace(real, about=about)), demonstration=False)
    assert (printed["notes"], printed["warnings"]) == (["Converted."], ["Out of range."])
    assert_result(view(replace(real, about=replace(about, demonstration=True))), demonstration=True)


def test_what_the_model_relies_on(subject):
    found = of_model(replace(subject, row=np.append(ROWS[0, :-1], np.nan)))
    expected = np.abs(ROWS - ROWS.mean(axis=0)).mean(axis=0)[[1, 0]] * [3, 1]
    table, printed = found.table(), found.to_json()
    assert list(table["key"][:2]) == ["x1", "x0"] and "x11" not in set(table["key"])
    assert list(table["mean_absolute_shap"]) == pytest.approx([*expected, *[0] * 9])
    assert found.finding().answer == "Measure 1 moves the score most"
    assert found.finding().facts == {
        "Measure 1": f"{expected[0]:.1f} points on average",
        "Measure 0": f"{expected[1]:.1f} points on average",
    }
    summed = np.sum([feature["shap"] for feature in printed["features"].values()], axis=0)
    assert printed["base_value"] + summed == pytest.approx(printed["outputs"])
    assert "Measure 11" in printed["notes"][0]


def test_a_model_that_never_varies_relies_on_nothing(subject_of):
    flat = subject_of(lambda x: np.full(len(x), 0.2), ROWS[0], ROWS)
    assert of_model(flat).finding().answer == "No measure moves the probability of freezing"
    assert partial_dependence(flat, "x1").finding().answer.endswith("Measure 1: 20% throughout")


def test_dependence_gives_each_outputs_curve(subject_of):
    def predict(rows):
        freezing = 0.7 - 0.4 * rows[:, 0] + 0.1 * rows[:, 1]
        return np.column_stack([1 - freezing, freezing])

    features = Feature("sex", "Sex", levels=("female", "male")), Feature("speed", "Speed", "m/s")
    found = partial_dependence(subject_of(predict, [1, 1], np.zeros((3, 2)), features=features), "sex")
    assert found.finding().answer == "Probability of freezing against Sex: from 30% at male to 70% at female"
    assert found.finding().facts == {"This result": "40% at male"}
    curves = found.table().set_index(["explained", "value"])
    assert list(curves.loc["freezing", "average"]) == pytest.approx([0.7, 0.3])
    assert list(curves.loc["pre-FOG", "own"]) == pytest.approx([0.2, 0.6])
    assert found.to_json()["outputs"]["freezing"]["own"] == pytest.approx([0.8, 0.4])


def test_an_unknown_key_gets_the_known_ones(subject):
    with pytest.raises(ValueError, match=r"No feature has the key 'speed'\. The keys are x0, x1"):
        partial_dependence(subject, "speed")
