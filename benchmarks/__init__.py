"""Accuracy and speed experiments, and the scripts that rebuild the bundled models."""
