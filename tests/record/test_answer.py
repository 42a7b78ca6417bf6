"""The one answer, and the letter's sentences."""

import datetime
from dataclasses import replace

import pytest

from fogcore import Patient, Trial, clinical, severity
from fogcore.imu.rating.marks import Freeze, Rating, Video
from fogcore.imu.rating.review import TrialReview
from fogcore.record import story
from fogcore.record.letter import letter_of
from fogcore.record.names import hints_of
from fogcore.record.strips import strip, strips
from fogcore.record.visits import visit_of
from fogcore.report import summary_text
from fogcore.severity import Questionnaire
from fogcore.signal.episodes import Episode
from tests.support.visits import called, rated

UNLIKELY = clinical.classify(clinical.ClinicalFacts(1, 10, 200))
LIKELY = clinical.classify(clinical.ClinicalFacts(18, 55, 1500))


def unchecked(*calls, task="turns", **options):
    return Trial("walk", TrialReview(called("walk", *calls, **options)), task, medication="OFF")


TRIALS = {
    "no trial": lambda: (),
    "seen": lambda: (rated("a", "turns", "OFF", 40, 37),),
    "labelled": lambda: (replace(unchecked(labels=[(5, 9)]), use_labels=True),),
    "labels set aside": lambda: (unchecked(labels=[(5, 9)]),),
    "called": lambda: (unchecked((2, 94.5)),),
    "called in standing": lambda: (unchecked((2, 9), task="quiet standing"),),
    "no call": lambda: (unchecked(),),
    "seen to be clear": lambda: (rated("a", "turns", "OFF", 40, 0),),
}


@pytest.mark.parametrize(
    ("trials", "nfogq", "verdict", "words"),
    [
        ("seen", None, "freezes", "1 freeze was seen in 1 trial"),
        ("seen", 0, "freezes", "although the patient reports no freezing"),
        ("labelled", None, "freezes", "1 freeze was seen"),
        ("no trial", 4, "freezes", "reports freezing (NFOG-Q 4)"),
        ("seen to be clear", 4, "freezes", "but 1 trial (40.0 s) showed none"),
        ("called", 4, "freezes", "which nobody has checked"),
        ("called", None, "unconfirmed", "called 1 freeze, which nobody has checked"),
        ("called", 0, "unconfirmed", "reports no freezing"),
        ("labels set aside", None, "unconfirmed", "mark freezes, but are not in use"),
        ("no call", 0, "reports none", "may have missed some"),
        ("no call", None, "none detected", "may have missed some"),
        ("seen to be clear", None, "none seen", "does not rule it out"),
        ("called in standing", None, "not known", "no walking was rated"),
        ("no trial", None, "not known", "account was not entered"),
    ],
)
def test_what_was_seen_or_reported_leads_and_a_prediction_shows_only_without_it(
    trials, nfogq, verdict, words
):
    report = None if nfogq is None else Questionnaire(nfogq)
    for guess in (UNLIKELY, LIKELY):
        patient = Patient(trials=TRIALS[trials](), questionnaire=report, freezer=guess)
        answer, text = patient.answer(), summary_text(patient)
        assert answer.verdict == verdict and words in answer.text() and not answer.demonstration
        shown = verdict in ("none seen", "none detected", "not known")
        assert bool(answer.predictions) == ("likely to be a freezer, where 40% are" in text) == shown
        against = {"freezes": UNLIKELY, "unconfirmed": UNLIKELY, "reports none": LIKELY}.get(verdict)
        assert text.count("From clinical facts alone") == (guess is against)
        assert not any(map(str.isdigit, answer.disagreement))


def test_two_models_that_differ_say_so_and_each_has_its_own_base_rate():
    gait = severity.estimate(severity.from_measures({"off": {"speed_m_s": 0.4, "stride_length_m": 0.5}}))
    patient = Patient(freezer=UNLIKELY, severity=gait)
    answer = patient.answer()
    assert [(p.likely, round(p.base_rate, 2)) for p in answer.predictions] == [(False, 0.4), (True, 0.5)]
    assert answer.disagreement.endswith("likely from gait-lab measures, but not from clinical facts.")
    assert not any("freezer" in label for label in letter_of(patient).findings["severity"].facts)


def visit(year, *trials, nfogq=None, **options):
    report = None if nfogq is None else Questionnaire(nfogq)
    return Patient("P1", datetime.date(year, 1, 1), trials=trials, questionnaire=report, **options)


