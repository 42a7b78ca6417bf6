import numpy as np
import pytest

from fogcore.imu.personal import scores, wording
from fogcore.imu.personal.alerts import AT_RISK, WarningRule, experience, judge, raise_warnings
from fogcore.imu.personal.trade_off import THRESHOLDS, threshold_for
from fogcore.signal.episodes import Episode

TIME_S = np.arange(5, 605, 0.5)
MOVING = np.ones(len(TIME_S), dtype=bool)
FREEZES = [Episode(start, start + 10) for start in (100, 200, 300, 400)]


def felt(warning_s, freezes=FREEZES, moving=MOVING, frozen_s=()):
    return experience(TIME_S, np.isin(TIME_S, warning_s), np.isin(TIME_S, frozen_s), moving, freezes)


def test_a_warning_sounds_on_a_turn_and_then_waits_5_s():
    calls = np.zeros(60, dtype=int)
    calls[[2, 3, 6]] = 1
    calls[7:20] = 2
    calls[20:40] = 1
    calls[45] = 2
    assert np.flatnonzero(raise_warnings(TIME_S[:60], calls)).tolist() == [2, 20, 45]


def test_a_case_worked_by_hand():
    warning_s = np.array([50, 97, 195, 294.5, 300, 411, 500])
    result = felt(warning_s)
    assert result.lead_s == pytest.approx([3, 5, np.nan, np.nan], nan_ok=True)
    assert (result.share_warned.value, result.median_lead_s.value) == (0.5, 4.0)
    assert result.false_per_hour.value == pytest.approx(3 * 6)
    # From tables: the exact interval of 2 in 4, and twice that of a count of 1.5.
    assert (result.share_warned.low, result.share_warned.high) == pytest.approx((0.0676, 0.9324), abs=1e-4)
    assert (result.false_per_hour.low, result.false_per_hour.high) == pytest.approx(
        (0.2158 * 6, 12.833 * 6), rel=1e-3
    )
    alerts = judge(warning_s, warning_s < 450, FREEZES)
    assert [a.outcome for a in alerts] == ["false", "in_time", "in_time", "false", "late", "late", "unknown"]
    assert [a.lead_s for a in alerts[:3]] == [None, 3, 5]


def test_a_warning_during_one_freeze_does_not_count_for_the_next():
    result = felt([108], [Episode(100, 110), Episode(112, 115)])
    assert (result.n_warned, result.n_false) == (0, 0)


def test_a_freeze_before_the_first_decision_is_not_counted_as_missed():
    assert felt([], [Episode(2, 4), *FREEZES]).n_freezes == 4


def test_warning_all_the_time_catches_everything_and_is_no_better_than_chance():
    result = felt(np.arange(5, 605, 5))
    assert (result.share_warned.value, result.share_warned.baseline) == (1, 1)
    assert "no better than chance" in wording.against_chance(result)


def test_chance_is_the_share_of_free_time_that_the_warnings_cover():
    result = felt([98, 198, 298, 398])
    assert result.share_warned.baseline == pytest.approx(4 * 5 / 560, rel=0.1)
    assert result.beats_chance


def test_telling_movement_from_rest_earns_nothing():
    just_before = np.any(
        [(freeze.start_s - 5 <= TIME_S) & (freeze.start_s > TIME_S) for freeze in FREEZES], axis=0
    )
    assert not felt([98, 198, 298, 398], moving=just_before).beats_chance


def test_the_table_of_warnings_gives_per_cent_tenths_of_a_second_and_whole_counts():
    result = felt([98, 198, 250])
    share, lead, false, *_ = scores.warning_table(result).iloc[:, 1].str.split().str[0]
    assert (share, lead, false) == ("50%", "2.0", str(round(result.false_per_hour.value)))


@pytest.mark.parametrize("freezes", [[], FREEZES])
def test_no_warnings_are_put_in_words_without_nan(freezes):
    result = felt([], freezes)
    assert "nan" not in str((wording.judged(result), scores.warning_table(result).to_numpy())).lower()


def test_a_series_of_calls_warns_as_the_same_calls_one_by_one():
    rng = np.random.default_rng(0)
    time_s = TIME_S[rng.random(len(TIME_S)) < 0.9]
    calls = rng.choice(4, len(time_s), p=[0.5, 0.05, 0.4, 0.05])
    assert raise_warnings(time_s, calls).tolist() == list(map(WarningRule(), time_s, calls))


def test_cues_and_calls_after_onset_worked_by_hand():
    result = felt([98, 201.5, 302], frozen_s=[99, 101, 102, 204, 310.5])
    assert (result.n_warned, result.share_cued.value, result.share_called.value) == (1, 0.5, 0.5)
    assert result.share_cued.baseline == pytest.approx(3 * 7 / 600, rel=0.15)
    assert result.median_delay_s.value == 2.5


def test_a_median_of_few_lead_times_has_no_interval_and_says_why():
    onsets = np.arange(30, 600, 62)
    freezes, leads = [Episode(onset, onset + 5) for onset in onsets], np.arange(1, 11) / 2
    few, many = (felt((onsets - leads)[:n], freezes).median_lead_s for n in (5, 10))
    assert np.isnan(few.low) and "no interval: too few" in str(few)
    # The second and the ninth of ten, from tables of the sign test.
    assert (many.low, many.high) == (1, 4.5)


def test_freezes_and_false_warnings_that_come_in_bouts_count_for_less():
    onsets = np.add.outer([60, 180, 300, 420], [10, 20, 30, 40]).ravel()
    freezes = [Episode(onset, onset + 2) for onset in onsets]
    spread, bunched = (felt(each - 1, freezes).share_warned for each in (onsets[::2], onsets[:8]))
    assert spread.value == bunched.value and bunched.high - bunched.low > 1.5 * (spread.high - spread.low)
    spread, bunched = (felt(20 + np.arange(8) * step, []).false_per_hour for step in (60, 5))
    assert spread.value == bunched.value and bunched.high > 1.5 * spread.high


def test_a_risk_that_stays_high_warns_again_every_5_s():
    calls = np.where((TIME_S >= 20) & (TIME_S < 33), AT_RISK, 0)
    assert TIME_S[raise_warnings(TIME_S, calls)].tolist() == [20, 25, 30]


def test_a_threshold_keeps_to_the_allowance():
    rates = np.interp(np.arange(len(THRESHOLDS)), [10, 30], [100, 0])
    assert threshold_for(rates, 50) == pytest.approx(THRESHOLDS[20])
    assert threshold_for(rates, 500) == THRESHOLDS[0]
    assert threshold_for(rates + 9, 1) == THRESHOLDS[-1]
