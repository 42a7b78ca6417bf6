"""Reading cohorts as people lay them out."""

import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fogcore.core.files import Upload
from fogcore.eeg.analysis import analyse
from fogcore.eeg.channels import CLINICAL_19
from fogcore.eeg.cohort import extract
from fogcore.eeg.cohort.cohort import CohortOptions
from fogcore.eeg.cohort.likeness import persons
from fogcore.eeg.cohort.load import load_cohort
from fogcore.eeg.cohort.recordings import find_recordings
from fogcore.eeg.cohort.uploaded import uploaded_cohort
from fogcore.eeg.read import read_eeg
from fogcore.eeg.simulate import simulate_eeg
from fogcore.errors import FogError, NeedsInput
from tests.support import eeg_files


def people(folder, options="label", **columns):
    ids = [f"p{row}" for row in range(len(next(iter(columns.values()))))]
    pd.DataFrame({"participant_id": ids} | columns).to_csv(folder / "participants.tsv", sep="\t", index=False)
    return load_cohort(folder, options, signals=False)


@pytest.mark.parametrize(
    ("values", "groups", "freezing"),
    [
        (["PDFOG-", "PDFOG+", "HC"], [1, 2, 0], True),
        (["PD FOG−", "pd fog+", "Healthy control"], [1, 2, 0], True),
        (["non-freezer", "Freezer"], [1, 2], True),
        (["FOG", "noFOG"], [2, 1], True),
        (["PD", "PD+FOG", "control"], [1, 2, 0], True),
        (["PD-FOG", "PD-noFOG", "HC"], [2, 1, 0], True),
        (["PD-FOG", "PD+FOG", "HC"], [1, 2, 0], True),
        (["PD-FOG", "PD"], [2, 1], True),
        (["PD", "Control"], [2, 1], False),
        (["planted", "plain"], [2, 1], False),
        (["affected", "none"], [2, 1], False),
        ([True, False], [2, 1], False),
        ([0, 1, 3], [1, 2, 2], False),
        ([2, 1], [2, 1], False),
    ],
)
def test_labels_are_read_by_their_meaning(tmp_path, values, groups, freezing):
    cohort = people(tmp_path, label=values)
    assert (cohort.groups.tolist(), cohort.target.freezing) == (groups, freezing)


@pytest.mark.parametrize(
    ("values", "setting"), [([18, 25, 30], "cutoff"), (["mild", "bad", "odd"], "positive")]
)
def test_an_ambiguous_label_is_asked_about(tmp_path, values, setting):
    with pytest.raises(NeedsInput) as refusal:
        people(tmp_path, label=values)
    assert refusal.value.setting == setting
    settled = CohortOptions("label", **{setting: 20 if setting == "cutoff" else "bad,odd"})
    assert people(tmp_path, settled, label=values).groups.tolist() == [1, 2, 2]


def test_a_column_that_names_the_absence_of_freezing_is_not_called_freezing(tmp_path):
    assert people(tmp_path, "fog", fog=[0, 1]).target.freezing
    assert not people(tmp_path, "non_freezer", non_freezer=[0, 1]).target.freezing


def test_descriptors_become_years_and_impossible_ones_missing(tmp_path):
    cohort = people(tmp_path, label=[0, 1, "n/a", 1], Age=[70, 999, 60, 65], duration=[36, 120, 60, 48])
    np.testing.assert_array_equal(cohort.descriptors["age"], [70, np.nan, 65])
    np.testing.assert_array_equal(cohort.descriptors["duration"], [3, 10, 4])
    assert "education" not in cohort.descriptors and cohort.skipped == {"p2": "The label is missing."}
    assert "taken to be in months" in " ".join(cohort.notes)
    chosen = CohortOptions("label", columns={"duration": "ill", "age": ""}, units={"duration": "months"})
    cohort = people(tmp_path, chosen, label=[0, 1], age=[70, 71], ill=[6, 18])
    assert {name: values.tolist() for name, values in cohort.descriptors.items()} == {"duration": [0.5, 1.5]}


def test_centres_and_a_persons_several_rows_are_read(tmp_path):
    ids = ["P1_ses-1", "p1_ses-2", "P2_ON", "P2_OFF", "Simon", "P3"]
    columns = {"participant_id": ids, "label": [0, 0, 1, 1, 0, 1], "who": list("aabbcc")}
    columns["site"] = ["Oslo", "oslo.", "Bern", "Bern", "Bern", ""]
    plain = people(tmp_path, **columns)
    assert persons(plain).tolist() == [0, 0, 2, 2, 4, 5] and "site is not used" in " ".join(plain.notes)
    named = people(tmp_path, CohortOptions("label", centre_column="site"), **columns)
    assert named.centres == ("Oslo",) * 2 + ("Bern",) * 3 and named.skipped == {
        "P3": "The centre is missing."
    }
    assert persons(people(tmp_path, CohortOptions("label", person_column="who"), **columns))[-1] == 4


