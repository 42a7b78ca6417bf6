"""Progress of one stage of a longer job."""

from fogcore.results import Progress


def stage(progress: Progress, start: float, end: float, name: str = "") -> Progress:
    """A callback whose 0 to 1 moves ``progress`` from ``start`` to ``end``, naming each step."""
    return lambda done, step: progress(start + done * (end - start), f"{name}: {step}" if name else step)
