"""A patient's visit: its results, what makes one stale, trends, and the demonstration patients."""
