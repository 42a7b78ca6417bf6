"""Signals and columns for the tests of the worn-sensor reader."""

import numpy as np

G = 9.80665


def axes(values, pattern="acc_{}"):
    return {pattern.format(axis): values[:, index] for index, axis in enumerate("xyz")}


def said(texts, *words):
    return any(all(word in text for word in words) for text in texts)


def stepping(time_s):
    """Acceleration in g and angular velocity in deg/s of a leg that swings once a second."""
    phase = 2 * np.pi * time_s
    acc_g = np.column_stack([0.4 * np.sin(phase), 1 + 0.3 * np.sin(2 * phase), 0.1 * np.cos(phase)])
    return acc_g, np.column_stack([20 * np.sin(phase), 30 * np.cos(phase), 120 * np.cos(phase)])
