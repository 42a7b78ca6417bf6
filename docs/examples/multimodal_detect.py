"""Train on one simulated walk, find the freezes of another in a DataFrame, and ask why."""

import dataclasses

import numpy as np
import pandas as pd

from fogcore import explain, multimodal

model = multimodal.train([multimodal.simulate_multimodal(duration_s=80, seed=0)], repeats=0)

walk = multimodal.simulate_multimodal(duration_s=45, seed=5)
frame = pd.DataFrame(
    dict(zip(["Tibialis right", "Tibialis left", "Gastrocnemius right"], walk.emg, strict=True))
    | dict(zip(["LShankACCX", "LShankACCY", "LShankACCZ"], walk.acc_g, strict=True)),
    index=pd.Index(np.arange(len(walk.valid)) / 500, name="time_s"),
)
recording = dataclasses.replace(multimodal.read_multimodal(frame, patient="P2"), simulated=True)

review = multimodal.review_of(recording).with_model(model)  # it warns that there is no EEG
print(review)
print(review.table()[["start_s", "end_s", "signals"]])
print(explain.explain(multimodal.explainable(review.using(["emg"]))).text())
