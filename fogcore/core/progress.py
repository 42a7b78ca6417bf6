"""How a long job reports its progress."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share of the work that is done, 0 to 1, and the step under way in plain words."""


def no_progress(done: float, step: str) -> None:
    """Ignore a progress report."""


def stage(progress: Progress, start: float, end: float, name: str = "") -> Progress:
    """A callback whose 0 to 1 moves ``progress`` from ``start`` to ``end``, naming each step."""
    return lambda done, step: progress(start + done * (end - start), f"{name}: {step}" if name else step)
