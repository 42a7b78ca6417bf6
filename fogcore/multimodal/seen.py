"""Knowing a recording again, however it was cut, joined, converted or renamed."""

from collections.abc import Iterator, Sequence

from fogcore.errors import FogError
from fogcore.multimodal.modalities import MODALITIES
from fogcore.multimodal.windows import SKETCH_HZ, STEP_S, WINDOW_S, Windows
from fogcore.signal.overlap import Digests, Shared

Known = dict[str, Digests]
"""By modality, the digest of each of some recordings."""


def digests_of(recordings: Sequence[Windows]) -> Known:
    """A recording that lacks a modality keeps its place there, with an empty digest."""
    return {
        modality: Digests.of((windows.sketch(modality), SKETCH_HZ) for windows in recordings)
        for modality in MODALITIES
    }


def shared_with(known: Known, windows: Windows) -> Iterator[Shared]:
    """The stretches of any of the recording's modalities that are among the ``known``."""
    for modality, digests in known.items():
        yield from digests.shared(windows.sketch(modality), SKETCH_HZ)


def refuse_repeats(recordings: Sequence[Windows]) -> None:
    """No stretch may occur twice, or it could be tested on itself."""
    known = digests_of(recordings)
    firsts: dict[bytes, int] = {}
    for number, windows in enumerate(recordings):
        if (first := firsts.setdefault(windows.values.tobytes(), number)) != number:
            raise _repeated(f"the same signals as {recordings[first].name}", windows)
    for number, windows in enumerate(recordings):
        for found in shared_with(known, windows):
            if found.known != number or abs(found.offset_s) > WINDOW_S + STEP_S:
                where = "another part of it" if found.known == number else recordings[found.known].name
                span = f"{found.start_s:.0f} to {found.end_s:.0f} s"
                raise _repeated(f"the same signals as {where} from about {span}", windows)


def _repeated(what: str, windows: Windows) -> FogError:
    cause = f"It holds {what}, so the test would not be fair."
    return FogError(cause, "Give each recording, and each part of one, once.", windows.name)