def test_a_rounded_copy_is_the_same_person_and_strangers_are_not(make_cohort):
    cohort = make_cohort(60, effect=3)
    cohort.power[59] = (1e3 * cohort.power[0]).round(-1) / 1e3
    assert persons(cohort).tolist() == [*range(59), 0]


def test_files_are_matched_to_the_right_people(tmp_path):
    names = ["P1.edf", "p10_rest.edf", "P1_b.edf", "sub-007/eeg/x.vhdr", "sub-007/eeg/x.eeg", "P10.csv"]
    for name in [*names, "derivatives/P2.edf", "P2_events.tsv"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    found, notes = find_recordings(tmp_path, ["P1", "P10", "P1_b", "7", "P2"])
    assert {person: path.name for person, path in found.items()} == {
        "P1": "P1.edf",
        "P10": "p10_rest.edf",
        "P1_b": "P1_b.edf",
        "7": "x.vhdr",
    }
    assert notes == []


@pytest.mark.slow
def test_a_larger_cap_is_referenced_like_the_others(folder):
    cohort = load_cohort(folder, CohortOptions("fog", ica=False), n_jobs=1)
    assert set(cohort.channels) == set(CLINICAL_19) and "Caps differ" in " ".join(cohort.notes)
    smaller = analyse(read_eeg(folder / "P0.edf"), ica=False, channels=cohort.channels)
    np.testing.assert_allclose(cohort.power[0], smaller.epoch_power_uv2.mean(axis=0), rtol=0.02)
    assert np.nanmean(cohort.beta_epochs["cluster"][0]) == pytest.approx(
        smaller.midfrontal_beta_uv2, rel=0.05
    )


@pytest.mark.slow
def test_features_are_cached_by_content_and_bad_recordings_do_not_stop_the_rest(
    folder, tmp_path, write_person, monkeypatch
):
    first = load_cohort(folder, "fog", n_jobs=1)
    copy = shutil.copytree(folder, tmp_path / "copy")
    write_person(copy / "P1.edf", 99)
    write_person(copy / "P2.edf", 2, channels=("Fz", "Cz", "Pz", "Oz"))
    (copy / "P3.edf").write_bytes(b"not an EEG")
    (copy / "P4.edf").unlink()
    read, steps = [], []
    monkeypatch.setattr(extract, "read_eeg", lambda path: read.append(path.name) or read_eeg(path))
    second = load_cohort(copy, "fog", n_jobs=1, progress=lambda done, step: steps.append(done))
    assert read == ["P1.edf", "P2.edf", "P3.edf"] and steps == sorted(steps) and steps[-1] == 1
    assert set(second.skipped) == {"P2", "P3", "P4"} and second.skipped["P3"].startswith("P3.edf: ")
    np.testing.assert_array_equal(second.power[2:], first.power[5:])
    assert not np.allclose(second.power[1], first.power[1])


@pytest.mark.slow
def test_a_zip_of_the_folder_is_the_same_cohort(folder, tmp_path):
    with zipfile.ZipFile(tmp_path / "study.zip", "w") as archive:
        for path in folder.iterdir():
            archive.write(path, f"study/{path.name}")
    with uploaded_cohort([Upload("study.zip", (tmp_path / "study.zip").read_bytes())]) as path:
        np.testing.assert_array_equal(
            load_cohort(path, "fog", n_jobs=1).power, load_cohort(folder, "fog", n_jobs=1).power
        )
    assert not path.exists()


def test_the_tel_aviv_tables_give_113_patients_in_years(data):
    cohort = load_cohort(data / "eeg/telaviv", "2.13,3.11", signals=False)
    assert cohort.counts == {"Healthy controls": 28, "FOG−": 92, "FOG+": 21} and cohort.target.freezing
    table = pd.read_csv(data / "eeg/telaviv/participants.tsv", sep="\t", index_col=0).loc[list(cohort.ids)]
    np.testing.assert_allclose(cohort.descriptors["duration"], table["disease_duration"] / 12)
    assert set(cohort.descriptors) == {"age", "duration"}


@pytest.mark.slow
def test_one_command_trains_on_the_tel_aviv_layout(data, tmp_path, cli, no_search):
    """The real tables and sidecars, with generated signals for a few, and a walk to be ignored."""
    root = shutil.copytree(data / "eeg/telaviv", tmp_path / "ds007526", copy_function=shutil.copyfile)
    for path in (root, *root.rglob("*")):
        path.chmod(0o700)
    labelled = load_cohort(root, "2.13,3.11", signals=False)
    chosen = [labelled.ids[row] for group in range(3) for row in np.flatnonzero(labelled.groups == group)[:3]]
    sample = data / "eeg/telaviv/sub-001/eeg"
    names = pd.read_csv(next(sample.glob("*channels.tsv")), sep="\t")["name"].tolist()
    sites = [
        {"EOG1": "AF7", "EOG2": "AF8", "EOG3": "FT9", "EOG4": "FT10", "VREF": "Cz"}.get(n, n) for n in names
    ]
    for seed, person in enumerate(chosen):
        place = root / person / "eeg"
        place.mkdir(parents=True, exist_ok=True)
        for sidecar in sample.iterdir():
            shutil.copyfile(sidecar, place / sidecar.name.replace("sub-001", person))
        signal = simulate_eeg(freezer=False, seed=seed, channels=sites, duration_s=24, mains_hz=50)
        signal = type(signal)(signal.data_uv - signal.data_uv[-1], signal.rate_hz, tuple(names))
        eeg_files.eeglab(place, signal).rename(place / f"{person}_task-rest_eeg.set")
        (place / f"{person}_task-gait_eeg.set").write_bytes(b"must not be read")
    flags = (
        "--label",
        "2.13,3.11",
        "--modality",
        "both",
        "--model",
        "logistic",
        "--no-ica",
        "--jobs",
        1,
        "--json",
    )
    (result,) = cli("eeg", "train", root, "--out", tmp_path / "m", *flags).json
    assert result["people"] == {"FOG−": 3, "FOG+": 3} and result["descriptors"] == ["age", "duration"]
    assert {"F10", "Oz"} <= set(result["channel_importance"]) and "EOG1" not in result["channel_importance"]
    assert not set(chosen) & set(result["skipped"])


@pytest.fixture
def long_table():
    rng = np.random.default_rng(0)
    rows = [(f"s{n}", n % 2, 60 + n, site) for n in range(6) for site in ("Cz", "T3", "O1")]
    table = pd.DataFrame(rows, columns=["subject", "fog", "age", "channel"])
    return table.assign(
        **{band: rng.uniform(1, 9, 18).round(3) for band in ("alpha", "theta", "beta", "gamma")}
    )


def test_every_layout_of_a_power_table_gives_the_same_cohort(long_table, tmp_path):
    keys = ["subject", "fog", "age"]
    tidy = long_table.melt([*keys, "channel"], var_name="band", value_name="power")
    wide = tidy.assign(name=tidy.channel + "_" + tidy.band).pivot(index=keys, columns="name", values="power")
    layouts = {
        "long": long_table,
        "tidy": tidy,
        "wide": wide.reset_index(),
        "decibels": (10 * np.log10(wide)).rename(columns=lambda name: f"{name} (dB)").reset_index(),
        "volts": tidy.assign(power=tidy.power * 1e-12),
    }
    expected = long_table.query("channel == 'T3'")[["theta", "alpha", "beta", "gamma"]]
    for name, table in layouts.items():
        table.to_csv(tmp_path / name, sep=";", decimal=",", index=False)
        cohort = load_cohort(tmp_path / name, "fog")
        np.testing.assert_allclose(cohort.power[:, cohort.channels.index("T7")], expected, err_msg=name)
        assert cohort.descriptors["age"].tolist() == list(range(60, 66)) and cohort.unit == "µV²"


def test_the_iowa_table_is_read_whole(data):
    cohort = load_cohort(data / "eeg/iowa/relative_power_by_channel.csv", "group")
    assert cohort.counts == {"Control": 49, "PD": 100} and cohort.power.shape == (149, 60, 3)
    assert cohort.unit == "relative" and not cohort.target.freezing


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,fog\na,1\nb,0", "No column names the people"),
        ("participant_id,other\na,1\nb,0", "no column “fog”"),
        ("participant_id,fog\na,1\nA,0", "more than one row"),
        ("participant_id,fog\na,1\nb,1", "does not divide"),
        ("participant_id,fog\na,1\nb,0", "No recording is named"),
        (None, "no participants.tsv"),
    ],
)
def test_a_folder_that_is_no_cohort_is_refused_with_the_cause(tmp_path, content, words):
    if content:
        (tmp_path / "participants.csv").write_text(content)
    with pytest.raises(FogError, match=words):
        load_cohort(tmp_path, "fog")


