import dataclasses

import numpy as np
import pandas as pd
import pytest

from fogcore.errors import FogError
from fogcore.severity import estimate, read_gait

WALKS = pd.DataFrame(
    {
        "Patient id": ["007", "1.10", "1.1"],
        "Medication": ["OFF", "ON", None],
        "Speed (m/s)": [2 / 3, 0.1 + 0.7, -999],
        "Stride length": [80.123456789012345, 108, np.nan],
        "Ward": "north",
    }
)
ALONE = pd.DataFrame({"Speed (m/s)": [0.55], "Stride length (m)": [0.65]})


def content(table):
    return dataclasses.replace(table, sources=())


def test_a_frame_gives_what_its_csv_gives_to_the_last_digit_and_is_left_alone(write):
    given = WALKS.copy()
    table = read_gait(given)
    assert content(table) == content(read_gait(write(WALKS)))
    assert [visit.patient for visit in table.visits] == ["007", "1.10", "1.1"]
    assert [visit.measures["speed_m_s"] for visit in table.visits[:2]] == [2 / 3, 0.1 + 0.7]
    assert "left out: 1" in table.warnings[0] and any("values, cm" in note for note in table.notes)
    pd.testing.assert_frame_equal(given, WALKS)


def test_the_public_visit_means_as_a_frame(visit_means, shida):
    assert content(read_gait(pd.read_csv(visit_means))) == content(shida)


@pytest.mark.parametrize("index", [["Patient id"], ["Patient id", "Medication"]])
def test_a_named_index_counts_as_columns(index):
    assert content(read_gait(WALKS.set_index(index))) == content(read_gait(WALKS))


def test_frames_and_files_are_joined_by_id(write):
    people = write({"id": ["007"], "Height (cm)": 170, "NFOG-Q": 12})
    table = read_gait([people, WALKS])
    assert (table.visits[0].height_m, table.visits[0].nfogq) == (pytest.approx(1.7), 12)
    assert [source.name for source in table.sources] == ["gait.csv", "DataFrame 2"]


def test_frames_without_ids_are_different_patients_and_their_digest_follows_the_data():
    both = read_gait([ALONE, 2 * ALONE])
    assert [visit.measures["speed_m_s"] for visit in both.visits] == [0.55, 1.1]
    assert len(estimate(both).patients) == len({source.sha256 for source in both.sources}) == 2
    again = read_gait(ALONE.copy())
    assert (again.visits[0], again.sources[0].sha256) == (both.visits[0], both.sources[0].sha256)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (pd.DataFrame(), "^DataFrame: It holds no values"),
        ([ALONE, WALKS[["Ward"]]], "^DataFrame 2: No column gives a gait measure"),
        (ALONE.assign(**{"Stride length (m)": 65}), "65 cannot be in m"),
        *[(other, "a DataFrame, or a list") for other in ([], None, ALONE.to_numpy(), {"speed": [1]})],
    ],
)
def test_what_cannot_be_used_is_refused_by_cause(given, cause):
    with pytest.raises(FogError, match=cause):
        estimate(read_gait(given))
