"""The files that Axivity, GENEActiv and ActiGraph devices write."""

import gzip
import json
import tracemalloc
import zipfile
from datetime import timedelta

import actfast
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fogcore.errors import FogError, NeedsInput
from fogcore.imu.combination import combine
from fogcore.imu.read import read_recording
from fogcore.imu.read.devices import actigraph_log, axivity, geneactiv, load
from tests.support import device_files as files
from tests.support.damaged_eeg import damaged_copy
from tests.support.device_files import KINDS, START

N = 3600
_PHASE = 2 * np.pi * np.arange(N) / 103
ACC = np.column_stack([0.5 * np.sin(_PHASE), 0.3 * np.sin(2 * _PHASE) - 1, 0.2 * np.cos(_PHASE)])
ACC += np.random.default_rng(0).normal(0, 0.03, (N, 3))
GYR = np.column_stack([20 * np.sin(_PHASE), -30 * np.cos(_PHASE), 150 * np.cos(_PHASE)])
HALF_A_COUNT_G = 0.002
BLOCKS = {kind: [bytes(block) for block in make(ACC, GYR)] for kind, (make, _, _) in KINDS.items()}
every_kind = pytest.mark.parametrize("kind", KINDS)
each_maker = pytest.mark.parametrize("kind", ["ax3", "geneactiv", "gt3x"])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "no ending"


def written(path, kind, blocks=None, place="left ankle", **header):
    return KINDS[kind][1](path, BLOCKS[kind] if blocks is None else blocks, place, **header)


def said(recording, words):
    return any(words in note for note in recording.notes)


def holds(recording, valid=None, acc_g=ACC):
    valid = np.ones(len(acc_g), bool) if valid is None else valid
    np.testing.assert_array_equal(recording.valid, valid)
    np.testing.assert_allclose(recording.acc_g[valid], acc_g[valid], atol=HALF_A_COUNT_G)


def but(kind, *lost):
    return ~np.isin(np.arange(N) // KINDS[kind][2], lost)


@every_kind
def test_values_rate_start_and_site_are_read_and_the_person_is_not(path, kind):
    recording = read_recording(written(path, kind))
    holds(recording)
    assert (recording.rate_hz, recording.site, recording.warnings) == (100, "shank", ())
    assert recording.start_clock_s == pytest.approx(86_390, abs=1e-3)
    assert recording.reading.start_s == pytest.approx(files.seconds_since_1970(START), abs=1e-3)
    if kind == "ax6":
        np.testing.assert_allclose(recording.gyr_dps, GYR, atol=0.02)
    else:
        assert recording.gyr_dps is None
    assert not said(recording, "cut off")
    assert not any(secret in str(vars(recording)) for secret in (files.NAME[:10], files.BORN))


@pytest.mark.parametrize(
    ("name", "rate_hz", "n_valid", "clock_s", "mean_g"),
    [
        ("ax3_testfile.cwa", 98.86, 17_400, 39_306.0, [0.7776131, 0.1274389, 0.2918992]),
        ("ax6_testfile.cwa", 99.04, 11_320, 75_846.7, [0.0161893, 0.2108565, 0.0737042]),
        ("GENEActiv_testfile.bin", 85.71, 5031, 36_774.5, [-0.5171339, 0.2900276, -0.4563527]),
        ("gt3x_sample.gt3x", 30, 94_320, 31_800, [0.2237528, 0.2991459, 0.1252614]),
    ],
)
def test_real_files_give_what_actfast_and_pygt3x_give(data, name, rate_hz, n_valid, clock_s, mean_g):
    recording = read_recording(data / "imu/devices" / name, site="back")
    assert (recording.rate_hz, recording.valid.sum()) == (pytest.approx(rate_hz, abs=0.01), n_valid)
    assert recording.start_clock_s == pytest.approx(clock_s, abs=0.02)
    np.testing.assert_allclose(recording.acc_g[recording.valid].mean(axis=0, dtype=float), mean_g, atol=1e-6)
    if name.startswith("ax6"):
        np.testing.assert_allclose(recording.gyr_dps.std(axis=0, dtype=float), [74.18897, 55.7802, 63.00791])
    assert said(recording, "wrist") == name.startswith(("ax3", "gt3x"))
    assert said(recording, "cut off") == name.endswith(".bin")


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "gt3x"])
def test_actfast_reads_the_same_from_the_files_that_are_written_here(path, kind):
    parameters = [files.parameters(256)] * (kind == "gt3x-packed")
    series = actfast.read(str(written(path, kind, [*parameters, *BLOCKS[kind]])))["timeseries"]
    theirs, ours = series.get("high_frequency") or series["acceleration"], read_recording(path)
    np.testing.assert_allclose(ours.acc_g, theirs["acceleration"], atol=1e-6)
    np.testing.assert_allclose(
        ours.reading.start_s + np.arange(N) / 100, theirs["datetime"] / 1e9, rtol=0, atol=0.011
    )
    if kind == "ax6":
        np.testing.assert_array_equal(ours.gyr_dps, theirs["gyroscope"])


