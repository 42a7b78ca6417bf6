"""Estimate the NFOG-Q from a DataFrame of gait measures, and ask why. The three patients are made up."""

import dataclasses

import pandas as pd

from fogcore import explain, severity

walks = pd.DataFrame(
    {
        "Medication": "OFF",
        "Height (cm)": [172, 165, 180],
        "Walking speed (m/s)": [1.15, 0.55, 0.85],
        "Stride length (cm)": [125, 66, 102],
    },
    index=pd.Index(["A", "B", "C"], name="Patient id"),
)
table = dataclasses.replace(severity.read_gait(walks), simulated=True)  # which stamps every result
review = severity.estimate(table)
print(review.table()[["Patient", "Estimated NFOG-Q", "From", "To"]])

slowest = review.viewing("B")
print(slowest)
print(explain.explain(severity.explainable(slowest)).text())
