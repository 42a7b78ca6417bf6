"""Train a severity model, compare the protocols, and use it again. Simulated scores are not accuracy."""

import fogcore
from fogcore import severity

cohort = severity.simulate_cohort(16, states=("off",))
training = severity.train(cohort, "linear", framework="shared", grid_size=2, repeats=1)
print(training)
print(training.score_sheet().side_by_side().to_string(index=False))

fogcore.save_model(training.model, "severity.fogmodel")
model = fogcore.load_model("severity.fogmodel")

newcomers = severity.simulate_cohort(4, states=("off",), seed=1)
print(severity.estimate(newcomers, model).table()[["Patient", "Estimated NFOG-Q", "Reported NFOG-Q"]])
