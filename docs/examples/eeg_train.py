"""Train a classifier on a simulated cohort, save it, and compare montages on the same folds."""

from fogcore import eeg, save_model

# For your own people: cohort = eeg.load_cohort("folder", "label column")
cohort = eeg.simulate_cohort((0, 3, 3), channels=("FCz", "CP3", "CP4"), duration_s=20)
print(cohort)

design = eeg.Design("logistic")
training = eeg.train(cohort, design)
print(training.table().to_string(index=False))
print(training.score_sheet()["auroc"])
save_model(training.model, "freezing.fogmodel")

# Six people are far too few: see how wide the intervals are.
lab = eeg.compare_montages(training.study, design)
print(lab.text())
