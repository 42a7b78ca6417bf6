"""Every format gives the same recording, also in the states in which people bring it."""

import dataclasses
import gzip
import re
import shutil
import zipfile
from pathlib import Path

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
import scipy.io
from eeglabio.epochs import export_set as export_epochs

from fogcore.batch.discover import kind_of
from fogcore.core.storage import pack
from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import standard_name
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.eeg.read.matlab import read_matlab
from fogcore.errors import FogError, NeedsInput
from tests.support import eeg_files as write

every_format = pytest.mark.parametrize("writer", write.NAMED_CHANNELS, ids=lambda writer: writer.__name__)


@every_format
def test_every_format_gives_what_was_written(writer, rest, tmp_path, same_signal):
    found = read_eeg(writer(tmp_path, rest))
    assert (found.channels, found.rate_hz) == (rest.channels, 200)
    same_signal(found.data_uv, rest.data_uv)
    assert not any("unit" in note for note in found.notes if found.understood.format != "Table")


@every_format
def test_a_stretch_is_the_same_as_that_part_of_the_whole(writer, rest, tmp_path, same_signal):
    found = read_eeg(writer(tmp_path, rest), ReadOptions(start_s=3.5, duration_s=5))
    same_signal(found.data_uv, rest.data_uv[:, 700:1700])
    assert found.understood.stretch_s == (3.5, 8.5)


@pytest.mark.parametrize("writer", [write.edf, write.bdf, write.eeglab, write.fif, write.neuroscan])
def test_the_format_is_told_by_content(writer, rest, tmp_path, same_signal):
    misnamed = writer(tmp_path, rest).rename(tmp_path / "export.txt")
    same_signal(read_eeg(misnamed).data_uv, rest.data_uv)


@pytest.mark.parametrize(
    "name",
    [
        "formats/eeglab/test.edf",
        "formats/eeglab/testbva.vhdr",
        "formats/mne-python/test.bdf",
        "formats/mne-python/test.vhdr",
        "formats/mne-python/test_old_layout_latin1_software_filter.vhdr",
        "formats/mne-python/test_nicolet_raw.data",
        "eegmat/Subject00_1.edf",
        "eegmmidb/S003R01.edf",
    ],
)
def test_real_files_read_as_mne_reads_them(name, data, same_signal):
    path = data / "eeg" / name
    found = read_eeg(path)
    raw = mne.io.read_raw(path, verbose="error", **({"ch_type": "eeg"} if path.suffix == ".data" else {}))
    rows = [[standard_name(label) for label in raw.ch_names].index(site) for site in found.channels]
    assert len(rows) >= 16 and found.rate_hz == raw.info["sfreq"]
    in_volts = np.array(raw.get_channel_types(rows)) == "eeg"
    same_signal(found.data_uv[in_volts], raw.get_data(rows)[in_volts] * 1e6, 0.01)


def test_persyst_reads_as_mne_reads_it(rest, tmp_path, same_signal):
    path = write.persyst(tmp_path, rest)
    same_signal(
        read_eeg(path).data_uv, mne.io.read_raw_persyst(path, verbose="error").get_data() * 1e6, 0.001
    )


@pytest.mark.parametrize("dtype", ["<i2", "<i4"])
def test_the_sample_width_of_a_cnt_is_found_without_a_count(dtype, rest, tmp_path, same_signal):
    same_signal(read_eeg(write.neuroscan(tmp_path, rest, dtype, counted=False)).data_uv, rest.data_uv)


def test_egi_needs_its_net_named(labelled, tmp_path, same_signal):
    source = labelled(range(65))
    path = write.egi(tmp_path, source)
    with pytest.raises(NeedsInput, match="numbered"):
        read_eeg(path)
    found = read_eeg(path, ReadOptions(cap="GSN-HydroCel-65_1.0"))
    assert found.channels[-1] == "Cz"
    same_signal(found.data_uv[-1:], source.data_uv[-1:])


def test_an_mff_folder_and_its_zip_are_placed_by_their_own_positions(labelled, tmp_path, same_signal):
    source = labelled(range(33))
    folder = write.mff(tmp_path, source)
    found = read_eeg(folder)
    assert len(found.channels) >= 26
    same_signal(found.data_uv[:10], source.data_uv[:10])
    archive = shutil.make_archive(tmp_path / "net", "zip", tmp_path, folder.name)
    assert read_eeg(archive).channels == found.channels


