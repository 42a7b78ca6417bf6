"""Accuracy on public recordings, and checks on planted effects and damaged files."""
