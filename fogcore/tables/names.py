"""Names of columns, files and sensors, in forms that can be compared."""

import re
import unicodedata


def normalise(header: object) -> str:
    """A ``header`` for comparing: lower case, no accents, and ``_`` for each run of other characters.

    ``" Stride Length (m)"`` becomes ``"stride_length_m"``.
    """
    letters = unicodedata.normalize("NFKD", str(header).casefold().replace("μ", "u"))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def words_of(name: str) -> list[str]:
    """The words of a name in lower case, also where only capitals divide them."""
    return normalise(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:200])).split("_")