@each_maker
def test_a_wrist_is_refused_unless_the_user_states_the_site(path, kind):
    with pytest.raises(NeedsInput, match="wrist") as asked:
        read_recording(written(path, kind, place="Left Wrist"))
    assert asked.value.setting == "site"
    stated = read_recording(path, site="back")
    assert stated.site == "back"
    assert "wrist" in stated.warnings[0]
    assert read_recording(written(path, kind, place="")).site_guessed


def test_a_wrist_is_also_found_in_an_actigraphs_log(path):
    subject = files.record(6, 0, json.dumps({"SubjectName": files.NAME, "Limb": "Wrist"}).encode())
    with pytest.raises(NeedsInput, match="wrist"):
        read_recording(files.gt3x(path, [subject, *BLOCKS["gt3x"]]))


@pytest.mark.parametrize("fraction", [True, False])
@pytest.mark.parametrize(("set_hz", "true_hz"), [(100, 96.3), (50, 51.7), (800, 791)])
def test_an_axivitys_rate_is_that_of_its_clock(path, set_hz, true_hz, fraction):
    start = START + timedelta(seconds=0.37)
    sectors = files.cwa_sectors(ACC, set_hz=set_hz, true_hz=true_hz, fraction=fraction, start=start)
    recording = read_recording(files.cwa(path, sectors, "waist"), rate_hz=set_hz, units="mg")
    holds(recording)
    assert recording.rate_hz == pytest.approx(true_hz, rel=4e-4)
    assert recording.start_clock_s == pytest.approx(86_390.37, abs=1 / true_hz)
    assert not recording.warnings


def test_a_rate_that_drifts_keeps_every_moment_at_its_time(path):
    times_s = np.cumsum(1 / np.linspace(98, 99, 60_000)) - 1 / 98
    acc_g = np.column_stack([np.sin(times_s), np.cos(times_s), np.sin(7 * times_s) / 9])
    recording = read_recording(files.cwa(path, files.cwa_sectors(acc_g, times_s=times_s), "waist"))
    assert recording.valid.all()
    assert np.abs(times_s - np.arange(60_000) / recording.rate_hz).max() > 0.7
    shown_s = np.unwrap(np.arctan2(*recording.acc_g.T[:2].astype(float)))
    np.testing.assert_allclose(shown_s, np.arange(len(shown_s)) / recording.rate_hz, atol=0.04)


@pytest.mark.parametrize(
    ("stated", "doubted"), [("85,7 Hz", False), ("", False), ("100 Hz", False), ("50 Hz", True)]
)
def test_a_geneactivs_rate_is_that_of_its_pages(path, stated, doubted):
    recording = read_recording(
        files.geneactiv(path, files.geneactiv_pages(ACC, rate_hz=600 / 7), "waist", stated)
    )
    holds(recording)
    assert recording.rate_hz == pytest.approx(600 / 7)
    assert said(recording, "was set to") == (doubted or stated == "100 Hz")


