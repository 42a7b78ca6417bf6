"""Wrong, damaged and oversized files, and files that name other files."""

import os
import shutil
import struct
import subprocess
import sys
import tempfile
import tracemalloc
import zipfile
from collections import Counter

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fogcore.core import limits
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.errors import FogError, NeedsInput
from tests.support import eeg_files as write
from tests.support.damaged_eeg import check, damaged_copy, read_as_written, seed_files, sound_recording

# These go through the code of BrainVision and the headband's table. The benchmark's fuzzer has them all.
ALIKE = (write.vamp, write.emotiv)


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    return seed_files(tmp_path_factory.mktemp("seeds"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "writer",
    [each for each in (*write.NAMED_CHANNELS, write.egi) if each not in ALIKE],
    ids=lambda writer: writer.__name__,
)
def test_any_damage_gives_a_finite_result_or_our_error(writer, seeds):
    main, outcomes = seeds[writer.__name__], Counter()

    @given(seed=st.integers(0, 2**32))
    def damage(seed):
        with tempfile.TemporaryDirectory() as folder:
            outcomes[check(damaged_copy(main, folder, seed))] += 1

    damage()
    # A zip's checksum refuses nearly any damage. In the other formats, some falls on samples alone.
    assert outcomes["refused"] and (outcomes["read"] or writer is write.zipped)
    found, written = read_as_written(main), sound_recording()
    np.testing.assert_allclose(np.diff(found.data_uv), np.diff(written.data_uv), atol=0.21)
    assert check(main) == "read"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("empty.edf", b"", "empty"),
        ("letter.edf", b"Dear colleague", "not EDF"),
        ("scan.png", b"\x89PNG\r\n\x1a\n\0\0\0", "not an EEG recording"),
        ("header.edf", b"0       " + b" " * 100, "cut short"),
        ("walk.csv", b"time,ax,ay,az\n" + b"0.01,0,0,1\n" * 200, "not an EEG recording"),
        ("broken.zip", b"PK\x03\x04" + b"\0" * 50, "damaged"),
    ],
)
def test_a_wrong_file_is_refused_by_name(name, content, cause, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(FogError, match=cause) as refusal:
        read_eeg(tmp_path / name)
    assert refusal.value.file == name and refusal.value.remedy


@pytest.fixture
def upload(tmp_path):
    (tmp_path / "upload").mkdir()
    return tmp_path / "upload"


@pytest.mark.parametrize("form", ["../{name}", "..\\{name}", "{folder}/{name}"])
@pytest.mark.parametrize(
    ("writer", "name"),
    [(write.brainvision, "rest.eeg"), (write.persyst, "rest.dat"), (write.eeglab_fdt, "rest.fdt")],
)
def test_a_header_cannot_lead_out_of_its_folder(form, writer, name, rest, tmp_path, upload):
    outside = form.format(name=name, folder=tmp_path)
    if writer is write.eeglab_fdt:
        header = writer(upload, rest, names=outside)
    else:
        header = writer(upload, rest)
        header.write_bytes(header.read_bytes().replace(name.encode(), outside.encode()))
    (upload / name).rename(tmp_path / name)
    with pytest.raises(FogError, match=f"file {name} is missing"):
        read_eeg(header)


@pytest.mark.slow
def test_a_split_fif_cannot_lead_out_of_its_folder(rest, tmp_path, upload):
    long = write.as_raw(rest).resample(2000)
    long.save(upload / "long_raw.fif", split_size="2MB", verbose="error")
    (upload / "long_raw-1.fif").rename(tmp_path / "else_r.fif")
    first = upload / "long_raw.fif"
    outside = str(tmp_path / "else_r.fif").encode()
    tag = struct.pack(">iiii", 118, 10, 14, 0) + b"long_raw-1.fif"
    assert tag in first.read_bytes()
    first.write_bytes(
        first.read_bytes().replace(tag, struct.pack(">iiii", 118, 10, len(outside), 0) + outside)
    )
    found = read_eeg(first)
    assert found.duration_s < 12 and any("split" in note for note in found.notes)


@pytest.mark.parametrize("kind", ["link", "storage"])
@pytest.mark.slow
def test_an_hdf5_set_cannot_lead_out_of_its_folder(kind, rest, tmp_path, upload):
    path, outside = write.eeglab(upload, rest, fmt="v7.3"), write.eeglab(tmp_path, rest, fmt="v7.3")
    with h5py.File(path, "r+") as file:
        del file["data"]
        if kind == "link":
            file["data"] = h5py.ExternalLink(str(outside), "data")
        else:
            file.create_dataset("data", (2400, 19), "f4", external=str(outside))
    with pytest.raises(FogError, match="points into other files"):
        read_eeg(path)


def test_a_zip_cannot_write_outside_and_no_folder_is_left(rest, tmp_path, upload, monkeypatch):
    good = write.zipped(tmp_path, rest)
    with zipfile.ZipFile(tmp_path / "bad.zip", "w") as archive:
        archive.writestr("../../escaped.edf", b"0")
    monkeypatch.setattr(tempfile, "tempdir", str(upload))
    assert read_eeg(good).channels == rest.channels
    with pytest.raises(FogError, match="outside"):
        read_eeg(tmp_path / "bad.zip")
    assert not list(upload.iterdir())


def _hours_long(folder, rest, hours):
    """An EDF whose first twelve seconds are EEG, and the rest a hole that takes no disk."""
    path = write.edf(folder, rest)
    content = path.read_bytes()
    path.write_bytes(content[:236] + b"%-8d" % (hours * 3600) + content[244:])
    os.truncate(path, 256 * 20 + hours * 3600 * 19 * 200 * 2)
    return path


def test_of_hours_only_the_chosen_stretch_is_loaded(rest, tmp_path):
    path = _hours_long(tmp_path, rest, 4)
    tracemalloc.start()
    found = read_eeg(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.duration_s == 600 and peak < 0.7 * path.stat().st_size
    assert any("Of 14400 s" in note for note in found.notes)
    for options in (ReadOptions(duration_s=3600), ReadOptions(start_s=15_000), ReadOptions(start_s=np.nan)):
        with pytest.raises(NeedsInput, match="stretch"):
            read_eeg(path, options)


@pytest.mark.slow
def test_limits_are_refused_under_a_cap_on_memory_and_time(rest, tmp_path):
    resource = pytest.importorskip("resource")
    path = write.edf(tmp_path, rest)
    content = path.read_bytes()
    (tmp_path / "wide.edf").write_bytes(content[:252] + b"9999" + content[256:])
    (tmp_path / "slow.edf").write_bytes(content[:244] + b"4       " + content[252:])
    swollen = write.eeglab_fdt(tmp_path, rest, data=np.zeros((19, 1_000_000), np.float32))
    huge = shutil.copy(path, tmp_path / "huge.edf")
    os.truncate(huge, limits.MAX_FILE_BYTES + 1)

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    files = [tmp_path / "wide.edf", tmp_path / "slow.edf", swollen, huge]
    command = [sys.executable, "-m", "fogcore", "eeg", "features", *files]
    run = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True)
    assert run.returncode == 2
    causes = ("9999 channels", "50 Hz", "Unpacked", "larger than the limit")
    assert all(cause in line for cause, line in zip(causes, run.stderr.splitlines(), strict=True))