@pytest.mark.parametrize("writer", [write.brainvision, write.eeglab_fdt, write.persyst, write.nicolet])
def test_renamed_files_find_each_other_from_any_of_them(writer, rest, tmp_path, same_signal):
    writer(tmp_path, rest)
    renamed = [path.rename(path.with_name("P7" + path.suffix.upper())) for path in list(tmp_path.iterdir())]
    for given in (*renamed, renamed):
        same_signal(read_eeg(given).data_uv, rest.data_uv)


def test_a_renamed_copy_is_not_given_the_signal_of_the_original(rest, tmp_path, same_signal):
    write.brainvision(tmp_path, rest)
    for path in list(tmp_path.iterdir()):
        shutil.copy(path, path.with_stem("other"))
    (2 * np.fromfile(tmp_path / "rest.eeg", "<f4")).tofile(tmp_path / "other.eeg")
    same_signal(read_eeg(tmp_path / "other.vhdr").data_uv, 2 * rest.data_uv)


@pytest.mark.parametrize(
    ("writer", "missing"),
    [
        *((write.brainvision, name) for name in ("rest.eeg", "rest.vmrk", "rest.vhdr")),
        *((write.eeglab_fdt, name) for name in ("rest.fdt", "rest.set")),
        (write.persyst, "rest.dat"),
        (write.nicolet, "rest.head"),
    ],
)
def test_a_missing_file_is_asked_for_by_name(writer, missing, rest, tmp_path):
    writer(tmp_path, rest)
    given = [path for path in tmp_path.iterdir() if path.name != missing]
    with pytest.raises(FogError, match=missing) as refusal:
        read_eeg(given, neighbours=False)
    assert str(tmp_path) not in str(refusal.value)


def test_brainvision_as_text_and_by_channel(rest, tmp_path, same_signal):
    path = write.brainvision(tmp_path, rest, resolution=1.0)
    header = path.read_text("utf-8").replace("=MULTIPLEXED\n", "=VECTORIZED\n")
    path.write_text(header, "utf-8")
    rest.data_uv.tofile(tmp_path / "rest.eeg")
    same_signal(read_eeg(path).data_uv, rest.data_uv)
    path.write_text(
        header.replace("DataFormat=BINARY", "DataFormat=ASCII\nDecimalSymbol=,\nSkipColumns=1"), "utf-8"
    )
    lines = [" ".join(["name", *(f"{value:.2f}" for value in row)]) for row in rest.data_uv]
    (tmp_path / "rest.eeg").write_text("\n".join(lines).replace(".", ","))
    same_signal(read_eeg(path).data_uv, rest.data_uv)


@pytest.mark.parametrize("saved_by", ["6.1_SOL2", "6.5.1_GLNX86", "7.4_GLNX86"])
def test_files_that_matlab_itself_wrote(saved_by):
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    if not folder.is_dir():
        pytest.skip("this SciPy comes without its test files")

    def read(name):
        return read_matlab(folder / f"{name}_{saved_by}.mat", [name])[name]

    assert read("teststructarr") == [{"one": 1, "two": 2}, {"one": "number 1", "two": "number 2"}]
    assert read("teststructnest") == {"one": 1, "two": {"three": "number 3"}}
    assert np.array_equal(read("test3dmatrix"), np.arange(1, 25).reshape((2, 3, 4), order="F"))


@pytest.mark.slow
def test_eeglab_version_7_3(rest, tmp_path, same_signal):
    same_signal(read_eeg(write.eeglab(tmp_path, rest, fmt="v7.3")).data_uv, rest.data_uv)


