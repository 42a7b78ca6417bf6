import csv
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import example, given
from hypothesis import strategies as st

from fogcore import FogError, NeedsInput
from fogcore.tables import normalise, read_table, stream, to_csv_bytes

HEADER = ["ID", "Größe (m)", "Age", "Note"]
ROWS = [["S1", 1.68, 58, "tremor, left"], ["S2", 1.7, None, "none"], ["S3", 1.655, 69, "é"]]
EXPECTED = pd.DataFrame(ROWS, columns=HEADER)


def text_of(rows, separator=",", decimal=".", missing="", end="\n"):
    out = io.StringIO()
    cell = lambda v: missing if v is None else str(v).replace(".", decimal) if isinstance(v, float) else v  # noqa: E731
    csv.writer(out, delimiter=separator, lineterminator=end).writerows([map(cell, row) for row in rows])
    return out.getvalue()


def xlsx_of(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def xls_of(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Visits")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    book.save(out := io.BytesIO())
    return out.getvalue()


def zip_of(**members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


TABLE = [HEADER, *ROWS]
CLEAN = text_of(TABLE)
SAVED_AS = {
    "commas": CLEAN,
    "semicolons and decimal commas": text_of(TABLE, ";", ","),
    "tabs": text_of(TABLE, "\t"),
    "tabs and decimal commas": text_of(TABLE, "\t", ","),
    "quoted decimal commas": text_of(TABLE, ",", ","),
    "spaces": text_of(TABLE, " ", missing="NA"),
    "aligned with spaces": text_of(TABLE, "\t", missing="NA")
    .replace("\t", '"   "')
    .replace("\n", '"\n  "')[:-3]
    .join(['"', ""]),
    "declared separator": "sep=;\n" + text_of(TABLE, ";"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "windows line ends": text_of(TABLE, end="\r\n"),
    "old mac line ends": text_of(TABLE, end="\r"),
    "no last line end": CLEAN.rstrip(),
    "stray spaces": text_of([[f" {name}  " for name in HEADER], *ROWS]),
    "line break in a name": text_of([["ID", "Größe\n(m)", "Age", "Note"], *ROWS]),
    "titles": "Gait laboratory\nExported,2024-01-05\n\n" + CLEAN,
    "padded title": "Gait laboratory,,,\n,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators in the data only": text_of([HEADER]) + text_of(ROWS, end=",\n"),
    "full-width digits": CLEAN.replace("1.68", "\uff11\uff0e\uff16\uff18"),
    "closing remark": CLEAN + "End of report\n",
    "row of totals": CLEAN + "Total,5.035,127,\n",
    "header repeated": text_of([HEADER, *ROWS[:2], HEADER, ROWS[2]]),
    **{f"{mark} for missing": text_of(TABLE, missing=mark) for mark in ("-", "n/a", "NA", "#N/A")},
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zip_of(table=CLEAN),
    "xlsx": xlsx_of([["Read me"]], [["A title"], [], *TABLE]),
    "xls": xls_of(TABLE),
    "gzipped xls": gzip.compress(xls_of(TABLE)),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_way_of_saving_gives_the_same_table(read, form):
    table = read(SAVED_AS[form])
    pd.testing.assert_frame_equal(table.frame, EXPECTED)
    assert table.units == {"Größe (m)": "m"}


def test_titles_and_a_units_row_are_not_data(read):
    table = read("Walk 1\nid;speed;cadence\n;[m/s];steps/min\nA;1,2;110\nB;0,95;98\n")
    assert table.frame["speed"].tolist() == [1.2, 0.95]
    assert table.units == {"speed": "m/s", "cadence": "steps/min"}
    assert table.preamble == ("Walk 1",)
    assert any("decimal" in note for note in table.notes)


def test_two_rows_of_names_are_joined(read):
    table = read("ID,Step Length (cm.),,,Velocity\n,Mean,S.D.,%CV,\nA,50.5,2,4,101\nB,60,3,5,99\n")
    assert list(table.frame)[1:4] == [f"Step Length (cm.) {part}" for part in ("Mean", "S.D.", "%CV")]
    assert table.frame["Velocity"].tolist() == [101, 99]


def test_a_header_may_number_its_columns(read):
    strides = range(1, 31)
    rows = [
        ["Subject", "X"],
        ["Measure", "Mean", *strides],
        *([m, 1.5, *[1.25] * 30] for m in "AB"),
        ["C", 3.5],
    ]
    assert read(text_of(rows)).frame["Mean"].tolist() == [1.5, 1.5, 3.5]


def test_a_table_without_a_header_keeps_its_first_row(read):
    table = read("15 40 -940\n31 50 -930\n")
    assert not table.has_header
    assert table.frame.to_dict("list") == {"0": [15, 31], "1": [40, 50], "2": [-940, -930]}
    assert list(read("15,40\n31,50\n", header=True).frame) == ["15", "40"]


def test_a_title_above_spaced_numbers_is_no_header(read):
    assert read("Second walk today\n1 2 3 4\n5 6 7 8\n").frame.shape == (2, 4)


@pytest.mark.parametrize("separator", "\t;,")
def test_spaces_in_names_and_clocks_do_not_separate(read, separator):
    rows = [["Last Name", "Date of Test", "Leg", "Speed"], *[["Roe", "2024-03-04 10:15", "L", 1.5]] * 3]
    assert list(read(text_of(rows, separator)).frame) == rows[0]


def test_a_first_row_of_missing_values_is_data(read):
    assert read("id,a,b,c\nS1,n/a,-,\nS2,1,2,3\nS3,4,5,6\n").frame["id"].tolist() == ["S1", "S2", "S3"]


@pytest.mark.parametrize(
    "content", ['a,b\n"1,234.5",1\n7.25,2\n', "a;b\n1.234,5;1\n7,25;2\n", "a;b\n1 234,5;1\n7,25;2\n"]
)
def test_thousands_separators(read, content):
    assert read(content).frame["a"].tolist() == [1234.5, 7.25]


def test_identifiers_keep_their_spelling(read):
    table = read("code,id,x\n007,1.10,1\n7,1.1,oops\n8,2,3\n", as_text=lambda name: name == "id")
    assert table.frame["code"].tolist() == ["007", "7", "8"]
    assert table.frame["id"].tolist() == ["1.10", "1.1", "2"]
    np.testing.assert_array_equal(table.numbers("x"), [1, np.nan, 3])


def test_a_cut_off_value_is_not_read_as_a_smaller_one(read):
    table = read("id,height,age\nA,168,60\nB,1")
    assert np.isnan(table.frame["height"][1])
    assert "cut short" in table.notes[-1]


def test_columns_are_found_whatever_their_case_and_unit(read):
    table = read(" Stride  LENGTH (m) ,Âge\n1.2,60\n")
    assert table.find("speed", "stride_length") == "Stride LENGTH (m)"
    assert table.find("age") == "Âge"
    assert table.find("stride") is None
    assert normalise(" Time [µs]") == "time_us"


def test_a_sheet_can_be_named(read):
    book = xlsx_of([["a", "b"], [1, 2]], TABLE)
    assert list(read(book, sheet="Sheet1").frame) == ["a", "b"]
    assert "Of its 2 sheets" in read(book).notes[0]


def test_the_sheet_whose_names_suit_is_read(read):
    notes = [["Site", "Room", "Phone", "Floor", "Desk"], *[["North", 1, 2, 3, 4]] * 9]
    listing = [["Measure", "Value"], ["Age", 60], ["ID", 1], ["Note", 2]]
    book = xlsx_of(notes, listing, [["A title"], *TABLE], TABLE[:2])
    table = read(book, holds=lambda names: len({"ID", "Age", "Note"} & set(names)))
    pd.testing.assert_frame_equal(table.frame, EXPECTED)
    assert (table.sheet, table.rival_sheets, len(table.sheets)) == ("Sheet3", ("Sheet4",), 4)
    with pytest.raises(NeedsInput, match="no filled sheet named 'Walks'") as asked:
        read(book, sheet="Walks")
    assert (asked.value.setting, asked.value.choices) == ("sheet", table.sheets)


@pytest.mark.parametrize(
    "content",
    [
        ",group,site\nS1,PD,north\nS2,HC,south\n",
        "id,group,score\nS1,PD,unknown\nS2,HC,3\n",
        "name,type,cutoff\nFp1,EEG,DC\nCz,EEG,0.1\n",
    ],
)
def test_the_header_of_a_tiny_table_of_words_is_kept(read, content):
    frame = read(content, header=True).frame
    assert (list(frame)[1:], len(frame)) == (content.split()[0].split(",")[1:], 2)


def test_blocks_join_without_loss(read, monkeypatch):
    monkeypatch.setattr(stream, "_HEAD_CHARACTERS", 200)
    monkeypatch.setattr(stream, "_BLOCK_CHARACTERS", 37)
    rows = [[index, index / 4, f"two\nlines {index}"] for index in range(300)]
    assert read(text_of([["a", "b", "c"], *rows])).frame.values.tolist() == rows


REFUSED = {
    "empty": (b"", "empty"),
    "blank": (" \n\n", "empty"),
    "header only": ("id,age\n", "no rows"),
    "binary": (bytes(range(256)) * 9, "binary"),
    "web page": ("<!DOCTYPE html><html>1,2</html>", "document"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-20], "damaged"),
    "cut xlsx": (SAVED_AS["xlsx"][:-200], "damaged"),
    "cut xls": (SAVED_AS["xls"][:700], "damaged"),
    "two files": (zip_of(a=CLEAN, b=CLEAN), "2 files"),
    "comma of either kind": ("a\tb\n1,234\t2\n2,345\t3\n", "decimals or thousands"),
    "point of either kind": ("a;b\n1.019;2\n981;3\n", "decimals or thousands"),
    "unquoted decimal commas": ("a,b\n1,5,2,5\n3,5,4,5\n", "decimal commas"),
    "one row too long": ("a,b\n" + "1,2\n" * 400 + "1,2,3\n", "more cells"),
    "open quote": ('a,b\n1,2\n3,4\n5,"x\n7,8\n', "quotation"),
    "rows in single cells": ('"t,x,y"\n"1,2,3"\n"2,3,4"\n', "single cell"),
    "spaces in names": ("Time of day x\n0.1 2\n0.2 3\n", "inside their names"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_refusals_name_the_file_and_the_cause(read, tmp_path, fault):
    content, cause = REFUSED[fault]
    with pytest.raises(FogError, match=cause) as refusal:
        read(content)
    assert refusal.value.file == "table.csv"
    assert str(tmp_path) not in str(refusal.value)


def test_downloads_run_no_formula():
    frame = pd.DataFrame({"=name": ["=1+1", "@x", " +cmd", "-3", "plain"], "value": [-1.5] * 5})
    rows = list(csv.reader(io.StringIO(to_csv_bytes(frame).decode("utf-8-sig"))))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "'@x", "' +cmd", "-3", "plain"]
    assert rows[1][1] == "-1.5"


def test_real_tables_agree_with_pandas(data):
    for name, options in {
        "gait/shida/PDGinfo.csv": {},
        "imu/turning/PDFEinfo.csv": {"sep": ";", "encoding": "cp1252"},
    }.items():
        expected = (
            pd.read_csv(data / name, na_values=["-"], **options).dropna(how="all").select_dtypes("number")
        )
        table = read_table(data / name)
        for column in expected.dropna(axis=1, how="all"):
            np.testing.assert_allclose(table.frame[table.find(column)], expected[column])


@given(
    values=st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 3), min_size=1, max_size=8),
    dialect=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), (" ", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_numbers_survive_any_dialect(tmp_path, values, dialect, encoding, end):
    path = tmp_path / "numbers"
    path.write_bytes(text_of([["a", "b", "c"], *values], *dialect, end=end).encode(encoding))
    np.testing.assert_array_equal(read_table(path).frame.to_numpy(float), values)


@given(st.binary(max_size=200) | st.text('0123456789.,;:"\t\n -eax', max_size=120).map(str.encode))
@example(b"a,x\n1,2\n")
def test_any_bytes_give_a_table_or_our_error(tmp_path, content):
    path = tmp_path / "anything"
    path.write_bytes(content)
    try:
        frame = read_table(path).frame
    except FogError as error:
        assert error.file == "anything" and content != b"a,x\n1,2\n"
    else:
        assert len(frame) and frame.columns.is_unique
        assert not np.isinf(frame.select_dtypes("number").to_numpy(float)).any()


@given(st.lists(st.text("abcxyz .:-0123456789", max_size=30).map("Title {}".format), max_size=3))
def test_any_titles_above_a_table_leave_its_values(tmp_path, titles):
    path = tmp_path / "titled"
    path.write_text("\n".join([*titles, "a,b,c", *(f"{n},{n}.5,-{n}.25" for n in range(1, 7))]))
    assert read_table(path).frame.to_dict("list") == {
        "a": [1, 2, 3, 4, 5, 6],
        "b": [1.5, 2.5, 3.5, 4.5, 5.5, 6.5],
        "c": [-1.25, -2.25, -3.25, -4.25, -5.25, -6.25],
    }


@pytest.mark.parametrize(
    "names", [["Time [s]", "x", "y (m / s)"], ["Frame #", "ACC ML [g]", "Freezing event [flag]"]]
)
def test_units_show_where_names_end_between_spaces(read, names):
    frame = read(" ".join(names) + "\n1 0.5 2\n2 0.6 3\n3 0.7 4\n").frame
    assert list(frame.columns) == names
    assert frame[names[1]].tolist() == [0.5, 0.6, 0.7]


def test_a_comment_mark_before_the_names_is_no_column(read):
    assert read("# time x\n0.1 2\n0.2 3\n0.3 4\n").frame["x"].tolist() == [2, 3, 4]
