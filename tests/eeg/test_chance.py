"""Noise names no channel, whatever ties the people together."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from fogcore.eeg import chance
from fogcore.eeg.design import Design
from fogcore.eeg.study import Study
from fogcore.eeg.training import train
from fogcore.errors import FogError


def test_labels_move_by_person_and_within_a_centre():
    person, centre = np.array([0, 0, 2, 2, 4, 5, 6, 7, 7]), np.array(list("aaaaaabbb"))
    orders = chance.shuffled_rows(person, centre)
    assert (orders[0] == np.arange(9)).all() and (np.sort(orders) == np.arange(9)).all()
    assert (centre[orders] == centre).all() and (person[orders[:, 0]] == person[orders[:, 1]]).all()
    assert set(orders[:, 0]) == {0, 1, 2, 3} and set(orders[:, 4]) == {4, 5}


def test_one_values_p_is_that_of_a_t_test_and_many_values_are_corrected_for():
    rng, y = np.random.default_rng(1), np.arange(60) % 2
    values, labels = rng.normal(size=(60, 30)), y[chance.shuffled_rows(np.arange(60), np.zeros(60))]
    values[:, 0] += 0.8 * y
    alone = stats.ttest_ind(values[y == 1, 0], values[y == 0, 0]).pvalue
    assert chance.difference_p(values[:, :1], labels)[0] == pytest.approx(alone, abs=0.01)
    assert chance.difference_p(values, labels)[0] == pytest.approx(1 - (1 - alone) ** 30, abs=0.05)


@pytest.mark.parametrize("tie", ["centre", "person"])
def test_a_tie_that_fools_a_plain_shuffle_names_no_more_than_one_cohort_in_twenty(tie):
    rng, rows = np.random.default_rng(0), np.arange(48)
    person = rows // 4 if tie == "person" else rows
    centre = rows // 24 if tie == "centre" else 0 * rows
    y = person % 2 if tie == "person" else ((rows % 6 == 0) ^ (centre == 1)).astype(int)
    tied, plain = y[chance.shuffled_rows(person, centre)], y[chance.shuffled_rows(rows, 0 * rows)]
    shared = person if tie == "person" else centre
    powers = np.exp(rng.normal(size=(200, 48, 3, 1)) + 2 * rng.normal(size=(200, 48, 3, 1))[:, shared])
    ours, plains = (
        sum(chance.channel_difference_p(power, labels).min() <= chance.LEVEL for power in powers)
        for labels in (tied, plain)
    )
    assert ours <= stats.binom.ppf(0.99, len(powers), chance.LEVEL) and plains > len(powers) / 2


def test_a_channel_that_differs_is_not_named_unless_the_model_reads_it(make_cohort, no_search):
    study = Study(make_cohort())
    assert study.validate(Design("logistic")).channels_beyond_chance == ["Cz"]
    assert study.validate(Design("logistic", features="beta_epochs")).channels_beyond_chance == ["Cz"]
    assert study.validate(Design("logistic", montage="O1,O2")).channels_beyond_chance == []


def test_a_training_on_noise_says_so(make_cohort, no_search):
    cohort = make_cohort(effect=0, descriptors={"age": np.linspace(50, 80, 24)})
    training = train(cohort, Design("logistic"), with_published=False)
    assert training.to_json()["channels_beyond_chance"] == [] and "No channel is beyond" in training.text()
    assert list(training.channel_table()) == ["channel", "importance", "corrected_p", "stability"]
    assert train(cohort, Design("logistic", "descriptors")).to_json()["channels_beyond_chance"] == []


def test_a_centre_that_gives_its_labels_away_is_held_out_warned_of_and_no_finding(make_cohort, no_search):
    centres = np.repeat(list("abcd"), 12)
    groups = 1 + ((np.arange(48) % 6 == 0) ^ np.isin(centres, ["a", "b"]))
    cohort = make_cohort(48, effect=0, groups=groups)
    cohort.power[:24, cohort.channels.index("O1")] *= 20
    assert Study(cohort).baseline().channels_beyond_chance == ["O1"]
    training = train(
        replace(cohort, centres=tuple(centres.tolist())), Design("logistic"), with_published=False
    )
    assert all(len(set(centres[test])) == 1 and len(train) == 36 for train, test in training.study.folds)
    assert training.channels_beyond_chance == [] and "17% to 83%" in training.finding().warnings[0]


@pytest.mark.parametrize(
    ("centres", "words"),
    [("a" * 12, "Everybody is from a"), ("ab" * 6, "cannot be told apart"), ("abcdefghijkl", "one person")],
)
def test_centres_that_cannot_be_held_out_are_refused(make_cohort, centres, words):
    with pytest.raises(FogError, match=words):
        Study(make_cohort(12, centres=tuple(centres)))


@pytest.mark.slow
def test_four_centres_are_held_out_on_the_command_line(cli, data, tmp_path):
    table = data / "eeg/four_centres/relative_power_by_channel.csv"
    flags = ("--label", "group", "--centre-column", "centre", "--model", "logistic", "--no-published")
    (result,) = cli("eeg", "train", table, *flags, "--no-keep", "--out", tmp_path / "m", "--json").json
    centres = result["validation"]["centres"]
    sizes = {name: figures["n_people"] for name, figures in centres.items()}
    assert sizes == {"california": 31, "finland": 38, "iowa": 28, "medellin": 72}
    assert result["validation"]["auroc"] > 0.7 and all(each["auroc"] > 0.65 for each in centres.values())
    assert "PD against control, not freezing" in result["model"] and "not freezing" in result["warnings"][0]
    assert "AF3 and F3" in " ".join(result["notes"]) and "O1" in result["channels_beyond_chance"]
