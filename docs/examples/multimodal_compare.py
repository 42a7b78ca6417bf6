"""Ask which signal sees freezing. Here it shows in the simulated EMG, and every signal drifts.

The strict protocol tells them apart. The paper's shuffled test takes the drift for an effect.
"""

from fogcore import multimodal

walk = multimodal.simulate_multimodal(effects=["emg"], drift=0.4, duration_s=140, seed=1)
validation = multimodal.evaluate([walk], repeats=1)
print(validation)

scores = validation.table().query("metric == 'auroc' and part in ('eeg', 'emg', 'acc')")
print(scores.pivot(index="part", columns="protocol", values="value").round(2))
print("EMG alone:", validation.score_sheet().score("f1", "emg"))
