"""A second look at what was read: whether it can be scalp EEG at all."""

import dataclasses
import json

import numpy as np
import pytest

from fogcore.eeg.analysis import analyse
from fogcore.eeg.read import ReadOptions, read_eeg
from fogcore.errors import FogError, NeedsInput
from tests.support import eeg_files as write

ROWS = np.arange(2400)


def with_row(recording, values):
    return dataclasses.replace(recording, data_uv=np.vstack([values, recording.data_uv[1:]]), understood=None)


def humming(recording, *lines_hz):
    hum = sum(15 / n * np.sin(2 * np.pi * line_hz * ROWS / 200) for n, line_hz in enumerate(lines_hz, 1))
    return dataclasses.replace(recording, data_uv=recording.data_uv + hum, understood=None)


@pytest.mark.parametrize("values", [ROWS / 200, ROWS % 256, ROWS // 12 * 0.06, -ROWS / 10])
def test_a_channel_that_counts_is_asked_about_however_it_comes(values, rest, tmp_path):
    wrong = with_row(rest, values)
    for given in (write.table(tmp_path, wrong), write.edf(tmp_path, wrong), write.as_raw(wrong)):
        with pytest.raises(NeedsInput, match=r"only rise or count.*: Fp1\."):
            read_eeg(given)
        assert read_eeg(given, ReadOptions(mapping={"Fp1": ""})).channels == rest.channels[1:]
    with pytest.raises(NeedsInput, match="only rise or count"):
        analyse(wrong)


def test_an_electrode_that_drifts_is_no_counter(rest, tmp_path):
    for drifting in (rest.data_uv[0] + ROWS, np.minimum(ROWS, 300)):
        assert read_eeg(write.edf(tmp_path, with_row(rest, drifting))).channels == rest.channels


@pytest.mark.parametrize("words", [18, 20, 21, "by channel"])
@pytest.mark.parametrize("offsets_uv", [0, 3000])
def test_a_header_with_the_wrong_count_of_channels_is_refused(words, offsets_uv, rest, tmp_path):
    path = write.brainvision(tmp_path, rest, resolution=1.0)
    data = np.vstack([rest.data_uv, -rest.data_uv]) + offsets_uv * np.random.default_rng(0).normal(
        size=(38, 1)
    )
    (data[:19] if words == "by channel" else data[:words].T).astype("<f4").tofile(tmp_path / "rest.eeg")
    with pytest.raises(
        FogError, match=f"scrambled: the header gives 19.* {str(words).replace('by', 'whole')}"
    ):
        read_eeg(path)


def test_a_rate_that_misplaces_the_mains_is_asked_for(rest, tmp_path):
    path = write.edf(tmp_path, humming(rest, 60 * 200 / 250, 120 * 200 / 250))
    with pytest.raises(NeedsInput, match=r"hum at 48\.0 Hz.*true rate were 250 Hz"):
        read_eeg(path)
    assert read_eeg(path, ReadOptions(rate_hz=250)).warnings == ()
    assert "hum at 48.0 Hz" in analyse(read_eeg(path, ReadOptions(rate_hz=200))).quality.warnings[0]
    assert "hum at 48.0 Hz" in analyse(humming(rest, 48)).quality.warnings[0]


@pytest.mark.parametrize(
    ("lines_hz", "doubted"),
    [((25,), True), ((50,), False), ((48, 60), False), ((80,), False), ((55,), False), ((25, 75), False)],
)
def test_a_line_that_may_be_something_else_stops_nothing(lines_hz, doubted, rest):
    assert bool(read_eeg(write.as_raw(humming(rest, *lines_hz))).warnings) == doubted


def test_a_stated_rate_that_the_times_contradict(rest, tmp_path):
    path = write.table(tmp_path, rest)
    path.write_text("%Sample Rate = 250 Hz\n" + path.read_text())
    with pytest.raises(NeedsInput, match="timed at 200 Hz, but a line above the table states 250 Hz"):
        read_eeg(path)
    assert read_eeg(path, ReadOptions(rate_hz=250)).duration_s == 9.6
    (tmp_path / "rest_eeg.json").write_text(json.dumps({"SamplingFrequency": 500}))
    assert "rest_eeg.json states 500 Hz" in read_eeg(write.edf(tmp_path, rest)).warnings[0]
