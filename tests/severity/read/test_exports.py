import dataclasses

import pandas as pd
import pytest

from fogcore.severity.read import read_gait
from tests.support.gait_measures import WALK, having


def test_the_visit_means_follow_their_own_definitions(visit_means, shida):
    source = pd.read_csv(visit_means)
    assert [(v.patient, v.medication.upper(), v.nfogq) for v in shida.visits] == list(
        source[["ID", "medication", "nfogq"]].itertuples(index=False, name=None)
    )
    row = source.iloc[0]
    left, right = row.LTO_phase_mean, 1 - row.RHS_phase_mean + row.RTO_phase_mean
    expected = {
        "speed_m_s": row.Speed,
        "stance_pct": 50 * (left + right),
        "stance_time_asymmetry_pct": 200 * abs(left - right) / (left + right),
        "double_support_pct": 100 * row.Double_Limb_Support_Time_Ave / row.Cycle_Time_Mean,
        "step_length_asymmetry_pct": 200 * row.Step_Length_Asymmetry / row.Stride_Length_Mean,
        "stride_time_cv_pct": 100 * row.stride_cv,
    }
    assert having(shida.visits[0].measures, expected)
    assert shida.warnings == ()


def test_the_publishers_workbooks_named_csv_join_a_participants_table(data, tmp_path):
    import xlwt

    sides = {"Stance_Time": 0.78, "Swing_Time": 0.42, "Step_Length": 0.54, "Steps_Per_Minute": 100}
    sides |= {"Stride_Length": 1.08, "Strides_Per_Minute": 50}
    columns = {f"{side}_{name}_Mean": value for side in ("Left", "Right") for name, value in sides.items()}
    columns |= {"Speed": 0.9, "Stride_Length_Mean": 1.08, "Stride_Width_Mean": 0.1, "Cycle_Time_Mean": 1.2}
    columns |= {"Double_Limb_Support_Time_Ave": 0.36, "Right_Initial_Double_Limb_Support_Time_Mean": 0.18}
    book = xlwt.Workbook()
    sheet = book.add_sheet("passes")
    for j, (name, value) in enumerate(columns.items()):
        for i, cell in enumerate([name, *(value * f for f in (0.98, 0.99, 1, 1.01, 1.02))]):
            sheet.write(i, j, cell)
    book.save(path := tmp_path / "SUB01_off_walk_spatiotemporal.csv")
    participants = data / "gait" / "shida" / "PDGinfo.csv"
    table = read_gait([path, participants])
    (visit,), person = table.visits, pd.read_csv(participants, encoding_errors="replace").iloc[0]
    assert (visit.patient, visit.medication, visit.nfogq) == ("SUB01", "off", person["FoG-Q (score)"])
    assert visit.height_m == pytest.approx(person["Height (cm)"] / 100)
    assert having(visit.measures, WALK | {"double_support_pct": 30, "stride_length_cv_pct": 1.581})
    assert table.warnings == ()


def test_gaitrite_is_read_by_its_real_headers_and_loses_its_names(data, write):
    headers = pd.read_csv(data / "gait" / "export_headers" / "gaitrite.csv").iloc[:, 0]
    row = {"First Name  ": "Ada", "Last Name": "Quimby", "Pt Record #": 17, "Velocity": 90, "Cadence": 100}
    row |= {
        "Normalized Velocity  ": 1.02,
        "Date / Time of Test": "3/4/2024 10:15",
        "Step Length Differential": 4,
    }
    for side, word, step in (("L", "Left", 52), ("R", "Right", 56)):
        row |= {
            f"Step Length(cm) {side}": step,
            f"Stride Length(cm) {side}": 108,
            f"Leg Length (cm) {side}": 88,
        }
        row |= {
            f"Cycle Time(sec) {side}": 1.2,
            f"Stance % of Cycle {side}": 65,
            f"Stance Time(sec)  {side}": 0.78,
        }
        row |= {f"Stride Length Std Dev {word}": 5.4, f"Stance Time Std Dev {word}": 0.039}
    assert set(row) <= set(headers)
    table = read_gait(write(pd.DataFrame([row, row]).reindex(columns=headers)))
    (visit,) = table.visits
    assert (visit.patient, visit.leg_length_m, table.layouts) == ("17", pytest.approx(0.88), ("GAITRite",))
    spreads = {"stride_length_cv_pct": 5, "stance_time_cv_pct": 5, "step_length_asymmetry_pct": 400 / 54}
    assert having(visit.measures, WALK | spreads)
    assert "Quimby" not in str(dataclasses.asdict(table))
    assert table.warnings == ()


def test_people_known_by_name_alone_are_numbered(write):
    table = read_gait(write("First Name,Last Name,Velocity\nAda,Quimby,90\nAda,Quimby,94\nBo,Quimby,50"))
    assert [visit.measures["speed_m_s"] for visit in table.visits] == pytest.approx([0.92, 0.5])
    assert "Quimby" not in str(dataclasses.asdict(table))


def test_pkmas_is_read_by_its_two_header_rows_and_its_usual_pace(data, write):
    headers = pd.read_csv(data / "gait" / "export_headers" / "pkmas.csv").fillna("")
    known = {
        ("Velocity (cm./sec.)", ""): 90,
        ("Cadence (steps/min.)", ""): 100,
        ("Stride Length (cm.)", "Mean"): 108,
        ("Stride Length (cm.)", "#Samples"): 24,
        ("Stride Length (cm.)", "%CV"): 4.5,
        ("Step Length (cm.)", "Mean - ASI"): -6,
        ("Step Length (cm.)", "Mean - Ratio"): 0.94,
        ("Total D. Support %", "Mean"): 31,
        ("Stance COP Dist. (cm.)", "Mean"): 20,
    }
    values = [str(known.get(tuple(pair), "")) for pair in headers.to_numpy()[3:]]
    lines = [headers.row1, headers.row2, ["SelfPace", "P7", "PD", *values]]
    lines.append(["HurriedPace", "P7", "PD", *(value and str(1.3 * float(value)) for value in values)])
    table = read_gait(write("\n".join(",".join(line) for line in lines)))
    spreads = {"stride_length_cv_pct": 4.5, "step_length_asymmetry_pct": 6, "double_support_pct": 31}
    assert having(table.visits[0].measures, WALK | spreads)
    assert (table.layouts, table.warnings) == (("PKMAS",), ())


def test_mobility_lab_has_one_row_per_measure(write):
    lines = ["Subject Public ID:,ML04", "Subject Last Name:,Quimby", "Condition:,Walk", ""]
    lines.append("Measure,Normative Mean,Normative StDev,Mean,StDev,1,2,3")
    rows = {"Stride Length {} (m)": 1.08, "Gait Speed {} (m/s)": 0.9, "Cadence {} (steps/min)": 100}
    rows |= {
        "Double Support {} (%GCT)": 30,
        "Gait Cycle Duration {} (s)": 1.2,
        "Toe Off Angle {} (degrees)": 33,
    }
    for name, mean in rows.items():
        lines += [
            f"Gait - Lower Limb - {name.format(s)},{1.3 * mean},0.1,{mean},{mean / 20},{mean},{mean},{mean}"
            for s in "LR"
        ]
    table = read_gait(write("\n".join([*lines, "Duration (s),,,61.2,"])))
    assert (table.visits[0].patient, table.layouts) == ("ML04", ("Mobility Lab",))
    assert having(table.visits[0].measures, WALK | {"double_support_pct": 30, "stride_time_cv_pct": 5})
    assert "Quimby" not in str(dataclasses.asdict(table))
