"""Scores, protocols and comparisons, against independent references and planted answers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import metrics

from fogcore.eeg import study as study_module
from fogcore.eeg.cohort.simulate import TABLE_1, simulate_people
from fogcore.eeg.design import Design
from fogcore.eeg.metrics import metric
from fogcore.eeg.model import EegModel
from fogcore.eeg.models import modalities
from fogcore.eeg.models.kinds import MODELS, ModelKind
from fogcore.eeg.models.modalities import anova_row
from fogcore.eeg.models.published import mitin_split, published
from fogcore.eeg.study import Study
from fogcore.eeg.training import earned_trust, train
from fogcore.eeg.validation import EegValidation
from fogcore.errors import FogError
from fogcore.learning.estimators import installed
from fogcore.learning.model_files import model_bytes, model_from_bytes
from fogcore.plots.validation import calibration_points, roc_points
from tests.support.eeg_signals import RealMinutes
from tests.support.protocol import assert_brief, assert_result


def held_out(y, p):
    evidence = np.column_stack([1 - p, p])
    return EegValidation("strict", "made up", ("no", "yes"), y, evidence, evidence)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_metrics_agree_with_scikit_learn(n_classes):
    rng = np.random.default_rng(0)
    y, evidence = rng.integers(n_classes, size=80), rng.dirichlet(np.ones(n_classes), 80)
    called, average = evidence.argmax(axis=1), "binary" if n_classes == 2 else "macro"
    expected = {
        "accuracy": metrics.accuracy_score(y, called),
        "precision": metrics.precision_score(y, called, average=average),
        "recall": metrics.recall_score(y, called, average=average),
        "f1": metrics.f1_score(y, called, average=average),
        "kappa": metrics.cohen_kappa_score(y, called),
        "auroc": metrics.roc_auc_score(y, evidence if n_classes > 2 else evidence[:, 1], multi_class="ovr"),
    }
    assert {name: metric(name, y, evidence) for name in expected} == pytest.approx(expected)
    for average in ("macro", "weighted"):
        found = [metric(name, y, evidence, average) for name in ("precision", "recall", "f1")]
        assert found == pytest.approx(metrics.precision_recall_fscore_support(y, called, average=average)[:3])


def test_roys_confusion_matrix_gives_his_table_only_as_macro_averages():
    """Logistic regression at Cz: 364 false positives and 1115 false negatives, of 1230 epochs a class."""
    y, called = np.repeat([0, 1], 1230), np.repeat([0, 1, 0, 1], [866, 364, 1115, 115])
    names, evidence = ("accuracy", "precision", "recall", "f1"), np.eye(2)[called]
    assert [round(metric(name, y, evidence, "macro"), 2) for name in names] == [0.40, 0.34, 0.40, 0.34]
    assert metric("recall", y, evidence) < 0.1


def test_curves_agree_with_scikit_learn_and_with_counting():
    rng = np.random.default_rng(0)
    p = rng.random(4000).round(2)
    y = rng.random(4000) < p
    np.testing.assert_allclose(roc_points(y, p), metrics.roc_curve(y, p, drop_intermediate=False)[:2])
    predicted, observed, size = calibration_points(y, p)
    np.testing.assert_allclose(observed, predicted, atol=0.06)
    assert size.sum() == 4000


def test_a_perfect_small_sample_still_has_an_interval():
    y = np.arange(24) % 2
    score = held_out(y, 0.2 + 0.6 * y).auroc
    assert (score.value, score.high) == (1, 1) and 0.6 < score.low < 0.9
    many = np.arange(400) % 2
    assert held_out(many, 0.2 + 0.6 * many).auroc.low > 0.97
    perfect = held_out(y, 0.2 + 0.6 * y)
    assert all(score.low < 0.8 and score.high == pytest.approx(1) for score in perfect.scores.values())
    for name in ("auroc", "accuracy"):
        lead = perfect.minus(held_out(y, 0.3 + 0.4 * y), name)
        assert lead.low < -0.1 and lead.high > 0.1


def test_the_interval_of_recall_is_clopper_and_pearsons_for_half_the_people():
    y = np.repeat([0, 1], 200)
    recall = held_out(y, np.append(np.zeros(260), np.ones(140))).scores["recall"]
    assert (recall.low, recall.high) == pytest.approx(stats.binomtest(70, 100).proportion_ci(), abs=0.01)


def test_a_persons_second_recording_narrows_no_interval_and_one_person_gives_none():
    y, p = np.arange(30) % 2, np.random.default_rng(0).random(30)
    once = held_out(y, p)
    twice = replace(held_out(np.tile(y, 2), np.tile(p, 2)), person=np.tile(np.arange(30), 2))
    for name, score in once.scores.items():
        assert (twice.scores[name].low, twice.scores[name].high) == pytest.approx(
            (score.low, score.high), abs=0.01
        )
    assert "no interval: under two people" in str(replace(once, person=np.where(y, 0, np.arange(30))).auroc)


def test_a_paired_interval_sees_a_small_steady_lead():
    rng = np.random.default_rng(0)
    y, noise = np.arange(120) % 2, rng.normal(size=120)
    better, worse = (held_out(y, stats.norm.cdf(noise + shift * (y - 0.5))) for shift in (1.0, 0.8))
    assert better.auroc.low < worse.auroc.value
    assert better.minus(worse).low > 0


def test_confidence_that_held_out_people_do_not_bear_out_is_withdrawn():
    rng = np.random.default_rng(0)
    p = rng.choice([0.05, 0.95], 400)
    assert earned_trust(held_out(rng.integers(2, size=400), p)) == 0.1
    assert earned_trust(held_out((rng.random(400) < p).astype(int), p)) >= 0.85


@pytest.fixture(scope="module")
def minutes(data):
    return RealMinutes(ica=False)


@pytest.mark.slow
def test_bisam_finds_a_rhythm_planted_in_real_recordings(minutes):
    channel, hertz = "O2", 10
    result = Study(minutes.cohort(0, (channel, hertz, 15))).validate(Design())
    assert result.auroc.value >= 0.85
    assert max(result.importance, key=result.importance.get) == channel
    assert max(result.attention, key=result.attention.get) == channel
    assert result.channels_beyond_chance == [channel] and result.stability[channel] == 1


@pytest.mark.slow
def test_bisam_stays_at_chance_with_unrelated_labels(minutes):
    result = Study(minutes.cohort(0)).validate(Design())
    assert result.auroc.low <= 0.5 <= result.auroc.high and result.channels_beyond_chance == []


@pytest.mark.slow
def test_two_minutes_of_one_person_are_held_out_together_though_their_ids_differ(minutes):
    study = Study(minutes.cohort(0))
    assert all(len(set(np.flatnonzero(study.person == code) // 2)) == 1 for code in set(study.person))
    assert study.n_copies >= 10


def test_leaving_one_out_does_not_rank_people_by_their_folds_class_shares(make_cohort):
    """With nothing to learn, scores that kept the fold's shares would give an AUROC of exactly 0."""
    cohort = make_cohort(descriptors={"age": np.full(24, 70.0)})
    result = Study(cohort, scheme="loso").validate(Design("logistic", "descriptors"))
    assert metric("auroc", result.y, result.probability) == 0
    np.testing.assert_allclose(result.evidence, 0.5, atol=1e-3)