def test_the_three_sentences_compare_like_tasks_with_the_last_real_visit_that_had_them():
    now = visit(
        2024,
        rated("a", "turns", "OFF", 50, 40),
        rated("b", "walk", "OFF", 50, 10),
        rated("c", "turns", "ON", 50, 0),
        rated("d", "walk", "ON", 50, 1, rater="CD"),
        nfogq=22,
    )
    others = [
        visit(2020, rated("e", "turns", "OFF", 50, 30), rated("f", "walk", "ON", 50, 2), nfogq=12),
        visit(2021, rated("g", "turns", "OFF", 50, 5)),
        visit(2022, rated("h", "doorway", "OFF", 50, 25)),
        visit(2023, rated("i", "turns", "OFF", 50, 1), demonstration=True),
        visit(2025, rated("j", "turns", "OFF", 50, 2)),
        now,
    ]
    letter = letter_of(now, map(visit_of, others))
    assert letter.sentences() == (
        "This patient freezes: 3 freezes were seen in 3 trials, and the patient reports freezing "
        "(NFOG-Q 22).",
        "They spent 50.0% of the time frozen OFF, 1.0% ON, and most in turns (80.0% OFF).",
        "The difference between OFF and ON is more than chance; the change since 2021-01-01 (10.0% to 80.0% "
        "OFF in like tasks) is more than chance; the change since 2020-01-01 (4.0% to 2.0% ON in like "
        "tasks) may be chance.",
    )
    assert letter.since_lines()[-2:] == [
        "Left out, as not done both times: walk; turns.",
        "NFOG-Q: 12 on 2020-01-01 and 22 now, a real change.",
    ]
    assert letter.review_lines() == ["3 trials reviewed by AB.", "1 trial reviewed by CD."]
    assert max(letter.trend.occasions)[0] == now.visit_date
    unlike = letter_of(now, [visit_of(others[2])])
    assert unlike.trend is None and "no earlier visit has a like task" in unlike.sentences()[2]


def test_no_freezing_on_either_occasion_is_not_called_a_change():
    then, now = (
        visit(year, *(rated(f"{year}{s}", "walk", s, 30, 0) for s in ("OFF", "ON"))) for year in (2020, 2021)
    )
    letter = letter_of(now, [visit_of(then)])
    assert letter.sentences()[2] == "There is no change since 2020-01-01 (0% OFF, 0% ON)."
    assert "chance" not in letter.states_text().lower()


def test_an_unreviewed_figure_says_whose_it_is_and_gives_its_range():
    _, amount, change = letter_of(Patient(trials=(unchecked((10, 30)),))).sentences()
    assert (
        amount
        == "By the detector's count they spent 20.0% of the time frozen OFF; a review may find 10 to 30% OFF."
    )
    assert change == "No earlier visit is on record to compare with."


def test_a_strip_tells_what_was_seen_from_what_was_called_and_leaves_gaps_empty():
    review = TrialReview(called("a", (10, 20), (60, 70)), (Episode(0, 30), Episode(50, 80)))
    trial = Trial("a", review.with_rating(Rating("AB", (Freeze(Episode(10, 20)),))))
    drawn = strip(trial)
    assert drawn.counted == ((0, 0.375), (0.625, 0.375))
    assert (drawn.seen, drawn.called) == (((0.125, 0.125),), ((0.75, 0.125),))
    assert strip(trial, trial).called == ((0.375, 0.0625), (0.875, 0.0625))
    unrated = Trial("film", TrialReview(videos=(Video("film.mp4", 1),)))
    assert strip(unrated).counted == () and "not rated" in summary_text(Patient(trials=(unrated,)))


def test_many_trials_share_strips_but_never_across_states_or_with_standing():
    tasks = ("turns", "walk", "quiet standing")
    trials = [rated(f"t{k}", tasks[k % 3], ("ON", "OFF")[k % 2], 20, 5) for k in range(30)]
    assert [(each.pool.medication, each.task, each.name) for each in strips(trials)[:3]] == [
        ("OFF", task, "5 trials") for task in ("Walk", "Turns", "Quiet standing (not pooled)")
    ]


@pytest.mark.slow
def test_the_tours_folder_would_be_read_as_its_trials():
    patient = story.patient_in("arrived")
    read = [hints_of(name) for name in story.folder(patient)[:-1]]
    assert [(h.task, h.dual_task, h.medication) for h in read] == [
        (trial.task, trial.dual_task, trial.medication) for trial in patient.trials
    ]
    assert patient.answer().demonstration and story.patient_in("reviewed").answer().verdict == "freezes"
