"""Units, time, gaps, sites and labels as they go wrong in real files."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from fogcore import FogError, NeedsInput
from fogcore.imu.read import read_recording
from tests.support.sensor_tables import G, axes, said


@pytest.mark.parametrize(("units", "per_g"), [("g", 1), ("mg", 1000), ("m/s2", G), ("counts", 4096)])
def test_the_unit_is_inferred_from_gravity(read, walk, units, per_g):
    recording = read({"time": walk[0], **axes(walk[1] * per_g)})
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)
    assert recording.reading.units == units
    assert said(recording.notes, "gravity")


def test_a_label_that_contradicts_gravity_is_corrected_and_reported(read, walk):
    recording = read({"time": walk[0], **axes(walk[1] * G, "acc {} (g)")})
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)
    assert said(recording.warnings, "contradicts gravity")


@pytest.mark.parametrize(("per_g", "chosen"), [(G, "g"), (1000, "g"), (1, "m/s2")])
def test_gravity_outranks_the_users_unit_and_says_so(read, walk, per_g, chosen):
    recording = read({"time": walk[0], **axes(walk[1] * per_g)}, units=chosen)
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-5)
    assert said(recording.warnings, "You chose", "contradicts gravity")


def test_the_users_unit_is_doubted_where_gravity_fits_none(read, walk):
    assert said(read({"time": walk[0], **axes(walk[1] * 3)}, units="g").warnings, "Do not rely")
    with pytest.raises(FogError, match="contradicts gravity"):
        read({"time": walk[0], **axes(walk[1] * 350)}, units="g")


@pytest.mark.parametrize("scale", [1, 2.6, G, 1000])
def test_without_gravity_the_unit_is_asked_for(read, walk, scale):
    # At a scale of 2.6 the magnitude averages 1, as gravity in g would.
    with pytest.raises(NeedsInput, match="Gravity has been removed") as asked:
        read({"time": walk[0], **axes((walk[1] - [0, 1, 0]) * scale)})
    assert asked.value.setting == "units"


def test_free_acceleration_is_read_once_its_unit_is_given(read, walk):
    free = (walk[1] - [0, 1, 0])[:, [0, 2, 1]]
    recording = read({"time": walk[0], **axes(free * G, "FreeAcc_{}")}, units="m/s²")
    np.testing.assert_allclose(recording.acc_g, walk[1][:, [0, 2, 1]], atol=1e-6)
    assert said(recording.warnings, "Gravity had been removed")


def test_an_unknown_scale_is_never_guessed(read, walk):
    with pytest.raises(NeedsInput, match="fits none"):
        read({"time": walk[0], **axes(walk[1] * 3)})


@pytest.mark.parametrize("name", ["gyr_{}", "gyr {} (deg/s)", "gyr {} (rad/s)"])
@pytest.mark.parametrize("convert", [np.asarray, np.radians])
def test_the_gyroscope_is_in_degrees_whatever_its_label(read, walk, name, convert):
    recording = read({"time": walk[0], **axes(walk[1]), **axes(convert(walk[2]), name)})
    np.testing.assert_allclose(recording.gyr_dps, walk[2], atol=1e-3)


def stamps(time_s, form):
    return (pd.Timestamp("2019-12-31 23:59:50") + pd.to_timedelta(time_s.round(6), "s")).strftime(form)


TIMES = {
    "seconds": lambda t: t + 12.5,
    "milliseconds": lambda t: np.rint(t * 1e3).astype(int),
    "microseconds": lambda t: np.rint(t * 1e6).astype(int),
    "nanoseconds since 1970": lambda t: np.rint(t * 1e9).astype(int) + 1_700_000_000 * 10**9,
    "seconds since 1970": lambda t: t + 1.7e9,
    "spreadsheet days": lambda t: 45000.5 + t / 86400,
    "clock with date": lambda t: stamps(t, "%Y-%m-%d %H:%M:%S.%f"),
    "clock with day first": lambda t: stamps(t, "%d/%m/%Y %H:%M:%S.%f"),
    "clock over midnight": lambda t: stamps(t, "%H:%M:%S.%f"),
    "clock in whole seconds": lambda t: stamps(t + 0.4, "%H:%M:%S"),
    "clock as a spreadsheet rounds it": lambda t: stamps(t, "%M:%S.%f").str[:7],
    "hundredths of a second": lambda t: t.round(2),
}


@pytest.mark.parametrize("rate_hz", [40, 64, 128])
@pytest.mark.parametrize("form", TIMES)
def test_the_true_rate_comes_from_any_time_column(read, walk, form, rate_hz):
    recording = read({"Time": TIMES[form](np.arange(2000) / rate_hz), **axes(walk[1])})
    assert recording.rate_hz == pytest.approx(rate_hz, rel=1e-3)
    assert recording.valid.all()
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)


@pytest.mark.parametrize("rate_hz", [102.4, 400, 800, 1000])
def test_fast_rates_in_whole_milliseconds(read, walk, rate_hz):
    acc = np.tile(walk[1], (4, 1))
    recording = read({"time (ms)": np.arange(8000) * 1000 // rate_hz, **axes(acc)})
    assert recording.rate_hz == pytest.approx(rate_hz, rel=1e-3)
    np.testing.assert_allclose(recording.acc_g, acc, atol=1e-6)


@pytest.mark.parametrize("jitter_s", [0.001, 0.003, 0.0045, 0.008])
def test_jitter_leaves_the_rate_and_the_signal(read, walk, jitter_s):
    time_s = walk[0] + np.random.default_rng(1).uniform(-jitter_s, jitter_s, 2000)
    recording = read({"time": time_s, **axes(walk[1])})
    assert recording.rate_hz == 100
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)


def test_a_rate_that_changes_is_resampled(read):
    time_s = np.append(np.arange(0, 10, 0.01), np.arange(10, 20, 0.0125))
    recording = read({"time": time_s, "x": 0.3 * np.sin(6 * time_s), "y": 1.0, "z": 0.1})
    grid_s = np.arange(len(recording.valid)) / recording.rate_hz
    np.testing.assert_allclose(recording.acc_g[:, 0], 0.3 * np.sin(6 * grid_s), atol=0.02)
    assert said(recording.notes, "unevenly")


@pytest.mark.parametrize("time", [{}, {"Time": np.arange(2000)}, {"Sample": np.arange(2000) * 2}])
def test_without_a_rate_it_is_asked_for(read, walk, time):
    with pytest.raises(NeedsInput, match="--rate") as asked:
        read({**time, **axes(walk[1])})
    assert (asked.value.setting, asked.value.file) == ("rate_hz", "walk.csv")
    assert read({**time, **axes(walk[1])}, rate_hz=50).duration_s == 40


def test_the_users_rate_overrides_and_a_contradiction_is_reported(read, walk):
    recording = read({"time": walk[0], **axes(walk[1])}, rate_hz=50)
    assert recording.duration_s == 40
    assert said(recording.warnings, "50 Hz was used", "100 Hz")


def test_too_slow_a_rate_is_refused(read, walk):
    with pytest.raises(NeedsInput, match="10 Hz"):
        read({"time (s)": walk[0] * 10, **axes(walk[1])})


def test_joined_recordings_are_not_read_as_one(read, walk):
    columns = {"time": walk[0] % 10, **axes(walk[1])}
    with pytest.raises(NeedsInput, match="backwards at data row 1001"):
        read(columns)
    assert said(read(columns, rate_hz=100).warnings, "read in order")


@pytest.mark.parametrize("fault", ["rows cut", "zeros", "missing", "asleep"])
def test_gaps_keep_their_time_and_are_not_valid(read, walk, fault):
    frame = pd.DataFrame({"time": walk[0], **axes(walk[1])})
    if fault == "rows cut":
        frame = frame.drop(range(500, 900))
    else:
        frame.iloc[500:900, 1:] = {"zeros": 0.0, "missing": np.nan, "asleep": walk[1][500]}[fault]
    recording = read(frame)
    assert np.flatnonzero(~recording.valid).tolist() == list(range(500, 900))
    np.testing.assert_allclose(recording.acc_g[recording.valid], walk[1][recording.valid], atol=1e-6)
    assert np.isfinite(recording.acc_g).all()
    assert said(recording.notes, "4.0 s in 1 gap")


def test_lone_lost_samples_are_bridged(read, walk):
    frame = pd.DataFrame({"time": walk[0], **axes(walk[1])}).drop(range(10, 1990, 20))
    recording = read(frame)
    assert (recording.rate_hz, recording.valid.sum()) == (100, 2000)
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=0.06)
    assert said(recording.notes, "filled in", "99")


def test_a_stray_time_stamp_and_a_spike_spoil_nothing_else(read, walk):
    time_s, acc = walk[0].copy(), walk[1].copy()
    time_s[700], acc[900] = 1e7, 9999
    recording = read({"time": time_s, **axes(acc)})
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=0.06)


@pytest.mark.parametrize(
    ("rows", "scale", "cause"), [(20, 1, "too short"), (150, 1, "too short"), (900, 0, "zero")]
)
def test_too_little_signal_is_refused(read, walk, rows, scale, cause):
    with pytest.raises(FogError, match=cause):
        read({"time": walk[0][:rows], **axes(walk[1][:rows] * scale)})


def test_an_unstated_site_is_a_warning_until_it_is_given(read, walk):
    columns = {"time": walk[0], **axes(walk[1])}
    assert said(read(columns).warnings, "does not say where", "--site")
    assert read(columns).site_guessed and not read(columns, site="back").site_guessed
    assert read(columns, site="back").warnings == ()
    assert read(columns, name="LShank_1.csv").site == "shank"


def test_a_wrist_is_refused_unless_the_user_overrules_it(read, walk):
    columns = {"time": walk[0], **axes(walk[1], "wrist_acc_{}")}
    with pytest.raises(NeedsInput, match="wrist"):
        read(columns)
    assert said(read(columns, site="shank").warnings, "puts it on the wrist")


@pytest.mark.parametrize(
    "name", ["a{}", "gF{}", "Accel{} (g)", "ACCELEROMETER{}", "Beschleunigung {}", "Acc{n}"]
)
def test_spellings_of_the_axes(read, walk, name):
    columns = {name.format(axis, n=index + 1): walk[1][:, index] for index, axis in enumerate("xyz")}
    np.testing.assert_allclose(read({"t": walk[0], **columns}).acc_g, walk[1], atol=1e-6)


def test_unknown_columns_are_asked_for(read, walk):
    columns = {"when": walk[0], "p": walk[1][:, 0], "q": walk[1][:, 1], "r": walk[1][:, 2]}
    with pytest.raises(NeedsInput) as asked:
        read(columns)
    assert (asked.value.setting, asked.value.choices) == ("columns", ("when", "p", "q", "r"))
    np.testing.assert_allclose(read(columns, columns="pqr", time_column="when").acc_g, walk[1], atol=1e-6)


@pytest.mark.parametrize("words", [(0, 1), ("no", "yes"), ("FALSE", "TRUE"), ("walking", "FOG ")])
def test_labels_are_read_and_change_nothing_else(read, walk, words):
    frozen = (walk[0] >= 5) & (walk[0] < 8)
    recording = read({"time": walk[0], **axes(walk[1]), "FoG": np.where(frozen, words[1], words[0])})
    np.testing.assert_array_equal(recording.labels, frozen)
    assert recording.valid.all()


def test_labels_of_unclear_meaning_are_left_out(read, walk):
    recording = read({"time": walk[0], **axes(walk[1]), "label": np.arange(2000) // 500})
    assert recording.labels is None
    assert said(recording.notes, "were not used")


@pytest.mark.slow
@given(
    rate_hz=st.integers(40, 990),
    per_s=st.sampled_from([1, 1e3, 1e6, 1e9]),
    per_g=st.sampled_from([1, G, 1000]),
    order=st.permutations([0, 1, 2]),
    signs=st.tuples(*[st.sampled_from([-1, 1])] * 3),
)
def test_any_rate_unit_and_orientation(read, walk, rate_hz, per_s, per_g, order, signs):
    acc = walk[1][:, order] * signs
    try:
        recording = read({"timestamp": np.arange(2000) / rate_hz * per_s, **axes(acc * per_g)})
    except NeedsInput:
        assert per_s == 1e3 and rate_hz > 975, "only steps of about one may pass for a counter"
    else:
        assert recording.rate_hz == rate_hz
        np.testing.assert_allclose(recording.acc_g, acc, atol=1e-6)


@given(
    st.lists(
        st.tuples(st.integers(0, 9999), st.integers(0, 400), st.text('019.,-e\n"; x', max_size=6)), max_size=6
    )
)
@example([])
@pytest.mark.slow
def test_a_damaged_file_gives_a_finite_recording_or_our_error(tmp_path, walk, damage):
    text = pd.DataFrame({"time": walk[0], **axes(walk[1])})[:400].to_csv(index=False)
    for at, length, insert in damage:
        text = text[:at] + insert + text[at + length :]
    (tmp_path / "damaged").write_text(text)
    try:
        recording = read_recording(tmp_path / "damaged")
    except FogError as error:
        assert error.file == "damaged" and damage
    else:
        assert np.isfinite(recording.acc_g).all() and recording.valid.any()
        assert recording.rate_hz == pytest.approx(100, rel=0.03)


@given(
    st.dictionaries(st.integers(1, 398), st.sampled_from(["", "\n", "x", ",,,", "1.2.3,-,e,x"]), max_size=5)
)
@pytest.mark.slow
def test_a_few_ruined_rows_cost_only_their_own_samples(tmp_path, walk, ruined):
    header, *rows = pd.DataFrame({"time": walk[0], **axes(walk[1])})[:400].to_csv(index=False).splitlines()
    (tmp_path / "ruined").write_text(
        "\n".join([header, *(ruined.get(at, row) for at, row in enumerate(rows))])
    )
    recording = read_recording(tmp_path / "ruined")
    kept = [at for at in range(400) if at not in ruined]
    assert (recording.rate_hz, recording.valid.sum()) == (100, 400)
    np.testing.assert_allclose(recording.acc_g[kept], walk[1][kept], atol=1e-6)


@pytest.mark.parametrize("clock", [False, True])
def test_rows_sorted_latest_first_are_put_in_order(read, walk, clock):
    time = pd.Timestamp("2020-01-01 10:00") + pd.to_timedelta(walk[0], unit="s") if clock else walk[0]
    recording = read(pd.DataFrame({"time": time, **axes(walk[1]), "fog": (walk[0] < 5) * 1})[::-1])
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)
    np.testing.assert_array_equal(recording.labels, walk[0] < 5)
    assert recording.rate_hz == 100
    assert said(recording.notes, "latest to the earliest")


def test_sensor_loggers_gravity_file_is_not_taken_for_a_patient_who_never_freezes(read, walk):
    table = {"time": walk[0] * 1e9, "seconds_elapsed": walk[0], **axes(walk[1] * G, "{}")}
    assert read(table, name="TotalAcceleration.csv").rate_hz == 100
    with pytest.raises(FogError, match="TotalAcceleration"):
        read(table, name="Gravity.csv")


def test_a_rate_that_rests_on_the_unit_alone_is_a_warning(read, walk):
    table = {"Time": range(2000)} | dict(zip(["AccV", "AccML", "AccAP"], walk[1].T * G, strict=True))
    assert said(read(table).warnings, "--rate")
    assert not said(read(table, rate_hz=100).warnings, "--rate")
    defog = read(table | {"Valid": True, "Task": True})
    assert defog.rate_hz == 100
    assert not said(defog.warnings, "--rate")


@pytest.mark.parametrize("name", ["sample", "Time"])
def test_a_counter_keeps_the_time_of_many_lost_samples(read, walk, name):
    kept = np.random.default_rng(0).random(2000) > 0.3
    kept[[0, -1]] = True
    table = {name: np.flatnonzero(kept), **axes(walk[1][kept])}
    with pytest.raises(NeedsInput, match="rate"):
        read(table)
    np.testing.assert_allclose(read(table, rate_hz=100).acc_g[kept], walk[1][kept], atol=1e-6)


def test_rows_stamped_a_packet_at_a_time_give_the_true_rate(read, walk):
    rows = np.arange(2000)
    recording = read({"time": rows // 10 / 10 + rows % 10 * 1e-4, **axes(walk[1])})
    assert recording.rate_hz == 100
    np.testing.assert_allclose(recording.acc_g, walk[1], atol=1e-6)


def test_a_clock_cut_to_minutes_needs_the_rate_and_then_works(read, walk):
    table = {"time": np.where(walk[0] < 8, "23/12/2019 21:04", "23/12/2019 21:05"), **axes(walk[1])}
    with pytest.raises(NeedsInput, match="too coarse"):
        read(table)
    np.testing.assert_allclose(read(table, rate_hz=100).acc_g, walk[1], atol=1e-6)


def test_rows_sorted_by_another_column_do_not_pass_in_silence(read, walk):
    table = pd.DataFrame({"time": walk[0], **axes(walk[1])}).sort_values("acc_x")
    with pytest.raises(NeedsInput, match="backwards"):
        read(table)
    assert said(read(table, rate_hz=100).warnings, "backwards")


def test_a_dead_axis_and_a_change_of_unit_are_warnings(read, walk):
    def warnings(factor):
        return read({"time": walk[0], **axes(walk[1] * factor)}).warnings

    assert not said(warnings(1), "not rely")
    assert said(warnings([1, 1, 0]), "'acc_z' never changes")
    assert said(warnings(np.where(walk[0] < 15, G, 1)[:, None]), "different units")
