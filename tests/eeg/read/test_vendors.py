"""Makers' variants that are read, and the true cause for those that are not."""

import edfio
import mne
import pytest

from fogcore.batch.analyse import Settings, analyse_entry
from fogcore.batch.discover import discover
from fogcore.eeg.read import read_eeg
from fogcore.errors import FogError
from fogcore.record.intake.given import from_paths
from fogcore.record.intake.intake import Intake
from fogcore.record.intake.questions import questions, settle
from fogcore.record.patient import Patient
from tests.support import eeg_files as write


@pytest.mark.parametrize(("suffix", "spare"), [(".ahdr", 1), (".vhdr", 1), (".vhdr", 0)])
def test_a_vamp_with_or_without_its_spare_word(suffix, spare, labelled, tmp_path, same_signal):
    source = labelled(["Fz", "Cz", "Pz", "Oz", "O1", "O2"])
    path = write.vamp(tmp_path, source, suffix, spare)
    same_signal(read_eeg(path).data_uv, source.data_uv)
    if suffix == ".ahdr":
        same_signal(mne.io.read_raw(path, verbose="error").get_data() * 1e6, source.data_uv)


def test_a_brainvision_header_without_its_first_line(rest, tmp_path, same_signal):
    path = write.brainvision(tmp_path, rest)
    path.write_bytes(path.read_bytes().partition(b"\n")[2])
    same_signal(read_eeg(path).data_uv, rest.data_uv)


@pytest.mark.parametrize(
    ("name", "start", "maker"),
    [
        ("a.cnt", b"RIFF\x10\0\0\0CNT LIST", "ANT Neuro"),
        ("a.edf", b"RF64\x10\0\0\0\0\0\0\0CNT LIST", "ANT Neuro"),
        ("a.TRC", b"* MICROMED  Brain-Quick file *", "Micromed"),
        ("a.dat", b"BCI2000V= 1.1 HeaderLen= 9", "BCI2000"),
        ("a.xdf", b"XDF:\x01", "XDF"),
        ("a.e", b"\x01\x02", "Nicolet"),
        ("a.cdt", b"\x01\x02", "Curry"),
        ("a.raw", b"\0\0\0\x05\x07\xe8\0\x03", "segmented"),
        ("a.edf", b"SR_RESEARCH_COMB_FILE", "eye-tracker"),
    ],
)
def test_another_makers_format_is_named(name, start, maker, tmp_path):
    (tmp_path / name).write_bytes(start + bytes(600))
    with pytest.raises(FogError, match=f"{maker}.*not read"):
        read_eeg(tmp_path / name)
    (row,) = Intake(Patient("P1")).add(from_paths([tmp_path]))
    assert row.kind == "eeg" and maker in row.problem.cause


def test_a_file_without_signals_is_not_called_damaged(rest, tmp_path):
    edfio.Edf([], annotations=[edfio.EdfAnnotation(0, 30, "Rest")]).write(tmp_path / "marks.edf")
    header = write.brainvision(tmp_path, rest)
    (tmp_path / "rest.eeg").write_bytes(b"")
    for path in (tmp_path / "marks.edf", header):
        with pytest.raises(FogError, match="no signals") as refusal:
            read_eeg(path)
        assert "damaged" not in str(refusal.value)


def test_a_whole_nihon_kohden_set_is_one_recording(rest, tmp_path):
    main = write.nihon_kohden(tmp_path, rest)
    for suffix in (".CMT", ".CN2", ".PNT", ".LOG", ".EVT", ".BFT", ".11D"):
        main.with_suffix(suffix).write_bytes(main.read_bytes()[:2000])
    assert [entry.name for entry in discover(tmp_path)[0]] == ["rest.EEG"]
    intake = Intake(Patient("P1"))
    assert {(row.kind, row.problem) for row in intake.add(from_paths([tmp_path]))} == {("eeg", None)}
    assert intake.patient.eeg.channels == rest.channels
    main.with_suffix(".XY9").write_bytes(main.read_bytes()[:2000])
    for given in (list(tmp_path.iterdir()), main.with_suffix(".CMT")):
        assert read_eeg(given).channels == rest.channels


def test_a_study_and_a_visit_take_an_eegs_electrodes_and_rate(rest, tmp_path):
    write.write_rows(tmp_path / "rest.txt", ["%OpenBCI Raw EEG Data"], rest.data_uv[:4])
    (row,) = analyse_entry(discover(tmp_path)[0][0], Settings(eeg_channels="C3,C4,Cz", eeg_rate_hz=200))
    assert row["n_channels"] == 3
    intake = Intake(Patient("P1"))
    intake.add(from_paths([tmp_path]))
    for about, answer in (
        ("eeg_channels", "Fp1, left"),
        ("eeg_channels", "Fp1, Fp2, F7, F3"),
        ("eeg_rate_hz", 200),
    ):
        (question,) = questions(intake)
        assert question.about == about
        settle(intake, question, answer)
    assert intake.patient.eeg.channels == rest.channels[:4] and not questions(intake)
