"""Labels, caps, references and units as clinics write them."""

import dataclasses
import json
import shutil

import mne
import numpy as np
import pytest

from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19, DEFAULT_CAP, all_sites, positions_3d, standard_name
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.eeg.read.caps import nearest_sites
from fogcore.errors import FogError, NeedsInput
from tests.support import eeg_files as write

BANANA = "Fp1-F7 F7-T3 T3-T5 T5-O1 Fp2-F8 F8-T4 T4-T6 T6-O2 Fp1-F3 F3-C3 C3-P3 P3-O1 Fz-Cz Cz-Pz"


@pytest.fixture
def read(labelled, tmp_path):
    return lambda labels, **options: read_eeg(write.edf(tmp_path, labelled(labels)), ReadOptions(**options))


@pytest.mark.parametrize(
    ("label", "site"),
    [
        *(("EEG Fp1-REF", "Fp1"), ("fp1-le", "Fp1"), ("Fc5.", "FC5"), ("Cz..", "Cz"), ("EEG.AF3", "AF3")),
        *((" T3 ", "T7"), ("EEG T6-A2", "P8"), ("O1:A1+A2", "O1"), ("EEG FZ - Avg", "Fz")),
        *(
            (label, None)
            for label in ("CQ_AF3", "AF3_quality", "ECG", "X", "EXG1", "VREF", "A2-A1", "POL C3x")
        ),
    ],
)
def test_standard_names(label, site):
    assert standard_name(label) == site


def test_positions_are_mnes():
    theirs = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    points = np.array([theirs[name] for name in all_sites()])
    assert np.allclose(positions_3d(all_sites()), points / np.linalg.norm(points, axis=1)[:, None], atol=1e-3)


def test_one_channel_per_site_and_the_modern_name_wins(read, labelled, same_signal):
    labels = ["T3", "T7", "T4", "Cz", "Cz", "O1"]
    found = read(labels)
    assert found.channels == ("T7", "T8", "Cz", "O1")
    same_signal(found.data_uv, labelled(labels).data_uv[[1, 2, 3, 5]])
    assert any("T3, Cz" in note and "duplicate" in note for note in found.notes)


def test_other_signals_are_dropped_before_the_average_reference(rest, tmp_path):
    others = ["ECG", "EOG", "Resp", "X", "BATTERY", "CQ_AF3", "EXG1", "VREF", "A1", "A2"]
    heart = 900 * np.sin(2 * np.pi * 10 * np.arange(12 * 400) / 400)
    signals = [(label, heart, 400, "uV") for label in others] + write.signals_of(rest)
    found = read_eeg(write.write_signals(tmp_path / "mixed.edf", signals))
    assert (found.channels, found.rate_hz) == (rest.channels, 200)
    assert np.allclose(analyse(found).epoch_power_uv2, analyse(rest).epoch_power_uv2, rtol=0.01)
    assert all(label in " ".join(found.notes) for label in others)


@pytest.mark.parametrize(
    "labels",
    [
        [f"{bank}{plug}" for bank in "ABCD" for plug in range(1, 33)],
        [f"EEG {number:03}" for number in range(1, 33)],
        [str(number) for number in range(1, 33)],
        [*(f"E{number}" for number in range(1, 33)), "Cz"],
    ],
)
def test_numbered_channels_are_never_guessed(read, labels):
    with pytest.raises(NeedsInput, match="numbered") as question:
        read(labels)
    assert question.value.setting == "cap" and "biosemi128" in question.value.choices


def test_a_named_cap_places_biosemi_plugs(read):
    plugs = [f"{bank}{plug}" for bank in "ABCD" for plug in range(1, 33)]
    sites = {use.label: use.site for use in read(plugs, cap="biosemi128").understood.channels}
    assert [sites[plug] for plug in ("A1", "A19", "A23", "C21", "C17")] == ["Cz", "Pz", "Oz", "Fz", "Fpz"]
    assert sites["C3"] != "C3"
    small = read([*plugs[:64], "EXG1"], cap="biosemi64").channels
    assert (len(small), small[0], small[47]) == (64, "Fp1", "Cz")
    with pytest.raises(NeedsInput, match="do not fit"):
        read(plugs, cap="biosemi32")


def test_a_cap_never_renames_named_channels(read):
    assert read(CLINICAL_19, cap="biosemi128").channels == CLINICAL_19


