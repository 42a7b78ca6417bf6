"""The demonstration patient's reasons, and the figures drawn from them."""

import numpy as np
import pytest

from fogcore.core.storage import pack, unpack
from fogcore.errors import FogError
from fogcore.explain.local import explain
from fogcore.explain.wording import output_value
from fogcore.plots import explain_result, explain_timeline
from fogcore.record.demonstration import demonstration_patient
from fogcore.record.patient import Patient
from fogcore.record.reasons import main_reasons, topics


@pytest.fixture(scope="module")
def patient():
    return demonstration_patient(freezer=True)


@pytest.mark.slow
def test_every_model_has_reasons_that_survive_saving(patient):
    reasons = main_reasons(patient)
    assert set(reasons) == {"gait", "classification", "warning", "multimodal", "freezer"}
    unasked = Patient(severity=patient.severity.with_reported(None))
    assert "strides" in " ".join(main_reasons(unasked)["severity"].sentences)
    assert all(each.top for each in reasons.values())
    assert output_value(patient.classification.p_fog, "probability") in reasons["classification"].sentences[0]
    assert main_reasons(unpack(pack(patient, {}))) == reasons


@pytest.mark.slow
def test_a_result_given_straight_to_explain_is_pointed_to_explainable(patient):
    with pytest.raises(FogError, match=r"A GaitReview cannot be explained as it is.* it with explainable"):
        explain(patient.gait)


def test_a_measurement_has_no_reasons(patient):
    assert main_reasons(Patient(eeg=patient.eeg)) == {}


@pytest.mark.parametrize("slot", ["gait", "warning", "multimodal"])
@pytest.mark.slow
def test_any_moment_explains_the_number_on_the_timeline(patient, slot):
    (topic,) = topics(slot, patient.results()[slot])
    timeline = topic.timeline
    for moment in np.linspace(0, len(timeline.time_s) - 1, 25).astype(int):
        subject = topic.subject(float(timeline.time_s[moment]))
        output = subject.predict(subject.row[None])[0, subject.shown]
        assert output == pytest.approx(timeline.probability[moment], abs=1e-4)


def test_the_waterfall_and_the_scalp_map_add_up(patient):
    (topic,) = topics("classification", patient.classification)
    found = explain(topic.subject(None))
    bars = explain_result.waterfall(found.attributions).data[0]
    assert bars.base[0] == pytest.approx(100 * found.base_value)
    assert bars.base[-1] + bars.x[-1] == pytest.approx(100 * patient.classification.p_fog, abs=0.01)
    maps = explain_result.on_scalp(found.attributions)
    at_cz = sum(value for label, value in found.shap.items() if label.endswith(" at Cz"))
    assert maps["All bands"]["Cz"] == pytest.approx(100 * at_cz)
    assert maps["Beta"]["Cz"] == pytest.approx(100 * found.shap["Beta power at Cz"])


def test_a_days_timeline_is_light_and_keeps_its_peaks():
    time_s, probability = np.arange(172_801) / 2, np.zeros(172_801)
    probability[[12_345, -1]] = 0.9
    line = explain_timeline.moments(time_s, probability, "freezing", [], 0).data[1]
    assert len(line.x) <= 2000
    assert list(np.array(line.x)[line.y > 0]) == [6172.5, 86_400]
