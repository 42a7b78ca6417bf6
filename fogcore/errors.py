"""The one error that users see."""

from collections.abc import Sequence


class FogError(Exception):
    """Input that cannot be used.

    Attributes:
        cause: What is wrong, as a sentence.
        remedy: What to do about it.
        file: The name of the file, if one is at fault.
    """

    def __init__(self, cause: str, remedy: str, file: str | None = None) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy
        self.file = file

    def __str__(self) -> str:
        where = f"{self.file}: " if self.file else ""
        return f"{where}{self.cause} {self.remedy}"


class NeedsInput(FogError):
    """An ambiguous file, which the user settles by giving ``setting``, one of ``choices`` if any."""

    def __init__(
        self,
        cause: str,
        remedy: str,
        setting: str = "",
        choices: Sequence[str] = (),
        file: str | None = None,
    ) -> None:
        super().__init__(cause, remedy, file)
        self.setting = setting
        self.choices = tuple(choices)
