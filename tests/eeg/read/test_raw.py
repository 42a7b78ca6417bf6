"""EEG that is given as an MNE Raw, or built by hand."""

import dataclasses
import io
import subprocess
import sys

import mne
import numpy as np
import pandas as pd
import pytest

from fogcore.core.storage import pack, unpack
from fogcore.eeg import EegRecording, ReadOptions, analyse, read_eeg, simulate_eeg
from fogcore.eeg.channels import DEFAULT_CAP
from fogcore.errors import FogError, NeedsInput
from tests.support import eeg_files as write


@pytest.fixture(autouse=True)
def _quiet_mne():
    with mne.use_log_level("error"):
        yield


@pytest.fixture
def raw(rest):
    return write.as_raw(rest)


def assert_same_power(ours, theirs):
    found, expected = analyse(ours, ica=False), analyse(theirs, ica=False)
    assert (found.channels, found.quality) == (expected.channels, expected.quality)
    np.testing.assert_allclose(found.epoch_power_uv2, expected.epoch_power_uv2, rtol=1e-3)


def refusal_of(given, options=None, kind=FogError):
    with pytest.raises(kind) as refusal:
        read_eeg(given, options)
    return str(refusal.value)


@pytest.mark.parametrize("preload", [False, True])
@pytest.mark.parametrize(
    ("writer", "reader"),
    [
        (write.edf, mne.io.read_raw),
        (write.bdf, mne.io.read_raw),
        (write.brainvision, mne.io.read_raw),
        (write.eeglab, mne.io.read_raw),
        (write.fif, mne.io.read_raw),
        (write.nihon_kohden, mne.io.read_raw_nihon),
    ],
)
def test_a_raw_gives_the_analysis_of_the_file_that_it_came_from(writer, reader, preload, rest, tmp_path):
    path = writer(tmp_path, rest)
    raw = reader(path, preload=preload)
    assert_same_power(read_eeg(raw), read_eeg(path))
    assert raw.preload == preload


def test_a_real_recording_gives_the_same_findings_either_way(data):
    path = data / "eeg/eegmat/Subject00_1.edf"
    options = ReadOptions(start_s=10, duration_s=30)
    ours, theirs = read_eeg(mne.io.read_raw(path), options), read_eeg(path, options)
    assert (ours.notes, ours.start_clock_s) == (theirs.notes, theirs.start_clock_s)
    assert_same_power(ours, theirs)


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("crop_s", [0, 1.5])
def test_marks_stay_on_their_samples_wherever_a_raw_starts(raw, dated, crop_s, tmp_path):
    raw = mne.io.RawArray(raw.get_data(), raw.info, first_samp=4000).set_meas_date(36_000 if dated else None)
    marks = mne.Annotations([3, 5, 8], [1, 2, 0], ["BAD_movement", "eyes open", "boundary"])
    raw.set_annotations(marks).crop(crop_s).info["bads"] = ["C3"]
    found = read_eeg(raw)
    expected = np.array([(crop_s, 3), (4, 8), (8, 12)]) - crop_s
    np.testing.assert_allclose(found.segments_s, expected)
    assert found.start_clock_s == (36_020 + crop_s if dated else None)
    assert analyse(found).quality.interpolated == {"C3": "marked as bad"}
    raw.save(tmp_path / "saved_raw.fif")
    assert_same_power(found, read_eeg(tmp_path / "saved_raw.fif"))


def test_an_eeglab_boundary_is_a_jump_however_much_was_cut_out(rest, tmp_path):
    path = write.eeglab(tmp_path, rest, annotations=[["boundary"], np.array([5.0]), np.array([3.0])])
    found = read_eeg(mne.io.read_raw(path))
    np.testing.assert_allclose(found.segments_s, [(0, 5), (5, 12)], atol=0.011)


def test_the_callers_raw_is_left_as_it_was(raw):
    raw.rename_channels({"T7": "T3"}).set_annotations(mne.Annotations([3], [1], ["BAD"]))
    raw.set_eeg_reference(projection=True).info["bads"] = ["C3"]
    before = raw.copy()
    found = read_eeg(raw, ReadOptions(mapping={"O2": "Oz"}, bad=("P3",), keep=("C3",), start_s=1))
    assert found.marked_bad == ("P3",) and {"T7", "Oz"} < set(found.channels) and found.duration_s == 11
    found.data_uv[:] = 0
    assert np.array_equal(raw.get_data(), before.get_data()) and raw.annotations == before.annotations
    assert not mne.utils.object_diff(raw.info, before.info)


