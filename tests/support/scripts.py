"""Helps tests that run a page's script without a browser."""


def labelled(widgets, label):
    """The first of ``widgets`` whose label starts with ``label``."""
    return next(widget for widget in widgets if widget.label.startswith(label))
