"""Shida's tables, as published and as means."""

import numpy as np
import pytest
import xlwt

from fogcore import FogError, datasets

PEOPLE = {f"SUB{n:02d}": (150.0 + 2 * n, 10 + n if n % 2 else 0) for n in range(1, 5)}
"""Height in cm and NFOG-Q total."""


def stride_m(patient, state):
    height_cm, nfogq = PEOPLE[patient]
    return height_cm / 140 - 0.02 * nfogq + 0.1 * (state == "on")


def write_passes(path, stride):
    cycle = 1.2 * np.array([0.98, 0.99, 1, 1.01, 1.02])
    side = {"Stance_Time": 0.65 * cycle, "Swing_Time": 0.35 * cycle, "Step_Length": stride / 2}
    side |= {"Steps_Per_Minute": 120 / cycle, "Stride_Length": stride, "Strides_Per_Minute": 60 / cycle}
    columns = {f"{leg}_{name}_Mean": value for leg in ("Left", "Right") for name, value in side.items()}
    columns |= {"Speed": stride / cycle, "Stride_Length_Mean": stride, "Stride_Width_Mean": 0.1}
    columns |= {"Cycle_Time_Mean": cycle, "Double_Limb_Support_Time_Ave": 0.3 * cycle}
    columns |= {f"Right_{end}_Double_Limb_Support_Time_Mean": 0.15 * cycle for end in ("Initial", "Terminal")}
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for column, (name, values) in enumerate(columns.items()):
        for row, cell in enumerate([name, *np.broadcast_to(values, 5).tolist()]):
            sheet.write(row, column, cell)
    book.save(path)


@pytest.fixture
def download(write):
    """The publisher's tree for some visits, with ``PDGinfo`` in another order and without some people."""

    def download(visits, without=()):
        rows = [
            {"ID": who, "Height (cm)": height_cm, "FoG group": "freezers" if nfogq else "nonfreezers"}
            | {"FoG-Q (score)": nfogq, "ON - UPDRS-III - walking": 2, "OFF - UPDRS-III - walking": "-"}
            for who, (height_cm, nfogq) in reversed(PEOPLE.items())
            if who not in without
        ]
        root = write("14896881/PDGinfo.xlsx", rows).parent
        other = write("14896881/Gait cycles/SUB01_off_walk_grf.csv", "Forces, which are not read.")
        for patient, state in visits:
            write_passes(
                other.with_name(f"{patient}_{state}_walk_spatiotemporal.csv"), stride_m(patient, state)
            )
        return root

    return download


@pytest.mark.slow
def test_the_publishers_workbooks_are_joined_to_each_patients_score_and_height(download):
    visits = [(patient, "off") for patient in PEOPLE if patient != "SUB04"] + [
        ("SUB01", "on"),
        ("SUB04", "on"),
    ]
    table = datasets.load_shida(download(visits).parent)
    assert [(visit.patient, visit.medication) for visit in table.visits] == sorted(visits)
    assert table.warnings == ()
    for visit in table.visits:
        assert (100 * visit.height_m, visit.nfogq) == pytest.approx(PEOPLE[visit.patient])
        assert visit.measures["stride_length_m"] == pytest.approx(stride_m(visit.patient, visit.medication))
        assert visit.measures["double_support_pct"] == pytest.approx(30)


@pytest.mark.slow
def test_a_patient_who_is_not_in_the_participants_table_is_refused(download):
    with pytest.raises(FogError, match=r"PDGinfo\.xlsx: It gives no NFOG-Q total or no height for SUB02\."):
        datasets.load_shida(download([("SUB01", "off"), ("SUB02", "off")], without=["SUB02"]))


def test_without_the_publishers_tables_the_visits_means_are_read_and_called_so(data):
    table = datasets.load_shida(data)
    assert (len(table.visits), len(table.by_patient())) == (40, 20)
    assert sum(visit.nfogq > 0 for visit in table.visits) == 20 and "third party's means" in table.notes[-1]