CELLS = st.sampled_from(["", "0", "1", "2.5", "-3", "1e400", "n/a", "yes", "no", "Cz", "O1", "beta", "x"])
HEADERS = st.sampled_from(["age", "group", "channel", "band", "power", "beta", "Cz_beta", "O1_alpha_db"])


@given(
    st.lists(st.floats(1, 1e4), min_size=16, max_size=16),
    st.permutations(["id", "fog", "Cz_alpha", "Cz_beta", "O1_alpha", "O1_beta"]),
    st.sampled_from(",;\t"),
)
@pytest.mark.slow
def test_a_sound_table_gives_its_powers_in_any_order_of_columns(tmp_path, powers, order, separator):
    names = ["Cz_alpha", "Cz_beta", "O1_alpha", "O1_beta"]
    table = pd.DataFrame(np.reshape(powers, (4, 4)), columns=names).assign(id=list("abcd"), fog=[0, 1, 0, 1])
    table[order].to_csv(tmp_path / "t.csv", sep=separator, index=False)
    cohort = load_cohort(tmp_path / "t.csv", "fog")
    assert cohort.ids == tuple("abcd") and cohort.groups.tolist() == [1, 2, 1, 2]
    for name in names:
        channel, band = name.split("_")
        found = cohort.power[:, cohort.channels.index(channel), cohort.bands.index(band)]
        np.testing.assert_allclose(found, table[name], rtol=1e-6)