@pytest.mark.parametrize(("cap", "size"), [("GSN-HydroCel-65_1.0", 65), ("GSN-HydroCel-129", 129)])
def test_the_customary_sites_of_a_net_lie_near_its_electrodes(read, cap, size):
    uses = read([f"E{number}" for number in range(1, size + 1)], cap=cap).understood.channels
    places = mne.channels.make_standard_montage(cap).get_positions()["ch_pos"]
    nearest = nearest_sites(dict(enumerate(places.values())))
    pairs = [(use.site, nearest[row]) for row, use in enumerate(uses) if use.site and row in nearest]
    customary, geometric = (positions_3d(names) for names in zip(*pairs, strict=True))
    assert set(CLINICAL_19) <= {use.site for use in uses}
    assert (customary * geometric).sum(axis=1).min() > np.cos(np.radians(25))


@pytest.mark.parametrize("head", ["colin27_1005", "easycap-M1"])
@pytest.mark.parametrize("kind", ["fif", "set"])
def test_numbered_channels_are_placed_by_the_files_positions(head, kind, labelled, tmp_path):
    raw = write.as_raw(labelled(DEFAULT_CAP)).set_montage(head, verbose="error")
    raw.rename_channels({name: f"EEG {number:03}" for number, name in enumerate(DEFAULT_CAP, 1)})
    path = tmp_path / f"numbered_raw.{kind}"
    raw.save(path, verbose="error") if kind == "fif" else raw.export(path, verbose="error")
    sites = [use.site for use in read_eeg(path).understood.channels]
    placed = [(site, truth) for site, truth in zip(sites, DEFAULT_CAP, strict=True) if site]
    found, truth = (positions_3d(names) for names in zip(*placed, strict=True))
    degrees = np.degrees(np.arccos(np.clip((found * truth).sum(axis=1), -1, 1)))
    assert len(placed) >= 61 and degrees.max() < 20 and np.median(degrees) < 1


def test_the_user_can_place_and_drop_channels(read):
    assert read(["1", "2", "3", "4"], mapping={"1": "cz", "3": "T3"}).channels == ("Cz", "T7")
    assert read(["Fz", "Cz", "X1", "O1"], mapping={"X1": "Cz", "O1": ""}).channels == ("Fz", "Cz")
    with pytest.raises(FogError, match="not a scalp site"):
        read(["Fz", "Cz"], mapping={"Fz": "nose"})


@pytest.mark.parametrize(
    "labels",
    [
        BANANA,
        BANANA.replace("-", "_"),
        "Fp1-F7 F7-T3",
        "Fp1-F7 F7-T3 T3-T5 T5-O1 Cz",
        "C3-Cz C4-Cz F3-C3 F4-C4",
    ],
)
def test_bipolar_channels_are_refused(read, labels):
    with pytest.raises(FogError, match=r"bipolar.*referential"):
        read(labels.split())


def test_bipolar_channels_beside_referential_ones_are_dropped(read):
    assert read([*BANANA.split(), *(f"{name}-Ref" for name in CLINICAL_19)]).channels == CLINICAL_19


@pytest.mark.filterwarnings("ignore:.*reference")
def test_a_bipolar_brainvision_header_is_refused(labelled, tmp_path):
    path = write.brainvision(
        tmp_path, labelled(["Fp1", "Fp2", "T7", "T8"]), ref_ch_names=["F7", "F8", "P7", "P8"]
    )
    with pytest.raises(FogError, match="bipolar"):
        read_eeg(path)


def test_ears_are_a_reference_and_not_a_bipolar_chain(read):
    found = read(["F3-A1", "F4-A2", "C3-A1", "C4-A2"])
    assert found.channels == ("F3", "F4", "C3", "C4") and found.understood.reference == "A1 and A2"


@pytest.mark.parametrize("named_in", ["labels", "vhdr", "set", "sidecar", "option", "zeros"])
def test_a_restored_reference_gives_the_power_of_the_whole_cap(named_in, rest, tmp_path):
    row, options = rest.channels.index("Cz"), ReadOptions(reference="Cz" if named_in == "option" else None)
    against_cz = dataclasses.replace(rest, data_uv=rest.data_uv - rest.data_uv[row])
    names = [name for name in rest.channels if name != "Cz"]
    stored = dataclasses.replace(rest, data_uv=np.delete(against_cz.data_uv, row, 0), channels=tuple(names))
    if named_in == "sidecar":
        (tmp_path / "rest_eeg.json").write_text(json.dumps({"EEGReference": "Cz"}))
    path = {
        "labels": lambda: write.edf(
            tmp_path, dataclasses.replace(stored, channels=[f"{n}-Cz" for n in names])
        ),
        "vhdr": lambda: write.brainvision(tmp_path, stored, ref_ch_names="Cz"),
        "set": lambda: write.eeglab_fdt(tmp_path, stored, ref="Cz"),
        "zeros": lambda: write.eeglab_fdt(tmp_path, against_cz, ref="Cz"),
    }.get(named_in, lambda: write.edf(tmp_path, stored))()
    found = analyse(read_eeg(path, options))
    assert not found.quality.interpolated
    assert found.band_map("alpha") == pytest.approx(analyse(rest).band_map("alpha"), rel=0.01)


