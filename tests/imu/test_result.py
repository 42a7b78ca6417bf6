"""The default review has 100 s analysed, a gap from 70 to 80 s, and calls of 4, 2 and 10 s."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from fogcore import FogError
from fogcore.core import storage
from fogcore.imu import detect, display, read_recording, review_of
from fogcore.plots.gait import timeline
from fogcore.signal.episodes import Episode, mask_of


def figures(review):
    return review.percent_time_frozen, len(review.episodes), review.median_episode_s, review.longest_episode_s


def test_the_figures_follow_each_edit_and_undo_retraces_them(make_review):
    steps = [make_review()]
    steps.append(steps[-1].accept(1))
    steps.append(steps[-1].reject(2))
    steps.append(steps[-1].trim(3, 52, 58))
    steps.append(steps[-1].add(90, 91))
    expected = [(16, 3, 4, 10), (16, 3, 4, 10), (14, 2, 7, 10), (10, 2, 5, 6), (11, 3, 4, 6)]
    assert [figures(step) for step in steps] == expected
    assert [figures(step.undo()) for step in steps] == [expected[0], *expected[:-1]]
    assert steps[-1].detection is steps[0].detection


def test_the_table_keeps_the_models_calls_apart(make_review):
    table = make_review().reject(2).trim(3, 52, 58).add(1, 2).export_table()
    assert table["episode"].tolist() == [4, 1, 2, 3]
    assert table["status"].tolist() == ["added", "unreviewed", "rejected", "trimmed"]
    np.testing.assert_array_equal(table["start_s"], [1, 10, 30, 52])
    np.testing.assert_array_equal(table["model_start_s"], [np.nan, 10, 30, 50])
    assert table["model"][0].startswith("Detector, trained on")


def test_restoring_a_rejected_episode_keeps_its_trim(make_review):
    entry = make_review().trim(1, 11, 12).reject(1).accept(1).entry(1)
    assert (entry.episode, entry.status) == (Episode(11, 12), "trimmed")


def test_overlaps_count_once_and_gaps_not_at_all(make_review):
    assert figures(make_review().add(12, 31))[:2] == (32, 2)
    assert make_review().add(65, 85).episodes[-2:] == (Episode(65, 70), Episode(80, 85))


@pytest.mark.parametrize("span", [(5, 5), (9, 2), (72, 78), (200, 210), (float("nan"), 3)])
def test_impossible_episodes_are_refused(make_review, span):
    with pytest.raises(FogError):
        make_review().add(*span)


def test_the_finding_says_that_it_was_reviewed(make_review):
    finding = make_review().reject(3).finding()
    assert finding.answer == "6.0% of the time frozen"
    assert "the model alone gave 16.0%" in finding.uncertainty
    assert make_review(calls=()).finding().facts["Episodes"] == "0"


def test_corrected_episodes_become_labels(make_review):
    labels = make_review().reject(1, 2).trim(3, 52, 58).labelled_recording().labels
    assert np.flatnonzero(labels == 1).tolist() == list(range(52 * 50, 58 * 50))
    assert np.flatnonzero(labels == -1).tolist() == list(range(70 * 50, 80 * 50))


def test_agreement_matches_scikit_learn(make_review):
    review = make_review(labelled=[(12, 20), (50, 55), (68, 82)])
    time_s = review.detection.time_s
    truth, called = mask_of(review.track.episodes, time_s), mask_of(review.episodes, time_s)
    found = review.agreement()
    assert found.sensitivity == pytest.approx(metrics.recall_score(truth, called))
    assert found.precision == pytest.approx(metrics.precision_score(truth, called))
    assert found.f1 == pytest.approx(metrics.f1_score(truth, called))
    assert found.kappa == pytest.approx(metrics.cohen_kappa_score(truth, called))
    assert (found.counts.found, found.counts.false_alarms) == (2, 1)


def test_agreement_leaves_out_unlabelled_time_and_has_no_nan(make_review):
    review = make_review(labelled=[])
    found = review.with_track(dataclasses.replace(review.track, rated=(Episode(0, 9),))).agreement()
    assert (found.compared_s, found.sensitivity, found.precision, found.f1, found.kappa) == (9, *[None] * 4)
    assert review.with_track(dataclasses.replace(review.track, offset_s=500)).agreement() is None


def test_adopting_the_labels_is_one_step_and_spares_the_models_score(make_review):
    review = make_review(labelled=[(12, 20), (50, 55)])
    adopted = review.adopt_labels()
    assert adopted.episodes == (Episode(12, 20), Episode(50, 55))
    assert (adopted.agreement(reviewed=True).f1, adopted.agreement()) == (1, review.agreement())
    assert adopted.undo().episodes == review.episodes


def test_a_review_survives_storage(make_review):
    review = make_review(labelled=[(12, 20)]).reject(2).add(1, 2)
    again = storage.unpack(storage.pack(review, {}))
    assert (again.entries, again.track) == (review.entries, review.track)
    assert figures(again.undo()) == figures(review.undo())


@given(
    st.lists(st.tuples(st.sampled_from("artn"), st.integers(1, 3), st.integers(0, 69), st.integers(1, 40)))
)
def test_any_edits_agree_with_counting_frames(make_review, edits):
    review = make_review()
    for action, number, start, length in edits:
        review = {
            "a": review.accept(number),
            "r": review.reject(number),
            "t": review.trim(number, start, start + length),
            "n": review.add(start, start + length),
        }[action]
    standing = [entry.episode for entry in review.entries if entry.status != "rejected"]
    assert review.percent_time_frozen == pytest.approx(
        100 * mask_of(standing, review.detection.time_s).mean()
    )


def drawn(figure, name):
    (trace,) = (trace for trace in figure.data if trace.name == name)
    return trace


def spans(figure, name):
    return [tuple(corners[[0, 2]]) for corners in drawn(figure, name).x.reshape(-1, 6)]


def test_the_timeline_draws_each_track_where_it_is(make_review):
    review = make_review(labelled=[(12, 20)]).reject(2)
    figure = timeline(review, pre_fog=[Episode(45, 52)])
    assert spans(figure, "Episodes") == spans(figure, "Freezing") == [(10, 14), (50, 60)]
    assert spans(figure, "Model's calls") == [(10, 14), (30, 32), (50, 60)]
    assert (spans(figure, "Labels"), spans(figure, "Pre-FOG")) == ([(12, 20)], [(45, 50)])
    assert spans(figure, "Walking") == [(0, 10), (14, 45), (60, 70), (80, 110)]
    for name in ("Acceleration", "Probability"):
        trace = drawn(figure, name)
        assert np.isnan(trace.y[(trace.x > 69.7) & (trace.x < 79.9)][-1]), "the line must break at the gap"


def test_a_day_draws_few_points_and_keeps_every_episode_and_peak(make_review):
    calls = [(start, start + 1) for start in range(100, 86_000, 397)]
    review = make_review(calls, duration_s=86_400, rate_hz=20)
    review.recording.acc_g[1_000_001, 1] = 7
    figure = timeline(review)
    assert sum(len(trace.x) for trace in figure.data) < 15_000
    assert spans(figure, "Episodes") == calls
    assert drawn(figure, "Episodes").line.width >= 1
    assert np.nanmax(drawn(figure, "Acceleration").y) == 7
    assert np.count_nonzero(drawn(figure, "Probability").y > 0.5) >= len(calls)


def test_the_spectrogram_has_the_trembles_frequency_and_power(make_review):
    review = make_review()
    trace = drawn(timeline(review, display.view_around(Episode(60, 66), 110)), "Spectrogram")
    power = 10 ** (trace.z[:, 0] / 10)
    assert trace.y[power.argmax()] == 6
    assert power.sum() * (trace.y[1] - trace.y[0]) == pytest.approx(0.2**2 / 2, rel=0.01)
    assert np.isnan(trace.z[:, -1]).all()


def test_adopted_labels_leave_unrated_time_unlabelled(data):
    recording = read_recording(data / "imu/daphnet/dataset/S03R02.txt")
    labels = review_of(recording, detect(recording)).adopt_labels().labelled_recording().labels
    assert (recording.labels == -1).mean() > 0.1
    assert (labels == recording.labels).mean() > 0.995
