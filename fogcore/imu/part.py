"""The hours of a file that were chosen for analysis."""

from dataclasses import dataclass

from fogcore.core.storage import storable
from fogcore.core.wording import duration_text

DAY_S = 86_400


def time_of_day(clock_s: float) -> str:
    """Such as ``09:30``, with the seconds unless there are none."""
    minutes, seconds = divmod(round(clock_s) % DAY_S, 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}" + f":{seconds:02d}" * bool(seconds)


@storable("imu.part")
@dataclass(frozen=True)
class FilePart:
    """A stretch of a file. The times of its recording, and of every result, count from the stretch's start.

    Attributes:
        start_s, end_s: Where it lies, counted from the file's first sample.
        whole_s: The length of the file.
        first_clock_s: The time of day of the file's first sample, in seconds; None without a clock.
    """

    start_s: float
    end_s: float
    whole_s: float
    first_clock_s: float | None = None

    def __str__(self) -> str:
        if self.first_clock_s is None:
            return f"{duration_text(self.start_s)} to {duration_text(self.end_s)} after the start"
        ends_s = [round(self.first_clock_s + at_s) for at_s in (self.start_s, self.end_s)]
        start, end = map(time_of_day, ends_s)
        first, last = (at_s // DAY_S + 1 for at_s in ends_s)
        return f"{start}{f' on day {first}' * (first != last)} to {end} on day {last}"

    @property
    def note(self) -> str:
        """What a result says of it."""
        return (
            f"Of the file's {duration_text(self.whole_s)}, only {self} was analysed. "
            "Times count from the start of that."
        )