def test_no_choice_inside_a_fold_sees_its_test_people(make_cohort, monkeypatch):
    cohort, seen, fit = make_cohort(), set(), study_module.fit_predictor

    def spy(model, inputs, rows, *rest):
        seen.update(rows.ravel())
        return fit(model, inputs, rows, *rest)

    monkeypatch.setattr(study_module, "fit_predictor", spy)
    study = Study(cohort)
    training, test = study.folds[0]
    design = Design("logistic", montage="top4")
    assert (
        study.fit(design, training).inputs.channels.count("Cz") and study.ranking(design, training)[0] == "Cz"
    )
    assert seen == set(cohort.power[training].ravel()) and not seen & set(cohort.power[test].ravel())


def test_a_design_is_validated_once_however_it_is_spelt(make_cohort, monkeypatch):
    study, design = Study(make_cohort()), Design("logistic")
    monkeypatch.setattr(study, "predict_held_out", lambda *arguments: object())
    assert study.validate(replace(design, features="band_power", own_reference=False)) is study.baseline()
    assert study.validate(replace(design, montage=",".join(study.cohort.channels[::-1]))) is study.baseline()
    for change in ({"montage": "Fz,Cz"}, {"features": "beta_epochs"}, {"modality": "both"}):
        assert study.validate(replace(design, **change)) is not study.validate(design)