def test_a_reference_is_not_restored_into_rereferenced_data(labelled, tmp_path):
    source = labelled([name for name in CLINICAL_19 if name != "Cz"])
    averaged = dataclasses.replace(source, data_uv=source.data_uv - source.data_uv.mean(axis=0))
    assert "Cz" not in read_eeg(write.eeglab_fdt(tmp_path, averaged, ref="Cz")).channels


@pytest.mark.parametrize(
    ("unit", "per_uv"),
    [("", 1), ("uv", 1), ("UV", 1), ("microV", 1), ("", 1e-3), ("V", 1), ("mV", 1), ("uV", 1e-3)],
)
def test_an_odd_or_wrong_unit_is_corrected_with_a_note(unit, per_uv, rest, tmp_path, same_signal):
    scaled = dataclasses.replace(rest, data_uv=rest.data_uv * per_uv)
    found = read_eeg(write.write_signals(tmp_path / "a.edf", write.signals_of(scaled, unit)))
    same_signal(found.data_uv, rest.data_uv)
    assert any("unit" in note for note in found.notes)


def test_channels_in_different_units_agree(rest, tmp_path, same_signal):
    signals = write.signals_of(rest)
    signals[3:5] = [(label, values / 1000, rate, "mV") for label, values, rate, _ in signals[3:5]]
    signals[7] = (*signals[7][:3], "")
    same_signal(read_eeg(write.write_signals(tmp_path / "a.edf", signals)).data_uv, rest.data_uv)


def test_a_stated_unit_stands_if_any_channel_bears_it_out(rest, tmp_path, same_signal):
    faint = rest.data_uv / 100
    faint[0] = rest.data_uv[0]
    same_signal(read_eeg(write.edf(tmp_path, dataclasses.replace(rest, data_uv=faint))).data_uv, faint)


def test_numbers_that_fit_no_unit_are_asked_about(rest, tmp_path):
    counts = dataclasses.replace(rest, data_uv=rest.data_uv * 40)
    path = write.write_signals(tmp_path / "a.edf", write.signals_of(counts, ""))
    with pytest.raises(NeedsInput) as question:
        read_eeg(path)
    assert question.value.setting == "units"
    assert any(
        "Check the unit" in text for text in analyse(read_eeg(path, ReadOptions(units="uV"))).quality.warnings
    )
    with pytest.raises(NeedsInput):
        read_eeg(path, ReadOptions(units="V"))


@pytest.mark.parametrize(
    ("subject", "n_channels", "reference", "mains_hz"),
    [("iowa/sub-001", 64, "Pz", 60), ("iowa/sub-068", 64, "Pz", 60), ("telaviv/sub-001", 60, None, 50)],
)
def test_the_real_bids_sidecars(subject, n_channels, reference, mains_hz, data, labelled, tmp_path):
    for path in (data / "eeg" / subject / "eeg").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    table = next(tmp_path.glob("*_channels.tsv"))
    labels = [line.split("\t")[0] for line in table.read_text("utf-8-sig").splitlines()[1:]]
    path = write.eeglab(tmp_path, labelled(labels)).rename(str(table).replace("channels.tsv", "eeg.set"))
    found = read_eeg(path)
    assert (len(found.channels), found.restored, found.mains_hz) == (n_channels, reference, mains_hz)
    assert not any("ignored" in note for note in found.notes)


def test_bids_channel_types_and_status(rest, tmp_path):
    path = write.edf(tmp_path, rest).rename(tmp_path / "sub-1_task-rest_eeg.edf")
    rows = "name\ttype\tstatus\nFp1\tVEOG\tgood\nT7\tEMG\tgood\nO1\tEEG\tbad\n"
    (tmp_path / "sub-1_task-rest_channels.tsv").write_text(rows)
    (tmp_path / "sub-1_task-rest_eeg.json").write_text("{")
    found = read_eeg(path)
    assert {"Fp1", "T7"}.isdisjoint(found.channels) and len(found.eog_uv) == 1
    assert analyse(found).quality.interpolated == {"O1": "marked as bad"}
    assert any("eeg.json could not be read" in note for note in found.notes)