def test_channel_types_count_unless_none_was_given(raw, rest):
    found = read_eeg(raw.set_channel_types({"Fp1": "eog", "O1": "ecg"}))
    assert set(rest.channels) - set(found.channels) == {"Fp1", "O1"} and len(found.eog_uv) == 1
    assert "Dropped O1: not EEG, as the Raw says." in found.notes
    untyped = mne.io.RawArray(raw.get_data(), mne.create_info(raw.ch_names, 200))
    assert read_eeg(untyped).channels == rest.channels
    assert "not EEG: F" in refusal_of(
        mne.io.RawArray(raw.get_data(), mne.create_info(raw.ch_names, 200, "csd"))
    )


def test_numbered_channels_are_placed_by_their_positions_as_in_a_file(labelled, tmp_path):
    raw = write.as_raw(labelled(DEFAULT_CAP)).set_montage("colin27_1005")
    raw.rename_channels({name: f"E{number}" for number, name in enumerate(DEFAULT_CAP, 1)})
    raw.save(tmp_path / "saved_raw.fif")
    found = read_eeg(raw)
    assert found.channels == read_eeg(tmp_path / "saved_raw.fif").channels
    assert found.understood.channels[DEFAULT_CAP.index("Cz")].site == "Cz"
    assert "(ReadOptions.cap)" in refusal_of(raw.set_montage(None), kind=NeedsInput)


@pytest.mark.parametrize("reference", ["average", ["Cz"], ["T7", "T8"]])
def test_an_applied_reference_changes_no_power(raw, rest, reference, tmp_path):
    raw.set_eeg_reference(reference).save(tmp_path / "saved_raw.fif")
    for found in (read_eeg(raw), read_eeg(tmp_path / "saved_raw.fif")):
        assert found.restored == ("Cz" if reference == ["Cz"] else None)
        assert_same_power(found, rest)


def test_a_dead_electrode_is_not_taken_for_the_reference(raw):
    averaged = raw.copy().set_eeg_reference("average")
    missing = raw.copy().set_eeg_reference(["T7", "T8"]).apply_function(lambda row: row * np.nan, "Cz")
    for dead in (*(one.apply_function(lambda row: 0 * row, "Cz") for one in (raw, averaged)), missing):
        assert analyse(read_eeg(dead)).quality.interpolated == {"Cz": "flat"}


def test_microvolts_in_a_raw_are_recognised_and_missing_samples_left_out(raw, rest, same_signal):
    values = rest.data_uv.astype(float)
    values[:, 1000:1200] = np.nan
    found = read_eeg(mne.io.RawArray(values, raw.info))
    same_signal(found.data_uv[:, :1000], rest.data_uv[:, :1000])
    assert found.segments_s == ((0, 5), (6, 12)) and "V, as the Raw states, would be" in found.notes[0]


def test_refusals_of_a_raw_speak_of_no_file_and_no_flag(raw):
    chain = mne.set_bipolar_reference(raw, raw.ch_names[:-1], raw.ch_names[1:])
    cases = [
        (chain, None, "bipolar"),
        (raw.copy().rename_channels(lambda name: f"{name}x"), None, "Fewer than 2 channels"),
        (raw.copy().resample(50), None, "(ReadOptions.rate_hz)"),
        (raw.copy().apply_function(lambda row: row * 1e15), ReadOptions(units="V"), "(ReadOptions.units)"),
        (raw, ReadOptions(start_s=99), "(ReadOptions.start_s)"),
        (raw, ReadOptions(mapping={"X": "Cz"}), "The Raw has no channel X"),
        (raw, ReadOptions(member="rest.edf"), "one recording"),
    ]
    for given, options, words in cases:
        message = refusal_of(given, options)
        assert message.startswith("MNE Raw: ") and words in message
        assert "file" not in message and "--" not in message


def test_a_raw_whose_file_is_gone_is_refused(rest, tmp_path):
    raw = mne.io.read_raw(path := write.edf(tmp_path, rest))
    path.unlink()
    assert "still there" in refusal_of(raw)


def test_the_source_is_a_digest_of_the_samples_and_survives_storage(raw):
    (source,) = unpack(pack(analyse(read_eeg(raw)), {})).sources
    assert source.name == "MNE Raw" and read_eeg(raw.copy()).sources == (source,)
    raw[3, 700] = 1e-5
    assert read_eeg(raw).sources[0].sha256 != source.sha256


