import math
from dataclasses import replace

import pandas as pd
import pytest

from fogcore.errors import FogError
from fogcore.severity import GaitTable, estimate, from_measures, simulate_cohort, train

WALK = {"speed_m_s": 0.55, "stride_length_m": 0.65}


@pytest.mark.parametrize("use", [estimate, train])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"measures": WALK | {"stride_length_m": 65}}, "Stride length of 65 m is not possible.*to 2.6 m"),
        ({"measures": WALK | {"stance_pct": 0.65}}, "Stance phase of 0.65 %"),
        ({"measures": WALK | {"speed_m_s": math.nan}}, "Walking speed is not a number.*Leave out"),
        ({"measures": WALK | {"speed_m_s": None}}, "Walking speed is not a number"),
        ({"height_m": 170}, "Height of 170 m"),
        ({"height_m": math.nan}, "Height is not a number"),
        ({"leg_length_m": 90}, "Leg length of 90 m"),
        ({"nfogq": 99}, "An NFOG-Q total of 99"),
        ({"medication": "OFF"}, "'OFF' is not a medication state"),
    ],
)
def test_a_table_built_by_hand_in_the_wrong_unit_or_with_nan_is_refused(use, change, cause):
    *others, last = simulate_cohort(8, states=("off",)).visits
    with pytest.raises(FogError, match=f"SIM08: {cause}"):
        use(GaitTable((*others, replace(last, **change))))


def test_a_sound_table_built_by_hand_is_estimated():
    typed = from_measures({"off": WALK}, height_m=1.7)
    by_hand = GaitTable((replace(typed.visits[0], measures=WALK),))
    assert estimate(by_hand).current.nfogq == estimate(typed).current.nfogq


@pytest.mark.parametrize(("table", "cause"), [(GaitTable(()), "no visit"), (pd.DataFrame(), "read_gait")])
def test_what_is_no_table_of_visits_is_refused(table, cause):
    with pytest.raises(FogError, match=cause):
        estimate(table)


@pytest.mark.parametrize(
    ("by_state", "height_m", "cause"),
    [
        ({"off": WALK}, 170, "Height of 170 m"),
        ({"off": {"speed_m_s": math.nan}}, None, "not a number"),
        ({"off": {"speed_m_s": "slow"}}, None, "not a number"),
        ({"off": {"speed": 1}}, None, "no measure named 'speed'.*speed_m_s"),
        ({"OFF": WALK}, None, "not a medication state"),
        (WALK, None, "not given by medication state"),
    ],
)
def test_typed_measures_are_refused_by_cause(by_state, height_m, cause):
    with pytest.raises(FogError, match=cause):
        from_measures(by_state, height_m=height_m)
