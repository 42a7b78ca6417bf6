import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fogcore import FogError
from fogcore.tables import read_table, without_summaries

HEADER = "who,speed,cadence\n"
DATA = "A,0.7,92\nB,0.9,101\nC,1.1,104\n"
MEAN, SD = "0.9,99", "0.2,6.24"


@pytest.fixture
def read(tmp_path):
    def read(text, as_text=None):
        (path := tmp_path / "table.csv").write_text(text, "utf-8")
        return without_summaries(read_table(path, header=True, as_text=as_text), as_text)

    return read


SUMMED = {
    **{
        mean: f"{DATA}{mean},{MEAN}\n{sd},{SD}\n"
        for mean, sd in [
            ("Average", "St Dev"),
            ("MEAN:", "S.D."),
            ("Mittelwert", "Stabw."),
            ("Moyenne", "Écart-type"),
            ("Média", "DP"),
            ("Media", "Desviación estándar"),
            ("Group mean (n=3)", "StdDev"),
            ("M", "SD"),
            ("平均", "標準偏差"),
            ("Mean barefoot", "SD barefoot"),
            ("Átlag", "Szórás"),
            ("", ""),
        ]
    },
    "above": f"#Samples,3,3\nMean,{MEAN}\nSD,{SD}\n%CV,22.2,6.3\n{DATA}",
    "unlabelled above": f",{MEAN}\n,{SD}\n{DATA}",
    "by side": f"{DATA}Mean Left,0.8,98\nMean Right,1,100\nSD Left,0.1,3\nMax Right,1.2,105\n",
    "of cycles not shown": f"{DATA}N,41,41\nMean,0.91,98\nSD,0.3,9\nCV,33,9\nMin,0.4,80\nMax,1.4,120\n",
    "extremes alone": f"{DATA}Min,0.7,92\nMax,1.1,104\n",
    "deviation alone": f"{DATA}SD,0.05,2\n",
    "deviation unlabelled": f"{DATA}Mean,{MEAN}\n,{SD}\n",
    "norms": f"{DATA}Mean,{MEAN}\nNormal,1.3,112\n",
    "nameless mean": f"{DATA},{MEAN}\n",
    "between": "A,0.7,92\nB,0.9,101\nAverage,0.8,96.5\nSD,0.14,6.4\nC,1.1,104\n",
}


@pytest.mark.parametrize("form", SUMMED)
def test_summaries_are_left_out_with_a_note(read, form):
    table = read(HEADER + SUMMED[form])
    assert table.frame.to_dict("list") == read(HEADER + DATA).frame.to_dict("list")
    assert "left out" in table.notes[-1]


@pytest.mark.parametrize("name", ["Max", "Min", "SD", "CV", "N", "Sum", "Media"])
@pytest.mark.parametrize("below", ["", "Mean,1,104.25\nSD,0.26,11.7\n"])
def test_a_patient_named_like_a_statistic_stays(read, name, below):
    table = read(f"{HEADER}{DATA}{name},1.3,120\n{below}")
    assert table.frame["who"].tolist() == ["A", "B", "C", name]
    assert f"do not sum up others: '{name}'" in table.notes[-1]


def test_answers_further_along_a_row_are_no_labels(read):
    text = "id,freezer,sex,income,pace,age\nA,N,M,average,max,61\nB,Y,F,low,usual,70\nC,N,M,high,max,55\n"
    assert (len(read(text).frame), read(text).notes) == (3, ())


def test_a_sex_is_no_mean_and_a_recurring_max_is_a_person(read):
    table = read("id,sex,age,score\nA,M,60,4\nB,F,70,8\nC,M,80,9\nMax,,80,9\n")
    assert table.frame["id"].tolist() == ["A", "B", "C"]
    assert len(read(f"{HEADER}{DATA}Max,1.1,104\nMax,1,101\nMax,1.2,108\n").frame) == 6


def test_means_stay_for_someone_who_has_nothing_else(read):
    table = read("id,row,speed\nA,1,0.7\nA,2,0.9\nA,Mean,0.8\nA,SD,0.14\nB,Mean,1.2\nB,SD,0.1\n")
    assert table.frame["speed"].tolist() == [0.7, 0.9, 1.2]
    assert read(f"{HEADER}Mean,{MEAN}\nSD,{SD}\n").frame["speed"].tolist() == [0.9]
    with pytest.raises(FogError, match="only summaries"):
        read(f"{HEADER}StDev,{SD}\nVariance,0.04,39\n")


def test_columns_that_a_label_made_text_become_numbers_but_ids_do_not(read):
    text = "id,age,score\n1.10,60,4\n1.20,70,8\nMean,65 ± 7,6 ± 3\n"
    frame = read(text, lambda name: name == "id").frame
    assert frame.to_dict("list") == {"id": ["1.10", "1.20"], "age": [60, 70], "score": [4, 8]}


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(3, 12), st.sampled_from(["", "above", "below"]))
def test_unlabelled_summaries_go_and_every_row_of_data_stays(read, seed, count, place):
    data = np.random.default_rng(seed).normal([1, 100, 55], [0.15, 8, 5], (count, 3)).round(2)
    summary = [data.mean(axis=0), data.std(axis=0, ddof=1)] if place else []
    rows = [*summary, *data] if place == "above" else [*data, *summary]
    text = "a,b,c\n" + "".join(f"{a:.3f},{b:.3f},{c:.3f}\n" for a, b, c in rows)
    np.testing.assert_allclose(read(text).frame.to_numpy(float), data)
