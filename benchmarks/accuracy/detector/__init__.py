"""Accuracy of the freeze detectors on patients and data sets that they never saw."""