def test_too_slow_a_rate_is_refused_by_name(path):
    with pytest.raises(FogError, match=r"recorded at 12\.5 Hz"):
        read_recording(files.cwa(path, files.cwa_sectors(ACC, set_hz=12.5), "waist"))


def test_packed_samples_reach_sixteen_g(path):
    acc_g = ACC.copy()
    acc_g[100:104] = [[3, -2.5, 0.5], [-7, 1, 6], [15, -15.5, 2], [-1.5, 0, 1.75]]
    recording = read_recording(files.cwa(path, files.cwa_sectors(acc_g), "waist"))
    np.testing.assert_array_equal(recording.acc_g[100:104], acc_g[100:104])


@every_kind
@settings(max_examples=12)
@given(data=st.data())
def test_lost_damaged_and_repeated_blocks_become_gaps_and_move_nothing(tmp_path_factory, kind, data):
    blocks = list(BLOCKS[kind])
    harm = st.sampled_from(["lost", "damaged", "repeated"])
    harmed = data.draw(st.dictionaries(st.integers(1, len(blocks) - 2), harm, max_size=4))
    for at, how in harmed.items():
        block = bytearray(blocks[at])
        # The pages have no checksum, so only what is no digit shows.
        byte = data.draw(st.integers(len(block) - 200, len(block) - 3))
        block[byte] = ord("x") if kind == "geneactiv" else block[byte] ^ data.draw(st.integers(1, 255))
        blocks[at] = {"lost": b"", "damaged": bytes(block), "repeated": blocks[at] * 2}[how]
    recording = read_recording(written(tmp_path_factory.mktemp("harmed") / "file", kind, blocks))
    holds(recording, but(kind, *(at for at, how in harmed.items() if how != "repeated")))
    assert recording.rate_hz == 100
    assert said(recording, "Damaged blocks") == ("damaged" in harmed.values())


