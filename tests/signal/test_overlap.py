import numpy as np
import pytest
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from fogcore.imu.simulate import simulate_recording
from fogcore.signal.overlap import Digests, Shared, covered_s
from tests.support.protocol import assert_brief

WALKS = [simulate_recording(freezer=True, seed=seed) for seed in range(3)]
RATE_HZ = WALKS[0].rate_hz


def part(walk, start_s, end_s):
    return WALKS[walk].acc_g[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]


def digests(*signals):
    return Digests.of((samples, RATE_HZ) for samples in signals)


def assert_found(found, *expected):
    assert [each.known for each in found] == [each[0] for each in expected]
    for each, (_, start_s, end_s, offset_s) in zip(found, expected, strict=True):
        assert (each.start_s, each.end_s) == pytest.approx((start_s, end_s), abs=3)
        assert each.offset_s == pytest.approx(offset_s, abs=0.1)


def test_a_trimmed_copy_is_recognised_in_another_unit_rate_and_direction():
    known = digests(part(1, 0, 90), part(0, 0, 90))
    turned = part(0, 13.37, 60) @ Rotation.random(random_state=0).as_matrix()
    copy = np.round(1000 * resample_poly(turned, 50, round(RATE_HZ), padtype="line"))
    assert_found(known.shared(copy, 50), (1, 0, 46.6, 13.37))
    assert_brief(known)


def test_every_known_part_is_found_in_any_order_and_nothing_else():
    known = Digests.joined([digests(part(0, 40, 80)), digests(part(0, 0, 40), part(1, 0, 90))])
    new = np.vstack([part(0, 20, 80), part(2, 0, 30), part(1, 60, 80), part(1, 5, 25)])
    found = known.shared(new, RATE_HZ)
    assert_found(found, (1, 0, 20, 20), (0, 20, 60, -20), (2, 90, 110, -30), (2, 110, 130, -105))
    assert covered_s(found) == pytest.approx(100, abs=4)


def test_a_whole_copy_is_recognised_however_brief():
    known = digests(part(1, 10, 17), part(0, 10, 17))
    assert_found(known.shared(9.81 * part(0, 10, 17), RATE_HZ), (1, 0, 7, 0))


def test_a_gap_does_not_end_a_stretch():
    holed = part(0, 0, 80).copy()
    holed[round(30 * RATE_HZ) : round(45 * RATE_HZ)] = np.nan
    assert_found(digests(part(0, 0, 80)).shared(holed, RATE_HZ), (0, 0, 80, 0))


def test_other_walks_flat_lines_and_steady_rhythms_are_strangers():
    flat = np.tile([0.0, 0.0, 1.0], (round(60 * RATE_HZ), 1))
    time_s = np.arange(len(flat))[:, None] / RATE_HZ
    known = digests(part(0, 0, 120), flat, flat + 0.3 * np.sin(2 * np.pi * 2 * time_s))
    for new in (
        part(1, 0, 120),
        part(2, 0, 120),
        flat,
        flat[99:] + 0.2 * np.sin(2 * np.pi * 2 * time_s[99:]),
        flat[:9],
    ):
        assert known.shared(new, RATE_HZ) == ()
    assert digests().shared(flat, RATE_HZ) == digests(flat[:9]).shared(flat, RATE_HZ) == ()


def test_a_long_signal_is_described_alike_in_pieces():
    noise = 1 + 0.1 * np.random.default_rng(0).normal(size=(2100 * 25, 3))
    assert_found(Digests.of([(noise[1980 * 25 : 2020 * 25], 25)]).shared(noise, 25), (0, 1980, 2020, -1980))


def test_stored_digests_keep_their_meaning():
    time_s = np.arange(8 * 64)[:, None] / 64
    sweep = [0, 0, 1] + 0.3 * np.sin([1, 2, 3] * time_s**2) + 0.1 * np.sin([31, 43, 53] * time_s + time_s**2)
    assert Digests.of([(sweep, 64)]).bits.tolist() == [52681, 58858, 29298, 14548]


def test_time_shared_with_two_signals_counts_once():
    assert covered_s([Shared(0, 10, 30, 0), Shared(1, 0, 20, 0), Shared(2, 12, 15, 0)]) == 30
