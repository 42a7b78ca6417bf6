"""What keeps an outdated, simulated or other patient's result from passing for a finding."""

from dataclasses import replace

import plotly.graph_objects as go
import pytest

from fogcore import demonstration_patient
from fogcore.core.sources import Source
from fogcore.imu.detection import detect
from fogcore.imu.personal.demonstration import demonstration
from fogcore.imu.personal.labels import labelled_freezes
from fogcore.imu.result import review_of
from fogcore.imu.simulate import simulate_recording
from fogcore.plots.style import STAMP, stamped
from fogcore.record.patient import Patient
from fogcore.severity import demonstration as severity
from tests.support.protocol import assert_brief, assert_result


def test_an_early_warning_says_when_its_episodes_were_corrected_since():
    recording = simulate_recording(freezer=True)
    played = demonstration(recording, freezer=True)
    recording = replace(recording, labels=None, source=Source("walk.csv", "a" * 64))
    review = review_of(recording, detect(recording)).accept(1)
    played = replace(
        played, sources=(recording.source,), freezes=labelled_freezes(review.labelled_recording())
    )

    assert Patient(gait=review, warning=played).outdated_warning() == ""
    corrected = Patient(gait=review.reject(1), warning=played)
    assert "changed after this replay" in corrected.findings()["warning"].warnings[0]
    corrected.warning = replace(played, sources=(Source("other.csv", "b" * 64),))
    assert corrected.outdated_warning() == ""


def test_an_estimate_from_a_table_of_several_patients_says_whose_it_is():
    review = severity.demonstration(freezer=True)
    assert review.finding().answer.startswith("NFOG-Q")
    assert replace(review, n_in_table=20).finding().answer.startswith(f"{review.current.id}: NFOG-Q")


@pytest.mark.slow
def test_a_patient_and_all_that_they_hold_print_as_a_few_lines():
    patient = demonstration_patient()
    for result in patient.results().values():
        assert_result(result, demonstration=True)
        assert_brief(result.finding())
    assert_brief(patient.gait.card)
    shown = repr(patient)
    assert len(shown.splitlines()) == 7 and f"gait: Demonstration. {patient.summary().answer}" in shown
    assert "This patient freezes" in shown and "freezer, where" not in shown


def test_a_figure_is_stamped_once_however_often_it_is_drawn():
    figure = go.Figure(layout={"annotations": [{"text": "Alpha"}]})
    assert [note.text for note in stamped(stamped(figure)).layout.annotations] == ["Alpha", STAMP]
