"""Why a simulated patient gets their probability of being a freezer, and what the model relies on."""

from fogcore import severity
from fogcore.explain import explain, of_model, partial_dependence, what_if

review = severity.estimate(severity.simulate_cohort(4, states=("off",)))
subject = severity.explainable(review, "p_fog")

explanation = explain(subject)
print(explanation.text())
assert abs(explanation.base_value + sum(explanation.shap.values()) - explanation.output) < 1e-6

reliance = of_model(subject)
print(reliance)
leading = reliance.table()["key"][0]

dependence = partial_dependence(subject, leading)
print(dependence)
lowest = dependence.sweep.grid[0]
print(f"With {leading} at {lowest:.2f}: {what_if(subject, {leading: lowest})[subject.shown]:.0%}")