def test_a_recording_given_twice_stays_in_one_fold(make_cohort):
    cohort = make_cohort()
    study = Study(replace(cohort, power=np.tile(cohort.power[:12], (2, 1, 1))))
    assert study.n_copies == 12
    assert all(not set(train % 12) & set(test % 12) for train, test in [*study.folds, mitin_split(study)])


@pytest.fixture
def small_models(monkeypatch):
    """Searches ensembles of 5 and 10 trees instead of hundreds, and trains one network briefly."""
    sizes = {"random_forest": "n_estimators", "xgboost": "n_estimators", "catboost": "iterations"}
    usual = Design.candidates

    def candidates(design, seed=0):
        if MODELS[design.model].network:
            return [{"n_members": 1, "epochs": 25, "learning_rate": 0.02}]
        if design.model in sizes:
            return [{sizes[design.model]: n} for n in (5, 10)]
        return usual(design, seed)[-2:]

    monkeypatch.setattr(Design, "candidates", candidates)


@pytest.mark.slow
def test_a_forest_chooses_its_own_channels_for_three_classes(make_cohort, small_models, no_search):
    cohort = make_cohort(12, 4, channels=("Fz", "Cz", "Pz"), groups=np.arange(12) % 3)
    training = train(cohort, Design("random_forest", montage="top1"), task="three")
    assert training.model.inputs.channels == ("Cz",)
    assert training.strict.confusion.sum() == 12 and training.published.confusion.sum() == 3


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow
def test_every_model_learns_and_survives_its_file(make_cohort, name, small_models):
    if name == "catboost" and not installed(name):
        pytest.skip("CatBoost is an optional extra")
    groups = np.repeat([1, 2], [13, 3]) if name != "bisam" else np.repeat([0, 1, 2], [4, 8, 4])
    cohort = make_cohort(
        16, 4, groups=groups, descriptors={"age": np.append(np.nan, np.linspace(60, 75, 15))}
    )
    if name == "bisam_paper":  # it averages over its features, so it needs the effect in most of them
        cohort = replace(
            cohort, channels=("Cz",), power=cohort.power[:, :1] * np.where(groups == 2, 20, 1)[:, None, None]
        )
    design = Design(name, "both", features=None if name.startswith("bisam") else "beta_epochs")
    training = train(cohort, design, task="three" if name == "bisam" else "patients", with_published=False)
    rows = training.model.inputs.rows(cohort)
    p = model_from_bytes(model_bytes(training.model), "m", EegModel).predict_proba(rows)
    np.testing.assert_array_equal(p, training.model.predict_proba(rows))
    assert metrics.roc_auc_score(groups == 2, training.strict.evidence[:, -1]) > 0.8
    assert p[groups == 2, -1].min() > p[groups != 2, -1].max()


@pytest.mark.slow
def test_a_training_shows_each_protocol_in_its_own_place(make_cohort, no_search):
    training = train(make_cohort(8, effect=0.3), Design("logistic", montage="Fz,Cz"))
    printed, sheet = assert_result(training, demonstration=False), training.score_sheet()
    for protocol, key in (("strict", "validation"), ("published", "published"), ("baseline", "baseline")):
        result = getattr(training, protocol)
        assert sheet.score("auroc", protocol=protocol).value == result.auroc.value == printed[key]["auroc"]
        assert_brief(result)
    assert list(training.table()) == ["Score", "Strict (95% interval)", "Published", "Baseline, strict"]
    assert training.strict.score_sheet().held_out == sheet.held_out == training.study.method
    assert_brief(training.study)
    assert (printed["validation"]["average"], printed["published"]["average"]) == ("positive", "weighted")
    assert printed["published"]["recall"] == pytest.approx(printed["published"]["accuracy"])


@pytest.mark.slow
def test_a_new_model_takes_one_row(make_cohort, monkeypatch, no_search):
    monkeypatch.setitem(
        MODELS, "gradient_boosting", ModelKind(label="Boosting", grid={"n_estimators": (2, 4)})
    )
    model = train(
        make_cohort(8, 8, channels=("Cz",)), Design("gradient_boosting"), with_published=False
    ).model
    assert model.card.name.startswith("Boosting on EEG") and model.card.scores[0].value > 0.8


def test_the_full_search_has_the_papers_grids():
    sizes = {
        name: len(Design(name, features="beta_epochs", search="full").candidates())
        for name in list(MODELS)[2:]
    }
    assert sizes == {"lstm": 16, "logistic": 12, "random_forest": 60, "xgboost": 324, "catboost": 180}


