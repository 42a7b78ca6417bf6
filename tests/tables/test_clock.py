import numpy as np
import pytest

from fogcore.tables.clock import clock_seconds


@pytest.mark.parametrize(
    "cells",
    [
        ("2019-12-31 23:59:59.500", "2020-01-01 00:00:00.250"),
        ("2019-12-31T23:59:59.5Z", "2020-01-01T00:00:00.25Z"),
        ("2019-12-31 23:59:59:500", "2020-01-01 00:00:00:250"),
        ("2019_12_31_23_59_59_500", "2020_01_01_00_00_00_250"),
        ("01/02/2024 23:59:59.5", "02/02/2024 00:00:00.25"),
        ("01/02/2024 11:59:59.5 PM", "01/03/2024 12:00:00.25 AM"),
        ("31.12.2019 23:59:59,5", "01.01.2020 00:00:00,25"),
        ("31-Dec-2019 23:59:59.500", "01-Jan-2020 00:00:00.250"),
        ("January 31, 2019 23:59:59.5", "February 1, 2019 00:00:00.25"),
        ("23:59:59.5", "00:00:00.25"),
        ("2024-10-27 23:59:59.5+02:00", "2024-10-27 23:00:00.25+01:00"),
    ],
)
def test_three_quarters_of_a_second_across_midnight(cells):
    np.testing.assert_allclose(clock_seconds(cells), [86399.5, 86400.25], rtol=0, atol=1e-6)


def test_whole_seconds_mix_with_fractions_and_faults_are_nan():
    seconds = clock_seconds(["09:30:26", "09:30:26.002", None, "soon"])
    np.testing.assert_allclose(seconds, [34226, 34226.002, np.nan, np.nan], rtol=0, atol=1e-6)
