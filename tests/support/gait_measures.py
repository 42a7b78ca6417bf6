"""One walk's measures, which the tests of every gait layout expect."""

import pytest

WALK = {"speed_m_s": 0.9, "stride_length_m": 1.08, "cadence_steps_min": 100, "stride_time_s": 1.2}


def having(found, expected):
    return {key: found.get(key) for key in expected} == pytest.approx(expected, rel=1e-3)
