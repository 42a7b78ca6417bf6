"""EEG files of every format, damaged at random."""

import json
import random
import re
import shutil
from pathlib import Path

import numpy as np

from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.eeg.recording import EegRecording
from fogcore.eeg.simulate import simulate_eeg
from fogcore.errors import FogError
from tests.support import eeg_files

_ODD_NUMBERS = (b"0", b"-1", b"1", b"nan", b"inf", b"1e30", b"1e-30", b"99999999", b"", b"0.5")


def sound_recording() -> EegRecording:
    """What every one of ``seed_files`` holds."""
    return simulate_eeg(freezer=False, seed=0, channels=CLINICAL_19[:9], duration_s=5, rate_hz=200)


def read_as_written(path: Path) -> EegRecording:
    """One of ``seed_files``, of which EGI's has numbered channels."""
    return read_eeg(path, ReadOptions(cap="GSN-HydroCel-32" if path.suffix == ".raw" else None))


def seed_files(folder: Path) -> dict[str, Path]:
    """A small sound recording in each format, each in a folder of its own."""
    recording, paths = sound_recording(), {}
    for writer in (*eeg_files.NAMED_CHANNELS, eeg_files.egi):
        (folder / writer.__name__).mkdir()
        paths[writer.__name__] = writer(folder / writer.__name__, recording)
    return paths


def damaged_copy(main: Path, folder: str | Path, seed: int) -> Path:
    """A copy of a recording in which one file is cut, overwritten in places, or has odd numbers."""
    rng = random.Random(seed)
    copies = [Path(shutil.copy(path, folder)) for path in sorted(main.parent.iterdir())]
    victim = rng.choice([*copies, Path(folder, main.name)])
    content = bytearray(victim.read_bytes())
    for _ in range(rng.choice((1, 1, 2, 6))):
        # Headers come first, and are where damage matters most.
        at = rng.randrange(min(len(content), rng.choice((300, 3000, len(content)))) or 1)
        numbers = list(re.finditer(rb"[\d.]+", content[:3000]))
        match rng.choice(("cut", "bytes", "bytes", "run", "remove", *["number"] * 3 * bool(numbers))):
            case "cut":
                del content[at:]
            case "bytes":
                content[at : at + 2] = rng.randbytes(2)
            case "run":
                length = rng.choice((4, 40, 4000))
                content[at : at + length] = rng.choice((b"\0", b"\xff", b"\x7f")) * length
            case "remove":
                del content[at : at + rng.randrange(1, 80)]
            case "number":
                start, odd = (found := rng.choice(numbers)).start(), rng.choice(_ODD_NUMBERS)
                content[start : max(found.end(), start + len(odd) * rng.randrange(2))] = odd.ljust(
                    len(found[0])
                )
    victim.write_bytes(content)
    return Path(folder, main.name)


def check(path: Path) -> str:
    """``"read"`` or ``"refused"``. Raises on another error, a number that is not finite, or a shown path."""
    try:
        analysis = analyse(read_as_written(path))
    except FogError as error:
        if str(path.parent) in str(error) or not error.file:
            raise AssertionError(f"The refusal names a folder, or no file: {error}") from error
        return "refused"
    # The JSON has null where a number is not finite, so the arrays themselves are looked at.
    if not (np.isfinite(analysis.epoch_power_uv2).all() and np.isfinite(analysis.midfrontal_beta_uv2 or 0)):
        raise AssertionError("Band power is not finite.")
    json.dumps(analysis.to_json(), allow_nan=False)
    return "read"
