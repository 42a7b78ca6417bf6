"""Each speed figure, measured beside its peer in the same run."""
