import csv
import datetime
import io

from fogcore.plots.visits import over_time
from fogcore.record.kinds import Measure
from fogcore.record.visits import Visit, model_changes, on_against_off, visits_table
from fogcore.tables import to_csv_bytes

FROZEN = "percent_time_frozen"


def visit(month, medication, percent, model="a", code="P1", **measure):
    measures = {FROZEN: Measure(percent, model=model, **measure)}
    return Visit(code, datetime.date(2026, month, 1), medication, "", False, measures)


VISITS = [visit(9, "OFF", 30, "b"), visit(1, "OFF", 10), visit(5, "ON", 4), visit(3, "OFF", 20)]


def test_each_medication_state_is_a_line_in_order_of_date():
    lines = {trace.name: list(trace.y) for trace in over_time(VISITS, FROZEN).data}
    assert lines == {"OFF": [10, 20, 30], "ON": [4]}


def test_a_change_of_model_is_marked_between_its_visits():
    assert model_changes(VISITS, FROZEN) == [(VISITS[2], VISITS[0])]
    (mark,) = over_time(VISITS, FROZEN).layout.shapes
    assert mark.x0.month == 7
    assert not over_time(VISITS[1:], FROZEN).layout.shapes


def test_on_against_off_uses_the_latest_of_each_and_flags_different_models():
    (row,) = on_against_off(VISITS).to_dict("records")
    assert (row["OFF"], row["ON"], row["ON minus OFF"], row["Caution"]) == (30, 4, -26, "Different models")
    assert on_against_off(VISITS[:2]).empty


def test_one_recording_saved_as_both_on_and_off_is_no_comparison():
    twice = [visit(1, "OFF", 9, sha256="ab"), visit(1, "ON", 9, sha256="ab")]
    assert "same recording" in on_against_off(twice)["Caution"][0]


def test_the_exported_list_is_stamped_and_runs_no_formula():
    table = visits_table([visit(1, "ON", 1, code="=1+1", demonstration=True)])
    (row,) = csv.DictReader(io.StringIO(to_csv_bytes(table).decode("utf-8-sig")))
    assert (row["Patient"], row["Data"]) == ("'=1+1", "Demonstration")
