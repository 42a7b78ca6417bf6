from dataclasses import replace

import pytest

from fogcore.learning.model_files import model_bytes, model_from_bytes
from fogcore.severity.estimation import estimate
from fogcore.severity.seen import one_id_each
from fogcore.severity.simulate import simulate_cohort
from fogcore.severity.training import train


def saved_again(visit, decimals, without=()):
    measures = {key: round(value, decimals) for key, value in visit.measures.items() if key not in without}
    return replace(visit, patient=f"copy of {visit.patient}", measures=measures)


@pytest.mark.parametrize("decimals", [3, 4])
def test_the_bundled_model_knows_its_patients_renamed_and_rounded(shida, decimals):
    copies = tuple(saved_again(visit, decimals) for visit in reversed(shida.visits))
    review = estimate(replace(shida, visits=copies, warnings=("Another warning.",)))
    assert all(patient.in_training for patient in review.patients)
    printed = review.to_json()
    assert review.seen_in_training and printed["seen_in_training"] is True
    assert "no test" in printed["warnings"][0] and "no test" in review.finding().warnings[0]
    assert not estimate(simulate_cohort(40)).seen_in_training


def test_no_two_real_patients_pass_for_one(shida):
    assert one_id_each(shida.visits) == (shida.visits, [])


@pytest.mark.slow
def test_a_patient_under_two_ids_is_held_out_as_one_and_any_measures_are_known_again():
    cohort = simulate_cohort(8, states=("off",))
    visits = [replace(saved_again(visit, 9, ["stride_time_s"]), height_m=None) for visit in cohort.visits]
    cohort = replace(cohort, visits=(*visits, saved_again(visits[0], 3)))
    training = train(cohort, "linear", grid_size=1, repeats=1)
    twins = training.strict.patients == visits[0].patient
    assert twins.sum() == 2 and len(set(training.strict.fold[twins])) == 1
    assert "same measures" in training.warnings[0] and training.model.card.trained_on.startswith("8 patients")
    model = model_from_bytes(model_bytes(training.model), "model")
    assert all(patient.in_training for patient in estimate(cohort, model).patients)
    assert not estimate(simulate_cohort(8, states=("off",), seed=1), model).seen_in_training
