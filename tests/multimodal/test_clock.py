"""A separate file keeps its own clock: a spike at 9 s stands at 9 s, whatever was paused or cut before it."""

import dataclasses
import datetime

import edfio
import mne
import numpy as np
import pytest

from fogcore.eeg.recording import EegRecording
from fogcore.multimodal.read import Settings, read_separate
from tests.support import eeg_files as write

START = datetime.datetime(2024, 3, 4, 10, tzinfo=datetime.UTC)
WHOLE = np.random.default_rng(0).normal(0, 10, (3, 2400)) + 900 * (np.arange(2400) == 1800)
KEPT = np.delete(np.arange(2400), slice(800, 1400))
PAUSED = EegRecording(WHOLE[:, KEPT], 200, ("Fz", "Cz", "Pz"))
CLOCK = np.array([f"10:00:{row / 200:06.3f}" for row in range(2400)])


@pytest.fixture
def sensor(tmp_path):
    acc = np.random.default_rng(1).normal(0, 0.02, (3, 2400)) + np.array([[1], [0], [0]])
    acc[1, 1800] = 3
    return write.write_rows(tmp_path / "shank.csv", ["time,acc_x,acc_y,acc_z"], [CLOCK, *acc])


def edf(folder, suffix=".edf", kind=b"+D", recording=PAUSED):
    path = folder / f"rest{suffix}"
    marks = [edfio.EdfAnnotation(0, None, "room for longer times")]
    write.write_signals(path, write.signals_of(recording), starttime=START.time(), annotations=marks)
    content = path.read_bytes().replace(b"DF+C", b"DF" + kind)
    for second in range(8, 3, -1):
        content = content.replace(
            b"+%d\x14\x14\0\0" % second, (b"+%d\x14\x14" % (second + 3)).ljust(6, b"\0")
        )
    path.write_bytes(content)
    return path


def brainvision(folder, resumed="20240304100007000000"):
    path = write.brainvision(folder, PAUSED, meas_date=START)
    with path.with_suffix(".vmrk").open("a") as markers:
        markers.write(f"Mk2=New Segment,,801,1,0,{resumed}\n")
    return path


def eeglab(folder, duration=600.0):
    fields = [("type", object), ("latency", object), ("duration", object)]
    return write.eeglab_fdt(folder, PAUSED, event=np.array([("boundary", 800.5, duration)], fields))


def persyst(folder):
    path = write.persyst(folder, PAUSED)
    path.write_text(path.read_text() + "[SampleTimes]\n0=100\n800=107\n")
    return path


def joined_fif(folder):
    raw = write.as_raw(PAUSED).set_meas_date(START)
    mne.concatenate_raws([raw.copy().crop(0, 3.995), raw.crop(4)]).save(folder / "a_raw.fif", verbose="error")
    return folder / "a_raw.fif"


def table(folder):
    return write.write_rows(folder / "eeg.csv", ["time,Fz,Cz,Pz"], [CLOCK[KEPT], *PAUSED.data_uv])


def counted_table(folder):
    return write.write_rows(
        folder / "eeg.csv", ["%Sample Rate = 200", "Counter,Fz,Cz,Pz"], [KEPT, *PAUSED.data_uv]
    )


def spikes_s(found, signal="eeg_uv"):
    return [np.abs(rows - rows.mean()).argmax() / 500 for rows in (getattr(found, signal)[0], found.acc_g[1])]


@pytest.mark.parametrize(
    ("writer", "has_clock"),
    [
        (edf, True),
        (lambda folder: edf(folder, ".bdf"), True),
        (lambda folder: edf(folder, kind=b"+C"), True),
        *((brainvision, True), (table, True), (eeglab, False), (persyst, False), (counted_table, False)),
    ],
)
def test_a_pause_keeps_its_length_and_is_invalid(writer, has_clock, sensor, tmp_path):
    settings = Settings(offsets_s={} if has_clock else {"eeg": 0})
    found = read_separate(eeg=writer(tmp_path), sensor=sensor, settings=settings)
    assert spikes_s(found) == pytest.approx([9, 9], abs=0.003)
    assert np.flatnonzero(~found.valid)[[0, -1]] / 500 == pytest.approx([4, 7], abs=0.006)


def test_so_does_one_in_a_recording_of_muscles(sensor, tmp_path):
    muscles = dataclasses.replace(PAUSED, channels=("EMG LTA", "EMG RTA", "EMG RGS"))
    found = read_separate(emg=edf(tmp_path, recording=muscles), sensor=sensor)
    assert spikes_s(found, "emg") == pytest.approx([9, 9], abs=0.003) and not found.valid[2000:3490].any()


@pytest.mark.parametrize(
    "writer", [lambda folder: brainvision(folder, ""), lambda folder: eeglab(folder, np.nan), joined_fif]
)
def test_nothing_is_aligned_after_a_pause_of_unknown_length(writer, sensor, tmp_path):
    path = writer(tmp_path)
    found = read_separate(eeg=path, sensor=sensor, settings=Settings(offsets_s={"eeg": 0}))
    assert found.duration_s == pytest.approx(4, abs=0.01)
    assert any("cut at 4.0 s and does not say for how long" in warning for warning in found.warnings)
    alone = read_separate(eeg=path)
    assert alone.duration_s == pytest.approx(9, abs=0.01) and not alone.valid[2001]


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_a_start_within_the_headers_second(suffix, sensor, tmp_path):
    late = dataclasses.replace(PAUSED, data_uv=WHOLE[:, 120:2320])
    starts = {"starttime": datetime.time(10, 0, 0, 600_000), "annotations": []}
    path = write.write_signals(tmp_path / f"late{suffix}", write.signals_of(late), **starts)
    found = read_separate(eeg=path, sensor=sensor)
    assert spikes_s(found) == pytest.approx([9, 9], abs=0.003) and found.valid.argmax() == 300
    given = read_separate(eeg=path, sensor=sensor, settings=Settings(offsets_s={"eeg": 0.6}))
    assert spikes_s(given) == pytest.approx([8.4, 8.4], abs=0.003)
    assert read_separate(eeg=path).valid.all()


def test_a_cropped_fif_starts_at_its_first_sample(sensor, tmp_path):
    raw = write.as_raw(dataclasses.replace(PAUSED, data_uv=WHOLE)).set_meas_date(START).crop(2.5)
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    found = read_separate(eeg=tmp_path / "a_raw.fif", sensor=sensor)
    assert spikes_s(found) == pytest.approx([6.5, 6.5], abs=0.003) and found.reading.offsets_s["eeg"] == 2.5


def test_what_follows_a_pause_of_hours_is_left_out(sensor, tmp_path):
    found = read_separate(eeg=brainvision(tmp_path, "20240304130000000000"), sensor=sensor)
    assert found.duration_s == pytest.approx(4, abs=0.01) and "limit of 90 minutes" in found.warnings[0]