def test_any_table_gives_a_cohort_or_our_own_error(tmp_path):
    read = []

    @given(st.lists(HEADERS, max_size=3), st.booleans(), st.data())
    def load(headers, with_power, draw):
        ids = "abcd" if with_power else [draw.draw(st.sampled_from("abcdef")) for _ in range(4)]
        sound = ["Fz_beta"] * with_power
        rows = [
            [ids[row], str(row % 2), *[str(row + 2)] * with_power, *(draw.draw(CELLS) for _ in headers)]
            for row in range(4)
        ]
        (tmp_path / "t.csv").write_text("\n".join(map(",".join, [["id", "fog", *sound, *headers], *rows])))
        try:
            cohort = load_cohort(tmp_path / "t.csv", "fog")
        except FogError:
            return
        assert (cohort.power > 0).all() and np.isfinite(cohort.power).all()
        assert len(cohort.power) == len(cohort.ids)
        read.append(cohort)

    load()
    assert len(read) >= 3


@pytest.mark.parametrize(
    ("layout", "names"),
    [
        ("people", ("Mean", "SD")),
        ("wide", ("Mittelwert", "Stabw")),
        ("long", ("Mean", "SD")),
        ("long", ("Total", "n")),
    ],
)
def test_summary_rows_are_nobody(tmp_path, names, layout):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"id": [f"p{n}" for n in range(8)], "fog": [0, 1] * 4, "age": rng.integers(55, 80, 8)}
    )
    if layout == "long":
        frame = frame.merge(pd.DataFrame({"channel": ["Cz", "Fz", "Pz"]}), how="cross")
    for column in {"people": (), "wide": ("Cz_beta", "Fz_beta"), "long": ("alpha", "beta")}[layout]:
        frame[column] = rng.uniform(2, 9, len(frame)).round(3)
    groups = frame.drop(columns="id").groupby("channel" if layout == "long" else lambda _: 0)
    statistics = ("sum", "count") if names[0] == "Total" else ("mean", "std")
    below = [
        groups.agg(how).reset_index().assign(id=name) for how, name in zip(statistics, names, strict=True)
    ]
    pd.concat([frame, *below])[frame.columns].to_csv(path := tmp_path / "participants.csv", index=False)
    cohort = load_cohort(tmp_path if layout == "people" else path, "fog", signals=layout != "people")
    assert (cohort.ids, cohort.skipped, cohort.target.rule) == (tuple(frame["id"].unique()), {}, "fog is 1")
    assert any("sum up others" in note for note in cohort.notes)


def test_the_sheets_of_a_cohorts_workbook(tmp_path):
    ids = [f"p{n}" for n in range(6)]
    sheets = {
        "Notes": {"remark": ["a"] * 30, "date": 1},
        "Powers": {"id": ids, "fog": [0, 1] * 3, "Cz_beta": np.arange(6) + 2.5},
        "Later": {"id": ids[::-1], "fog": [0, 0, 1, 1, 1, 1]},
    }
    with pd.ExcelWriter(path := tmp_path / "participants.xlsx") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    assert load_cohort(path, "fog").groups.tolist() == [1, 2] * 3
    assert load_cohort(path, CohortOptions("fog", labels_sheet="Later")).groups.tolist() == [2, 2, 2, 2, 1, 1]
    assert load_cohort(tmp_path, CohortOptions("fog", sheet="Later"), signals=False).ids == tuple(ids[::-1])
