"""Finding time and counters, and which of the two to believe."""

import numpy as np
import pytest

from fogcore.tables.counters import counted, sample_numbers
from fogcore.tables.time_columns import seconds_per_unit, time_columns

TAKEN = np.arange(3000)


@pytest.mark.parametrize(
    ("name", "unit_s"),
    [
        ("elapsed_s", 1),
        ("Zeit (s)", 1),
        ("Zeitstempel [ms]", 1e-3),
        ("Temps (µs)", 1e-6),
        ("X[s]", 1),
        ("timeMs", 1e-3),
        ("TimeStamp", None),
        ("Время, с", 1),
    ],
)
def test_a_time_column_comes_before_a_counter(name, unit_s):
    assert time_columns(["Sample Index", "T3", "T7", "x", name]) == [name, "Sample Index"]
    assert seconds_per_unit(name, {}) == unit_s


def arrivals(taken, packet=1, rate_hz=250):
    """Rows come in packets, up to 20 ms late, and once after a stall of 0.7 s."""
    sent_s = (taken // packet + 1) * packet / rate_hz
    late_s = np.random.default_rng(0).uniform(0, 0.02, taken[-1] + 1)[taken // packet]
    return 1.7e9 + np.maximum.accumulate(sent_s + late_s + 0.7 * (taken == 1000))


@pytest.mark.parametrize("packet", [1, 12, 120])
@pytest.mark.parametrize("period", [200, 256, 2**16, None])
def test_late_rows_are_no_gap(packet, period):
    found = counted(period and (TAKEN + 65_000) % period, arrivals(TAKEN, packet))
    assert np.array_equal(found.numbers, TAKEN)
    assert found.bears_out(250) and not found.bears_out(200)


@pytest.mark.parametrize("lost", [slice(500, 520), slice(1500, 2100), slice(3, -1, 5)])
def test_lost_rows_keep_their_time_even_past_a_whole_turn_of_the_counter(lost):
    taken = np.delete(TAKEN, lost)
    assert np.array_equal(counted(taken % 256, arrivals(taken)).numbers, taken)


def test_row_numbers_do_not_hide_a_pause():
    taken = np.delete(TAKEN, slice(2000, 2300))
    assert np.abs(counted(np.arange(len(taken)), arrivals(taken)).numbers - taken).max() <= 1
    assert counted(np.arange(len(taken)), taken / 250) is None


@pytest.mark.parametrize("column", [TAKEN // 10, TAKEN % 1700, TAKEN / 7, TAKEN[::-1]])
def test_packet_numbers_and_joined_recordings_count_no_samples(column):
    assert sample_numbers(column.astype(float)) is None
