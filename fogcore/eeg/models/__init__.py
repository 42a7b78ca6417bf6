"""Classifiers of resting EEG and descriptors: the networks, their training and their validation."""
