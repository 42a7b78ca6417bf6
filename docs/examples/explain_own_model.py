"""Explain a model of your own: any function from rows of real-unit features to outputs."""

import numpy as np
from sklearn.linear_model import LogisticRegression

from fogcore.explain import Explainable, Feature, explain
from fogcore.learning import ModelCard

rng = np.random.default_rng(0)
rows = rng.normal([1.0, 110], [0.2, 10], size=(200, 2))
freezer = rows[:, 0] + rng.normal(0, 0.1, 200) < 0.9  # only speed matters
model = LogisticRegression(C=100, max_iter=1000).fit(rows, freezer)

subject = Explainable(
    features=(Feature("speed", "Gait speed", "m/s"), Feature("cadence", "Cadence", "steps/min")),
    predict=model.predict_proba,
    outputs=("not being a freezer", "being a freezer"),
    shown=1,
    row=np.array([0.7, 120]),
    background=rows,
    background_note="the 200 simulated patients",
    card=ModelCard("My model", "own", "200 simulated patients", True, ("Gait",), (), "chance", "no test"),
)
explanation = explain(subject)
print(explanation)
print(explanation.table()[["measure", "value", "shap", "lime", "lime_rule"]])
assert next(iter(explanation.shap)) == "Gait speed"