def test_what_is_neither_a_path_nor_a_raw_is_told_what_to_give(raw, rest):
    epochs = mne.make_fixed_length_epochs(raw, 2)
    assert all("that it was cut from" in refusal_of(cut) for cut in (epochs, epochs.average()))
    assert "by itself" in refusal_of([raw, raw]) and "analyse" in refusal_of(rest)
    frame = pd.DataFrame(rest.data_uv.T, columns=rest.channels)
    for other in (rest.data_uv, rest.data_uv[0], [[1.0]], frame, {"Cz": [1]}, None, b"0", io.BytesIO(b"0")):
        message = refusal_of(other)
        assert f"of type {type(other).__name__}" in message and "mne.io.RawArray" in message
    with pytest.raises(FogError, match="read_eeg first"):
        analyse(raw)


def test_paths_may_come_in_any_collection(rest, tmp_path):
    write.brainvision(tmp_path, rest)
    assert read_eeg(tmp_path.iterdir()).channels == rest.channels


def test_reading_an_edf_does_not_load_mne(rest, tmp_path):
    code = "import sys; from fogcore import eeg; eeg.read_eeg(sys.argv[1]); sys.exit('mne' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, write.edf(tmp_path, rest)]).returncode == 0


def spoilt(values, value):
    values = values.copy()
    values[3, 1100] = value
    return values


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rest: {"data_uv": rest.data_uv * 1e-6}, "in µV .volts times"),
        (lambda rest: {"data_uv": rest.data_uv * 1e-3}, "in µV .volts times"),
        (lambda rest: {"data_uv": rest.data_uv * 1e3}, "in µV .volts times"),
        (lambda rest: {"data_uv": spoilt(rest.data_uv, np.nan)}, "NaN"),
        (lambda rest: {"data_uv": spoilt(rest.data_uv, np.inf)}, "NaN"),
        (lambda rest: {"eog_uv": spoilt(rest.data_uv, np.nan)}, "NaN"),
        (lambda rest: {"eog_uv": rest.data_uv[0]}, "eog_uv does not fit"),
        (lambda rest: {"data_uv": rest.data_uv.T}, "a row per channel"),
        (lambda rest: {"data_uv": rest.data_uv.tolist()}, "a row per channel"),
        (lambda rest: {"data_uv": rest.data_uv[:3], "channels": ("C3", "cz", "ECG")}, "system: cz, ECG"),
        (lambda rest: {"channels": ("Cz", *rest.channels[1:])}, "More than one channel is named Cz"),
        (lambda rest: {"rate_hz": 50}, "50 Hz"),
        (lambda rest: {"rate_hz": np.nan}, "nan Hz"),
        (lambda rest: {"segments_s": ((-4, 12),)}, "segments_s"),
    ],
)
def test_a_recording_built_by_hand_is_refused_unless_it_is_what_it_says(rest, change, words):
    fields = {"data_uv": rest.data_uv, "rate_hz": rest.rate_hz, "channels": rest.channels}
    with pytest.raises(FogError, match=words):
        analyse(EegRecording(**fields | change(rest)))


def test_a_sound_recording_built_by_hand_is_measured(rest):
    assert_same_power(EegRecording(rest.data_uv.astype(float), 200, rest.channels), rest)
    whole = ((0, 5), (6, 12))
    gapped = EegRecording(spoilt(rest.data_uv, np.nan), 200, rest.channels, whole)
    assert_same_power(gapped, dataclasses.replace(rest, segments_s=whole))
    with_heart = dataclasses.replace(rest, channels=("ECG", *rest.channels[1:]))
    assert analyse(with_heart, channels=("C3", "Cz", "C4")).n_epochs == 6


def test_a_recording_that_was_read_is_checked_again_but_keeps_a_unit_that_the_user_chose(raw):
    with pytest.raises(FogError, match="volts times"):
        analyse(dataclasses.replace(found := read_eeg(raw), data_uv=found.data_uv * 1e-6))
    large = read_eeg(raw.apply_function(lambda row: row * 100), ReadOptions(units="V"))
    assert any("Check the unit" in warning for warning in analyse(large).quality.warnings)


def test_the_simulator_refuses_unknown_sites():
    with pytest.raises(FogError, match="system: X9"):
        simulate_eeg(freezer=False, seed=0, channels=("Cz", "X9"))
