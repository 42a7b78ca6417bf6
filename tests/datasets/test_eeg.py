"""The EEG cohorts."""

import numpy as np
import pytest

from fogcore import FogError, datasets
from fogcore.eeg import simulate_eeg
from fogcore.eeg.cohort.cohort import CONTROL, NEGATIVE, POSITIVE
from tests.support import eeg_files

SITES = ("Fz", "Cz", "Pz")
FEATURES = ("delta", "theta", "slow_theta", "fast_theta", "alpha", "beta", "alpha_theta")


@pytest.fixture
def openneuro(write):
    """Both downloads side by side, without their recordings."""
    write(
        "ds004584-1.0.0/dataset_description.json", '{"DatasetDOI": "doi:10.18112/openneuro.ds004584.v1.0.0"}'
    )
    people = {"participant_id": ["sub-001", "sub-002"], "GROUP": ["PD", "Control"], "AGE": [71, 64]}
    write("ds004584-1.0.0/participants.tsv", people, sep="\t")
    write("download/dataset_description.json", '{"DatasetDOI": "doi:10.18112/openneuro.ds007526.v1.0.2"}')
    ids = ["HC0001", "PDM001", "PDM002", "PDM003"]
    people = {"participant_id": [f"sub-00{n}" for n in range(1, 5)], "subject_id": ids}
    write("download/participants.tsv", people | {"group": ["HC", "PD", "PD", "PD"]}, sep="\t")
    items = {"Subject": ids[:0:-1], "2.12": [0, 0, 3], "2.13": [1, 0, 0], "3.11": [0, 2, 0]}
    write("download/sourcedata/clinical_data/full_UPDRS_data.tsv", items, sep="\t")


def test_each_bids_set_is_known_by_its_description_and_says_when_it_has_no_recordings(tmp_path, openneuro):
    tel_aviv, iowa = datasets.load_tel_aviv(tmp_path), datasets.load_iowa(tmp_path)
    assert list(tel_aviv.groups) == [CONTROL, NEGATIVE, POSITIVE, POSITIVE] and tel_aviv.target.freezing
    assert list(iowa.groups) == [POSITIVE, NEGATIVE] and not iowa.target.freezing
    assert (iowa.name, list(iowa.descriptors["age"])) == ("Iowa", [71, 64])
    assert iowa.power is None and "holds no recordings" in iowa.notes[-1]


@pytest.mark.slow
def test_recordings_give_band_power_and_outrank_a_table_of_it(tmp_path, openneuro, write, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    write("ds004584-1.0.0/relative_power_by_channel.csv", "Not read.")
    for seed, person in enumerate(("sub-001", "sub-002")):
        folder = tmp_path / "ds004584-1.0.0" / person / "eeg"
        folder.mkdir(parents=True)
        recording = simulate_eeg(freezer=False, seed=seed, duration_s=40, blinks_per_min=0)
        eeg_files.eeglab(folder, recording).rename(folder / f"{person}_task-Rest_eeg.set")
    cohort = datasets.load_iowa(tmp_path)
    assert cohort.ids == ("sub-001", "sub-002") and cohort.unit == "µV²" and (cohort.power > 0).all()
    assert datasets.load_iowa(tmp_path, signals=False).power is None


def four_centres(features=FEATURES):
    """Each unharmonised value says its person, site and feature. The harmonised ones are all 0.9."""
    columns = {"": ["c_hc1", "f_pd1"], "center": ["california", "finland"], "group": ["control", "PD"]}
    columns |= {"age": [54, 70], "gender": ["f", "m"], "batch": [1, 2], "label": [0, 1]}
    cells = [(f"{site}_{name}", i, j) for i, site in enumerate(SITES) for j, name in enumerate(features)]
    columns |= {f"{header}_harm": 0.9 for header, _, _ in cells}
    return columns | {header: np.array([0.1, 0.2]) + 0.01 * i + 0.001 * j for header, i, j in cells}


def test_four_centres_takes_the_four_unharmonised_bands_of_the_publishers_table(tmp_path, write):
    write("repository/bm_combat_spectral_changed.csv", four_centres())
    cohort = datasets.load_four_centres(tmp_path)
    assert (cohort.ids, list(cohort.groups)) == (("c_hc1", "f_pd1"), [NEGATIVE, POSITIVE])
    assert (cohort.channels, cohort.bands, cohort.unit) == (
        SITES,
        ("delta", "theta", "alpha", "beta"),
        "relative",
    )
    np.testing.assert_allclose(cohort.power[1, 2], [0.220, 0.221, 0.224, 0.225])


@pytest.mark.parametrize("features", [FEATURES[1:], ("delta", *FEATURES[2:])])
def test_four_centres_refuses_a_table_whose_bands_are_not_clear(tmp_path, write, features):
    write("bm_combat_spectral_changed.csv", four_centres(features))
    with pytest.raises(FogError, match="columns are not as expected"):
        datasets.load_four_centres(tmp_path)


@pytest.mark.parametrize(
    ("load", "counts", "n_channels"),
    [
        (datasets.load_tel_aviv, [28, 92, 21], 0),
        (datasets.load_iowa, [49, 100], 60),
        (datasets.load_four_centres, [85, 84], 29),
    ],
)
def test_the_cohorts_in_the_data_folder_have_their_groups(data, load, counts, n_channels):
    cohort = load(data)
    assert (list(cohort.counts.values()), len(cohort.channels)) == (counts, n_channels)
