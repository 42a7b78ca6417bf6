"""Classify one simulated patient, and ask why. The bundled EEG models are demonstrations."""

from fogcore import eeg
from fogcore.explain import explain

cap = ["F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"]
analysis = eeg.analyse(eeg.simulate_eeg(freezer=True, seed=0, channels=cap, duration_s=60))

result = eeg.classify(analysis, eeg.Descriptors(age_y=71, education_y=15, duration_y=12))
print(result)
print(result.table()[["class", "probability"]])

why = explain(eeg.explainable(result))
print(why.text())

# Age and disease duration alone go to a model of real patients, whose card says how weak it is.
print(eeg.classify(None, eeg.Descriptors(age_y=71, duration_y=12)))
