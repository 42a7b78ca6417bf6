import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fogcore.signal.episodes import (
    Episode,
    EpisodeAgreement,
    compare_episodes,
    episodes_of,
    episodes_on_timeline,
    mask_of,
    merged,
)


def spans(*pairs):
    return tuple(Episode(*pair) for pair in pairs)


def test_episodes_are_half_open():
    assert episodes_of(np.array([1, 1, 0, 0, 1]), 2) == spans((0, 1), (2, 2.5))


@given(st.lists(st.booleans(), max_size=60), st.sampled_from([2, 64, 99.97, 100]))
def test_a_mask_survives_the_round_trip(mask, rate_hz):
    time_s = np.arange(len(mask)) / rate_hz
    assert mask_of(episodes_of(np.array(mask), rate_hz), time_s).tolist() == mask


def test_no_episode_spans_a_gap_in_the_timeline():
    time_s = np.array([0.25, 0.75, 5.25, 5.75])
    assert episodes_on_timeline(np.array([0, 1, 1, 1]), time_s, 0.5) == spans((0.5, 1), (5, 6))


def test_merging_joins_close_and_nested_episodes():
    assert merged(spans((5, 6), (0, 4), (1, 2), (9, 10)), gap_s=1) == spans((0, 6), (9, 10))


def test_agreement_worked_by_hand():
    # The first freeze is called in two pieces, the next two as one, the last is only touched at its edge.
    reference = spans((0, 10), (20, 22), (24, 26), (40, 45))
    called = spans((1, 3), (5, 9), (21, 25), (45, 50))
    agreement = compare_episodes(reference, called)
    assert agreement == EpisodeAgreement(reference=4, called=4, matched=2, found=3, false_alarms=1)
    assert agreement.f1 == 0.5
    assert (agreement + agreement).false_alarms_per_hour(1800) == 4


def test_a_chain_of_overlaps_is_matched_in_full():
    assert compare_episodes(spans((0, 4), (5, 9)), spans((3, 6), (8, 12))).matched == 2


def test_no_episodes_give_no_score():
    assert math.isnan(compare_episodes((), ()).f1)
