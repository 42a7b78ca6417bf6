"""Measure band power in EEG that you hold as an MNE Raw."""

import mne

from fogcore import eeg

# A simulated person stands in for mne.io.read_raw("rest.edf"). MNE keeps EEG in volts.
cap = ["Fp1", "Fp2", "F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "P4", "O1", "O2"]
person = eeg.simulate_eeg(freezer=False, seed=1, channels=cap, duration_s=70)
raw = mne.io.RawArray(person.data_uv * 1e-6, mne.create_info(cap, person.rate_hz, "eeg"), verbose="error")

# What you have marked in MNE counts: P3 is interpolated, and these five seconds are left out.
raw.info["bads"] = ["P3"]
raw.set_annotations(mne.Annotations(onset=[20], duration=[5], description=["BAD_movement"]))

recording = eeg.read_eeg(raw)
analysis = eeg.analyse(recording)
print(recording)
print(analysis)
print(*analysis.notes, sep="\n")
analysis.table().to_csv("band_power.csv", index=False)