def test_the_simulated_people_follow_table_1_and_split_as_in_the_paper():
    many = simulate_people((4000, 4000, 4000))
    for group, moments in TABLE_1.items():
        for name, expected in moments.items():
            values = many.descriptors[name][many.groups == group]
            assert (values.mean(), values.std()) == pytest.approx(expected, rel=0.06)
    for task, sizes in (("patients", [66, 17]), ("pooled", [99, 25]), ("three", [99, 25])):
        assert [len(side) for side in mitin_split(Study(simulate_people(), task))] == sizes


@pytest.mark.slow
def test_pooling_controls_flatters_descriptors_and_the_card_says_so():
    people, design = simulate_people((150, 150, 150)), Design("logistic", "descriptors")
    among, pooled = (train(people, design, task=task) for task in ("patients", "pooled"))
    assert pooled.strict.auroc.value > among.strict.auroc.value + 0.1
    assert "gives a control away" in " ".join(pooled.model.card.limits)
    assert_result(among, demonstration=True)
    assert among.model.card.summary.startswith("Demonstration") and "AUROC" not in among.model.card.summary


@pytest.mark.slow
def test_roys_protocol_counts_epochs_and_scales_away_a_persons_level(make_cohort, no_search):
    study, design = Study(make_cohort(effect=3)), Design("logistic", features="beta_epochs")
    result = published(study, design)
    assert len(result.y) == 24 * 12 and abs(result.auroc.value - 0.5) < 0.15
    called = result.evidence.argmax(axis=1)
    assert result.scores["f1"].value == pytest.approx(metrics.f1_score(result.y, called, average="macro"))
    assert len(published(Study(make_cohort(6)), Design("lstm")).y) == 6


def test_mitins_statistics_on_a_case_worked_by_hand():
    base = np.array([1.0, 2, 3])
    row = anova_row({"eeg": base, "descriptors": base, "both": base + 6})
    assert row["anova_f"] == pytest.approx(36)  # between 72 / 2, within 6 / 6
    assert row["tukey_eeg_descriptors_p"] == pytest.approx(1) and row["tukey_both_eeg_p"] < 0.001
    flat = anova_row(dict.fromkeys(("eeg", "descriptors", "both"), np.ones(3)))
    assert np.isnan([flat["anova_p"], flat["eeg_shapiro_p"]]).all()


@pytest.mark.slow
def test_comparing_modalities_credits_the_one_with_the_signal(make_cohort, no_search, monkeypatch):
    monkeypatch.setattr(modalities, "TRAINING_EPOCHS", 25)
    cohort = make_cohort(60, descriptors={"age": np.random.default_rng(5).normal(68, 8, 60)})
    training = train(cohort, Design("logistic"), with_published=False).with_modalities()
    comparison, printed = training.modalities, assert_result(training, demonstration=False)["modalities"]
    assert_brief(comparison)
    leads = pd.DataFrame(printed["differences"]).query("metric == 'auroc'").set_index("comparison")
    assert leads.loc["eeg - descriptors", "low"] > 0 >= leads.loc["both - eeg", "low"]
    accuracy = comparison.anova.set_index("metric").loc["accuracy"]
    assert accuracy["eeg_mean"] > accuracy["descriptors_mean"] and accuracy["anova_p"] < 0.05
    title, strict = comparison.readable_tables()["strict"]
    assert list(strict) == ["Score", "EEG", "Descriptors", "Both"] and title in training.text()
    assert strict.set_index("Score").loc["AUROC", "EEG"] == training.strict.auroc.text()
    assert list(training.table()) == ["Score", "Strict (95% interval)"]  # the model is the baseline


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda make: Study(make(5)), "Too few people"),
        (lambda make: Study(make(), "three"), "0 Control"),
        (lambda make: Design("transformer"), "no model named"),
        (lambda make: Design("lstm", "descriptors"), "cannot be trained on that input"),
        (lambda make: train(make(), Design(montage="Cz,Pz")), "named Pz"),
        (lambda make: train(make(), Design(modality="descriptors")), "no age"),
        (lambda make: train(make(beta_epochs={}), Design("lstm")), "no midfrontal beta"),
    ],
)
def test_what_cannot_be_trained_is_refused(make_cohort, attempt, words):
    with pytest.raises(FogError, match=words):
        attempt(make_cohort)