@every_kind
@settings(max_examples=10)
@given(share=st.floats(0.15, 0.999))
def test_a_file_that_is_cut_off_gives_what_is_whole(tmp_path_factory, kind, share):
    whole, rest = divmod(int(share * len(BLOCKS[kind]) * 1000), 1000)
    last = BLOCKS[kind][whole]
    stump = last[: np.clip(rest * len(last) // 1000, 20, len(last) - 3)]
    recording = read_recording(
        written(tmp_path_factory.mktemp("cut") / "file", kind, [*BLOCKS[kind][:whole], stump])
    )
    n = whole * KINDS[kind][2] + (kind == "geneactiv") * max(0, len(stump) - len(last) + 3602) // 12
    holds(recording, acc_g=ACC[:n])
    assert said(recording, "cut off")


@pytest.mark.parametrize(
    ("kind", "n_bytes", "cause"),
    [
        ("ax3", 700, "holds no samples"),
        ("ax3", 1024 + 512, "too short"),
        ("geneactiv", 200, "holds no samples"),
        ("gt3x", 9000, "ActiGraph file is cut off"),
    ],
)
def test_a_cut_that_leaves_nothing_is_named(path, kind, n_bytes, cause):
    path.write_bytes(written(path, kind).read_bytes()[:n_bytes])
    with pytest.raises(FogError, match=cause):
        read_recording(path)


def test_pages_that_the_header_promises_are_missed(path):
    assert said(read_recording(written(path, "geneactiv", n_pages=13)), "cut off")


@each_maker
def test_a_pause_is_a_gap_and_a_clock_that_is_reset_is_a_warning(path, kind):
    def joined(apart_s):
        later = KINDS[kind][0](ACC[1800:], None, start=START + timedelta(seconds=18 + apart_s))
        return read_recording(written(path, kind, [*BLOCKS[kind][: 1800 // KINDS[kind][2]], *later]))

    paused = joined(60)
    holds(
        paused, np.repeat([True, False, True], [1800, 6000, 1800]), np.insert(ACC, [1800] * 6000, 0, axis=0)
    )
    assert (paused.rate_hz, paused.warnings) == (100, ())
    reset = joined(-86_400 * 365)
    holds(reset, acc_g=ACC[:1800])
    assert "18.0 s of samples were left out" in reset.warnings[0]


@pytest.mark.parametrize(
    ("page", "year"), [(0, b"2004"), (0, b"2044"), (5, b"2044"), (5, b"2004"), (11, b"2044")]
)
def test_one_page_with_a_wrong_date_costs_only_itself(path, page, year):
    pages = list(BLOCKS["geneactiv"])
    pages[page] = pages[page].replace(b"Time:2024", b"Time:" + year)
    rows = slice(300 * (page == 0), N - 300 * (page == 11))
    holds(read_recording(written(path, "geneactiv", pages)), but("geneactiv", page)[rows], ACC[rows])


@pytest.mark.parametrize(
    "changed",
    [
        lambda content: content.replace(b"\r\n", b"\n"),
        lambda content: b"\xef\xbb\xbf" + content.rstrip(),
        lambda content: content.replace(b"Code:left ankle", b"Code:left ankle\0\0\0").replace(
            b"-03-01", b"-3-1"
        ),
        gzip.compress,
    ],
)
def test_a_geneactiv_file_as_other_programs_leave_it(path, changed):
    path.write_bytes(changed(written(path, "geneactiv").read_bytes()))
    recording = read_recording(path)
    holds(recording)
    assert not recording.warnings
    assert not said(recording, "cut off")


def test_a_calibration_that_gravity_contradicts_is_not_believed(path):
    content = written(path, "geneactiv").read_bytes()
    for gain, cause in ((b"", "calibration .* is missing"), (b"2590", "gravity measures")):
        path.write_bytes(content.replace(b"gain:25900", b"gain:" + gain))
        with pytest.raises(FogError, match=cause):
            read_recording(path)
    assert "gravity measures 2" in read_recording(written(path, "gt3x", Acceleration_Scale=128)).warnings[0]


def test_unwritten_sectors_are_no_damage_and_those_of_another_rate_are_left_out(path):
    other = files.cwa_sectors(ACC[:240], set_hz=50, start=START + timedelta(minutes=1))
    recording = read_recording(written(path, "ax3", [*BLOCKS["ax3"], *other, b"\xff" * 1024, bytes(512)]))
    holds(recording)
    assert said(recording, "another rate or with other sensors, left out: 2")
    assert not said(recording, "Damaged")


def test_actigraphs_sleep_docking_padding_and_other_records(path):
    at_s, seconds = files.seconds_since_1970(START), BLOCKS["gt3x-packed"]
    asleep = [files.record(3, at_s + 10, b"\x08"), bytes(7), files.record(3, at_s + 20, b"\x09")]
    others = [files.record(2, at_s + 25, b"\x1e\x10"), files.record(0, at_s + 25, b"\0")]
    records = [*seconds[:10], *asleep, *seconds[20:25], *others, *seconds[25:]]
    recording = read_recording(written(path, "gt3x", records, packing=zipfile.ZIP_DEFLATED))
    holds(recording, but("gt3x", *range(10, 20)))
    assert not said(recording, "Damaged")


def test_one_wrong_byte_in_a_gt3x_costs_one_second(path):
    content = bytearray(written(path, "gt3x").read_bytes())
    content[content.index(BLOCKS["gt3x"][7]) + 7] ^= 0x20
    path.write_bytes(content)
    holds(read_recording(path), but("gt3x", 7))


@pytest.mark.parametrize("kind", [0, 26, 27])
@pytest.mark.parametrize("source", ["info", "serial", "log"])
def test_actigraphs_scale_wherever_it_stands(path, kind, source):
    records = files.gt3x_records(ACC, kind=kind, rate_hz=45, counts_per_g=341)
    info = {
        "info": {"Acceleration_Scale": "341,0"},
        "serial": {"Acceleration_Scale": None, "Serial_Number": "NEO1"},
    }
    if source == "log":
        records.insert(0, files.parameters(341, 45))
    recording = read_recording(written(path, "gt3x", records, Sample_Rate=45, **info.get(source, {})))
    holds(recording)
    assert recording.rate_hz == 45


def test_the_old_layout_gives_the_makers_worked_example(path):
    example = bytes.fromhex("00 60 08 EB D0 07 00 9E BF")
    old = {"member": "activity.bin", "Acceleration_Scale": None, "Serial_Number": "NEO1", "Sample_Rate": 30}
    recording = read_recording(written(path, "gt3x", [example, files.bare_samples(ACC[2:-1])], **old))
    holds(recording, acc_g=np.vstack([[[0.023, 0.018, -0.947], [0.026, 0.021, -0.941]], ACC[2:-1]]))
    assert (recording.rate_hz, recording.start_clock_s) == (30, pytest.approx(86_390, abs=1e-3))
    assert not said(recording, "cut off")
    assert actigraph_log._real(bytes.fromhex("37 89 41 05")) == pytest.approx(16.384)


def test_a_gt9x_gives_its_gyroscope_if_that_was_on(path):
    schema, *seconds = files.imu_records(ACC[:, ::-1], GYR)
    recording = read_recording(written(path, "gt3x", [schema, *seconds, *BLOCKS["gt3x"]]))
    holds(recording, acc_g=ACC[:, ::-1])
    np.testing.assert_allclose(recording.gyr_dps, GYR, atol=0.04)
    holds(read_recording(path, sensor="accelerometer"))
    briefly = read_recording(written(path, "gt3x", [schema, *seconds[:9], *BLOCKS["gt3x"]]))
    holds(briefly)
    assert said(briefly, "only 25% of the time")


@pytest.mark.parametrize(
    ("records", "header", "cause"),
    [
        ([files.record(9, 0, bytes(20))], {}, "no raw acceleration"),
        ([b"x"], {"member": "epoch.bin"}, "no raw acceleration"),
        (None, {"members": {"calibration.json": '{"isCalibrated": false}'}}, "not calibrated"),
        (None, {"Acceleration_Scale": None, "Serial_Number": "?"}, "scale"),
    ],
)
def test_actigraph_files_that_cannot_be_used(path, records, header, cause):
    with pytest.raises(FogError, match=cause):
        read_recording(written(path, "gt3x", records, **header))


@every_kind
def test_the_size_of_the_pieces_that_are_held_changes_nothing(path, kind, monkeypatch):
    for module in (axivity, geneactiv, actigraph_log, load):
        monkeypatch.setattr(module, "PIECE_BYTES", 4096)
    holds(read_recording(written(path, kind)))


def test_two_makers_files_are_aligned_by_their_clocks(tmp_path):
    later = files.geneactiv_pages(ACC, start=START + timedelta(seconds=12))
    paths = written(tmp_path / "leg", "ax3"), written(tmp_path / "back", "geneactiv", later, "lower back")
    (back,) = combine([read_recording(path) for path in paths]).others
    holds(back, np.arange(N) >= 1200, np.roll(ACC, 1200, axis=0))


@every_kind
def test_random_damage_is_read_or_refused_in_little_memory(tmp_path, kind):
    (tmp_path / "sound").mkdir()
    sound, n_read = written(tmp_path / "sound/file", kind), 0
    tracemalloc.start()
    try:
        for seed in range(16):
            path = (
                damaged_copy(sound, tmp_path, seed)
                if seed % 2
                else files.resealed(tmp_path / "file", kind, BLOCKS[kind], seed)
            )
            try:
                recording = read_recording(path, max_samples=10**6)
            except FogError as error:
                assert error.file == "file"
            else:
                n_read += 1
                assert np.isfinite(recording.acc_g).all()
        assert tracemalloc.get_traced_memory()[1] < 2**27
    finally:
        tracemalloc.stop()
    assert n_read >= 5