@pytest.mark.parametrize(("trial_s", "n_epochs"), [(3, 4), (1, 12)])
def test_the_trials_of_an_epoched_set_are_kept_apart(trial_s, n_epochs, rest, tmp_path, same_signal):
    trials = np.stack(np.split(rest.data_uv * 1e-6, 12 // trial_s, axis=1)).astype(float)
    events = np.column_stack(
        [np.arange(len(trials)) * trial_s * 200, np.zeros(len(trials)), np.ones(len(trials))]
    )
    path = tmp_path / "trials.set"
    export_epochs(str(path), trials, 200, events.astype(int), 0, trial_s - 0.005, list(rest.channels))
    found = read_eeg(path)
    same_signal(found.data_uv, rest.data_uv)
    assert found.segments_s[1] == (trial_s, 2 * trial_s)
    assert analyse(found).n_epochs == n_epochs


def test_no_epoch_spans_a_gap_in_an_interrupted_edf(rest, tmp_path):
    stepped = rest.data_uv.copy()
    stepped[0, 1000:] += 2000
    signals = write.signals_of(dataclasses.replace(rest, data_uv=stepped))
    path = write.write_signals(
        tmp_path / "gaps.edf", signals, annotations=[edfio.EdfAnnotation(1, None, "xx")]
    )
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"\x14xx\x14", b"\x14\xe4\xf6\x14")
    for second in range(11, 4, -1):
        content = content.replace(
            b"+%d\x14\x14\0\0" % second, (b"+%d\x14\x14\0\0" % (second + 20))[: 5 + len(str(second))]
        )
    path.write_bytes(content)
    found = read_eeg(path)
    assert found.segments_s == ((0, 5), (5, 12))
    analysis, whole = analyse(found), analyse(rest)
    assert analysis.n_epochs == 5 and any("gap" in note for note in analysis.notes)
    assert analysis.epoch_power_uv2[:, 0, 0].max() < 2 * whole.epoch_power_uv2[:, 0, 0].max()


def test_breaks_that_other_formats_mark(rest, tmp_path):
    folders = [tmp_path / name for name in "abcd"]
    for folder in folders:
        folder.mkdir()
    vhdr = write.brainvision(folders[0], rest)
    with vhdr.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk2=New Segment,,1001,1,0\n")
    lay = write.persyst(folders[1], rest)
    lay.write_text(lay.read_text() + "[SampleTimes]\n0=100\n400=102\n1000=190\n")
    boundary = np.array([("boundary", 1000.5)], [("type", object), ("latency", object)])
    for path in (vhdr, lay, write.eeglab_fdt(folders[2], rest, event=boundary)):
        assert read_eeg(path).segments_s == ((0, 5), (5, 12))
    raw = write.as_raw(rest).set_annotations(mne.Annotations([5], [2], ["BAD_movement"])).crop(1)
    raw.save(folders[3] / "marked_raw.fif", verbose="error")
    assert read_eeg(folders[3] / "marked_raw.fif").segments_s == ((0, 4), (6, 11))


@pytest.mark.parametrize(
    ("writer", "suffix"),
    [
        *((write.edf, ".edf"), (write.brainvision, ".eeg"), (write.eeglab_fdt, ".fdt")),
        *((write.nicolet, ".data"), (write.fif, ".fif")),
    ],
)
def test_a_truncated_file_is_read_as_far_as_it_goes(writer, suffix, rest, tmp_path, same_signal):
    path = writer(tmp_path, rest)
    cut = path.with_suffix(suffix)
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size * 2 // 3 + 1])
    found = read_eeg(path)
    assert 6 <= found.duration_s <= 8.01 and any("truncated" in note for note in found.notes)
    same_signal(found.data_uv, rest.data_uv[:, : found.data_uv.shape[1]])


def test_a_zip_of_two_recordings_asks_which(rest, tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.write(write.edf(tmp_path, rest), "on.edf")
        archive.write(write.bdf(tmp_path, rest), "off.bdf")
    with pytest.raises(NeedsInput) as question:
        read_eeg(tmp_path / "two.zip")
    assert question.value.choices == ("off.bdf", "on.edf")
    assert read_eeg(tmp_path / "two.zip", ReadOptions(member="off.bdf")).understood.format == "BDF"


@pytest.mark.parametrize(
    "time",
    [
        {"Time (ms)": np.arange(2400) * 5},
        {"timestamp": 1.7e9 + np.arange(2400) // 12 * 0.06},
        {"TIME": np.round(np.arange(2400) / 200, 2)},
        {"Time": pd.date_range("2024-03-04 23:59:55", periods=2400, freq="5ms").strftime("%H:%M:%S.%f")},
    ],
    ids=["ms", "packets", "rounded", "clock"],
)
def test_a_table_gives_its_rate_in_any_kind_of_time(time, rest, tmp_path, same_signal):
    columns = {f"{name} (mV)": row / 1000 for name, row in zip(rest.channels, rest.data_uv, strict=True)}
    pd.DataFrame(time | columns).to_csv(
        tmp_path / "t.csv", sep=";", decimal=",", encoding="utf-16", index=False
    )
    found = read_eeg(tmp_path / "t.csv")
    assert found.rate_hz == 200 and len(found.segments_s) == 1
    same_signal(found.data_uv, rest.data_uv)


def test_a_table_that_only_counts_its_rows_needs_a_rate(rest, tmp_path):
    frame = pd.DataFrame(rest.data_uv.T, columns=rest.channels)
    frame.to_csv(tmp_path / "t.csv", index_label="Time")
    with pytest.raises(NeedsInput) as question:
        read_eeg(tmp_path / "t.csv")
    assert question.value.setting == "rate_hz"
    assert read_eeg(tmp_path / "t.csv", ReadOptions(rate_hz=200)).duration_s == 12
    (tmp_path / "t.csv").write_text("%Sample Rate = 200 Hz\n" + frame.to_csv(index=False))
    assert read_eeg(tmp_path / "t.csv").rate_hz == 200


def test_missing_rows_and_values_in_a_table_are_gaps(rest, tmp_path):
    frame = pd.read_csv(write.table(tmp_path, rest))
    frame.loc[400:599, "Cz"], frame["O1"] = np.nan, np.nan
    frame.drop(range(1400, 1600)).to_csv(tmp_path / "rest.csv", index=False)
    found = read_eeg(tmp_path / "rest.csv")
    assert found.segments_s == ((0, 2), (3, 7), (7, 11))
    assert analyse(found).quality.interpolated == {"O1": "flat"}


def test_a_table_of_unreadable_numbers_is_refused_as_such(rest, tmp_path):
    path = write.table(tmp_path, rest)
    path.write_text(re.sub(r"-([\d.]+)", r"(\1)", path.read_text()))
    with pytest.raises(FogError, match="not plain numbers"):
        read_eeg(path)


def test_the_name_and_birth_date_in_a_header_are_not_kept(rest, tmp_path):
    named = edfio.Patient(name="Familyname")
    for path in (
        write.write_signals(tmp_path / "a.edf", write.signals_of(rest), patient=named),
        write.persyst(tmp_path, rest),
    ):
        assert b"Familyname" in path.read_bytes()
        (tmp_path / "packed").write_bytes(pack(analyse(read_eeg(path)), {}))
        kept = zipfile.ZipFile(tmp_path / "packed").read("contents.json")
        assert b"Familyname" not in kept and b"01/02/50" not in kept


@pytest.mark.parametrize("writer", [write.edf, write.fif])
def test_a_gzipped_recording_is_read_and_a_cut_one_refused(writer, rest, tmp_path, same_signal):
    packed = tmp_path / "rest.gz"
    packed.write_bytes(gzip.compress(writer(tmp_path, rest).read_bytes(), 1))
    same_signal(read_eeg(packed).data_uv, rest.data_uv)
    assert kind_of(packed) == "eeg"
    packed.write_bytes(packed.read_bytes()[:-100])
    with pytest.raises(FogError, match="cut short"):
        read_eeg(packed)


@pytest.mark.parametrize("kind", ["eeg", "misc"])
def test_a_fif_of_epochs_keeps_them_apart_whether_or_not_it_has_types(kind, rest, tmp_path, same_signal):
    trials = np.stack(np.split(rest.data_uv * 1e-6, 3, axis=1))
    info = mne.create_info(list(rest.channels), rest.rate_hz, kind)
    mne.EpochsArray(trials, info, verbose="error").save(tmp_path / "rest-epo.fif", verbose="error")
    found = read_eeg(tmp_path / "rest-epo.fif")
    same_signal(found.data_uv, rest.data_uv)
    assert found.segments_s == ((0, 4), (4, 8), (8, 12))
